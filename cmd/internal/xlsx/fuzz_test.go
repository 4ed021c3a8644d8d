package xlsx

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// FuzzSheet checks that no sheet and no format code causes a panic.
func FuzzSheet(f *testing.F) {
	f.Add(`<row r="2" hidden="1"><c r="B2" s="1"><f>A1</f><v>45355.5</v></c><c t="s"><v>1</v></c></row>`, `d. mmmm yyyy`)
	f.Add(`<row><c t="inlineStr"><is><r><t>_x0041_&amp;</t></r></is></c><c s="1"><v>-1E-2</v></c></row>`, `0.0%`)
	f.Add(`<row><c t="d" s="1"><v>2024-03-04T10:30:00</v></c><c s="1"><v>12</v></c></row>`, `00-0`)
	f.Fuzz(func(t *testing.T, rows, code string) {
		styles := `<s><numFmts><n numFmtId="164" formatCode='` + code + `'/></numFmts><cellXfs><xf/><xf numFmtId="164"/></cellXfs></s>`
		if _, err := firstSheet(t.Context(), withRows(rows).with("xl/styles.xml", styles).zipped(t)); err != nil {
			require.ErrorContains(t, err, "the workbook is damaged")
		}
	})
}
