package node

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model/value"
)

func TestKeysStandForTheirValues(t *testing.T) {
	minusOne := Key{String: "\x7f\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff"}
	date := Column{Type: value.Type{Kind: value.Date}, Encoding: Encoding{Days: true, Infinite: math.MaxInt32}}
	for want, got := range map[string]value.Value{
		"-12.50":               (&Column{Encoding: Encoding{Scale: 2}}).Value(Key{Uint: IntKey(-1250)}),
		"18446744073709551615": (&Column{Encoding: Encoding{Form: Unsigned}}).Value(Key{Uint: math.MaxUint64}),
		"0.1":                  (&Column{Encoding: Encoding{Form: Float32}}).Value(Key{Uint: FloatKey(float64(float32(0.1)))}),
		"-0.001":               (&Column{Encoding: Encoding{Form: Wide128, Scale: 3}}).Value(minusOne),
		"1970-02-01":           date.Value(Key{Uint: IntKey(31)}),
		"-inf":                 date.Value(Key{Uint: IntKey(-math.MaxInt32)}),
		"07":                   (&Column{Spelling: func(key Key) string { return map[Key]string{{Uint: IntKey(7)}: "07"}[key] }}).Value(Key{Uint: IntKey(7)}),
	} {
		assert.Equal(t, want, got.String())
	}
}

func TestACutSeparatesKeysAsTheValueSeparatesTheirs(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	small := func() int64 { return r.Int64N(41) - 20 }
	integer := func(e Encoding) Key {
		least, greatest := e.Extremes()
		near := new(big.Int).Add(e.zeroKey(), big.NewInt(small()))
		return [...]Key{least, greatest, e.integerKey(near.Abs(near))}[min(r.IntN(10), 2)]
	}
	float := func(e Encoding) Key {
		x := [...]float64{math.Inf(-1), math.Inf(1), float64(small()) / 10}[min(r.IntN(10), 2)]
		if e.Form == Float32 {
			x = float64(float32(x))
		}
		return Key{Uint: FloatKey(x)}
	}
	for e, random := range map[Encoding]func(Encoding) Key{
		{}: integer, {Form: Unsigned}: integer, {Scale: 1}: integer, {Days: true, Infinite: 15}: integer,
		{Form: Wide128, Scale: 2}: integer, {Form: Wide256, Infinite: 1}: integer, {Form: Float64}: float, {Form: Float32}: float,
	} {
		c := &Column{Encoding: e}
		for range 2000 {
			nudge := [...]value.Value{{}, {}, value.FromDecimal(small(), -25), value.FromDecimal(small(), 90), value.Inf(int(small()))}[r.IntN(5)]
			v, key, strictly := c.Value(random(e)).Add(nudge), random(e), r.IntN(2) == 0
			cut, exists := c.Cut(v, strictly)
			order := c.Value(key).Compare(v)
			require.Equal(t, order > 0 || (order == 0 && !strictly), exists && key.Compare(cut) >= 0, "%+v: %v against %v", e, c.Value(key), v)
		}
	}
}

func TestACutOfUUIDs(t *testing.T) {
	c := &Column{Type: value.Type{Kind: value.Text}, Encoding: Encoding{Form: UUID}}
	cut, exists := c.Cut(value.FromText("00112233-4455-6677-8899-aabbccddeeff"), true)
	require.True(t, exists)
	assert.Equal(t, "00112233-4455-6677-8899-aabbccddef00", c.Value(cut).String())
}
