//go:build !purego

#include "textflag.h"

// func keysAVX512(keys *uint64, plain *byte, n int, zero, negatives uint64, lows, highs *[8]uint64)
TEXT ·keysAVX512(SB), NOSPLIT, $0-56
	MOVQ         keys+0(FP), DI
	MOVQ         plain+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVQ         zero+24(FP), AX
	MOVQ         negatives+32(FP), BX
	VPBROADCASTQ AX, Z2
	VPBROADCASTQ BX, Z3
	VPXORQ       Z4, Z4, Z4         // 0
	VPTERNLOGQ   $0xff, Z5, Z5, Z5  // the least keys, from all ones
	VPXORQ       Z6, Z6, Z6         // the greatest

next:
	VMOVDQU64 (SI), Z0
	VPXORQ    Z2, Z0, Z1
	VPTESTMQ  Z3, Z0, K1
	VPSUBQ    Z0, Z4, K1, Z1
	VMOVDQU64 Z1, (DI)
	VPMINUQ   Z1, Z5, Z5
	VPMAXUQ   Z1, Z6, Z6
	ADDQ      $64, SI
	ADDQ      $64, DI
	SUBQ      $8, CX
	JNZ       next

	MOVQ      lows+40(FP), AX
	MOVQ      highs+48(FP), BX
	VMOVDQU64 Z5, (AX)
	VMOVDQU64 Z6, (BX)
	VZEROUPPER
	RET
