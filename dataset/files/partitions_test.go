package files_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/model/value"
)

func TestPartitionsKeepTheirNamesApart(t *testing.T) {
	for _, c := range []struct {
		folders string // in the order of their values, with the nulls last
		kind    value.Kind
		want    string
	}{
		{"k=02 k=9 K=10 k=NULL k=__HIVE_DEFAULT_PARTITION__ other", value.Number, "02 9 10 - - -"},
		{"k=2.0 k=10.25 k=inf k=nan", value.Number, "2.0 10.25 inf -"},
		{"k=12345678901234567890 k=12345678901234567891", value.Number, "12345678901234567890 12345678901234567891"},
		{"k=1.1 k=1.10", value.Text, "1.1 1.10"},
		{"k=007 k=7", value.Text, "007 7"},
		{"k=false k=True", value.Boolean, "false true"},
		{"k=2026-1-9 k=2026-01-10 k=None", value.Date, "2026-1-9 2026-01-10 -"},
		{"k=NA k=a%2Fb k=1/k=inner k=NULL", value.Text, "NA a/b inner -"},
		{"k=a%2520b https://host/k=b%252Fc https://host/k%3Dc", value.Text, "a%20b b/c c"},
	} {
		var all []files.File
		for folder := range strings.FieldsSeq(c.folders) {
			all = append(all, files.File{Name: folder + "/x=1.parquet"})
		}
		partitions := files.Partitions(all)
		require.Len(t, partitions, 1, c.folders)
		p := &partitions[0]
		assert.Equal(t, c.kind, p.Type.Kind, c.folders)
		for i, want := range strings.Fields(c.want) {
			s := p.Summary(i, 1)
			if want == "-" {
				assert.Zero(t, s.Count, c.folders)
				continue
			}
			assert.Equal(t, want, p.Value(s.Low).String())
			if i > 0 {
				assert.Negative(t, p.Summary(i-1, 1).Low.Compare(s.Low), c.folders)
			}
		}
	}
}
