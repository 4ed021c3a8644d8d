package delta

import (
	"context"
	"encoding/ascii85"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/internal/base/phrase"
)

// deletionVector says where the deleted rows of a data file are listed.
type deletionVector struct {
	StorageType, PathOrInlineDv      string
	Offset, SizeInBytes, Cardinality int64
}

// id tells the vectors of one data file apart.
func (v *deletionVector) id() string {
	if v == nil {
		return ""
	}
	return fmt.Sprintf("%s%s@%d", v.StorageType, v.PathOrInlineDv, v.Offset)
}

// attach gives a file its mask, and returns the name of the vector's own file if it has one.
func (v *deletionVector) attach(ctx context.Context, scan *lake.Scan, f *lake.File) (name string, err error) {
	location, inline, err := v.locate()
	if err == nil && (v.Cardinality < 0 || (f.Rows >= 0 && v.Cardinality > f.Rows)) {
		err = fmt.Errorf("it claims %d rows of %d", v.Cardinality, f.Rows)
	}
	if err != nil {
		return "", files.Invalid("%s: its deletion vector cannot be read: %w", scan.Path(f.Name), err)
	}
	if inline == nil {
		name, err = scan.Resolve(ctx, location, 0)
	}
	f.Deleted = v.Cardinality
	f.Mask = func(ctx context.Context) (*roaring64.Bitmap, error) {
		if inline != nil {
			return inline, nil
		}
		const afterVersion = 1 // a file starts with a byte for that
		return scan.ReadVector(ctx, name, max(v.Offset, afterVersion), v.SizeInBytes, v.Cardinality)
	}
	return name, err
}

// locate returns the vector's file, or else the vector.
func (v *deletionVector) locate() (location string, inline *roaring64.Bitmap, err error) {
	const encodedUUID = 20
	text := v.PathOrInlineDv
	switch v.StorageType {
	case "p":
		return decodePath(text), nil, nil
	case "u":
		prefix := text[:max(len(text)-encodedUUID, 0)]
		id := decodeZ85(text[len(prefix):])
		if len(id) != 16 {
			return "", nil, errors.New("its name is damaged")
		}
		return path.Join(prefix, fmt.Sprintf("deletion_vector_%x-%x-%x-%x-%x.bin", id[:4], id[4:6], id[6:8], id[8:10], id[10:])), nil, nil
	case "i":
		inline, err = lake.DecodeVector(decodeZ85(text), v.Cardinality)
		return "", inline, err
	}
	return "", nil, fmt.Errorf("the storage type %s is not supported", phrase.Quote(v.StorageType))
}

// decodeZ85 returns nil for a text that is not in ZeroMQ's Base85, which is Ascii85 with another alphabet.
func decodeZ85(text string) []byte {
	const alphabet = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#"
	ascii, decoded := []byte(text), make([]byte, len(text)+4)
	for i, character := range ascii {
		digit := strings.IndexByte(alphabet, character)
		if digit < 0 {
			return nil
		}
		ascii[i] = '!' + byte(digit)
	}
	n, _, err := ascii85.Decode(decoded, ascii, true)
	if err != nil {
		return nil
	}
	return decoded[:n]
}
