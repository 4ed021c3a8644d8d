// Package xlsx reads the cells of a workbook in the Office Open XML format,
// transitional or strict.
//
// A workbook is a zip archive of XML parts. Every part that is read must be
// well-formed and match its checksum, so damage is an error and never a shorter sheet.
//
// It uses encoding/xml and not excelize, which streams a sheet without its number
// formats and formulas, and with them takes over 300 MB for 100,000 rows.
package xlsx

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"path"
	"strings"
)

// Workbook is an open workbook. It is not safe for concurrent use.
type Workbook struct {
	Sheets []Sheet

	// NeedsCalculation reports that the workbook asks to be calculated when it is
	// opened. Libraries that write formulas without evaluating them ask for that.
	NeedsCalculation bool

	parts    map[string]*zip.File // by partKey
	strings  []string             // that cells share
	formats  []numberFormat       // by the index of a cell's style
	date1904 bool                 // dates count from 1904, not from 1900
}

// Sheet is a tab of a workbook.
type Sheet struct {
	Name   string
	Hidden bool

	part string
}

var errNotWorkbook = errors.New("this is a zip archive, but not an xlsx workbook; unpack it, or save the table as CSV or xlsx")

// Open reads everything but the sheets.
func Open(ctx context.Context, archive *zip.Reader) (*Workbook, error) {
	w := &Workbook{parts: map[string]*zip.File{}}
	for _, file := range archive.File {
		w.parts[partKey(file.Name)] = file
	}
	related, err := w.readRelationships(ctx, "")
	main := cmp.Or(related["officeDocument"], "xl/workbook.xml")
	switch {
	case err != nil:
		return nil, err
	case path.Ext(main) == ".bin":
		return nil, errors.New("this is a binary .xlsb workbook; save it as CSV or xlsx")
	case w.has("content.xml") && w.has("mimetype"):
		return nil, errors.New("this is an OpenDocument file; save it as CSV or xlsx")
	}
	if related, err = w.readRelationships(ctx, main); err != nil {
		return nil, err
	}
	if err := w.readSheetList(ctx, main, related); err != nil {
		return nil, err
	}
	if err := w.readStyles(ctx, cmp.Or(related["styles"], "xl/styles.xml")); err != nil {
		return nil, err
	}
	err = w.readPart(ctx, cmp.Or(related["sharedStrings"], "xl/sharedStrings.xml"), nil, func(d *xml.Decoder, _ xml.StartElement) error {
		return eachChild(d, func(child xml.StartElement) error {
			var text richText
			err := d.DecodeElement(&text, &child)
			w.strings = append(w.strings, text.String())
			return err
		})
	})
	return w, err
}

// readRelationships returns the parts that one part refers to, or the archive if source is empty.
// Each goes by "#" and its id, and by the last word of its type, which strict and transitional share.
func (w *Workbook) readRelationships(ctx context.Context, source string) (map[string]string, error) {
	var list struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		}
	}
	folder, file := path.Split(source)
	err := w.decodePart(ctx, folder+"_rels/"+file+".rels", &list)
	related := map[string]string{}
	for _, r := range list.Relationship {
		target := strings.ReplaceAll(r.Target, `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join(folder, target)
		}
		related["#"+r.ID], related[path.Base(r.Type)] = target, target
	}
	return related, err
}

func (w *Workbook) readSheetList(ctx context.Context, part string, related map[string]string) error {
	var book struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad    bool `xml:"fullCalcOnLoad,attr"`
			Completed bool `xml:"calcCompleted,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	book.Calculation.Completed = true
	if err := w.decodePart(ctx, part, &book); err != nil {
		return err
	}
	w.date1904, w.NeedsCalculation = book.Properties.Date1904, book.Calculation.OnLoad || !book.Calculation.Completed
	for _, s := range book.Sheets {
		w.Sheets = append(w.Sheets, Sheet{Name: unescape(s.Name), Hidden: s.State == "hidden" || s.State == "veryHidden", part: related["#"+s.ID]})
	}
	if len(w.Sheets) == 0 {
		return errNotWorkbook
	}
	return nil
}
