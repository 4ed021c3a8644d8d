package xlsx

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// partKey removes the differences of case and slashes that writers make in the
// name of one part.
func partKey(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/")))
}

func (w *Workbook) has(part string) bool { return w.parts[partKey(part)] != nil }

// errEnough ends the reading of a part early.
var errEnough = errors.New("enough has been read")

// readPart calls read at the root element of a part, if the workbook has that.
// If progress is not nil, it is told what fraction of the part is done.
func (w *Workbook) readPart(ctx context.Context, part string, progress func(float64), read func(*xml.Decoder, xml.StartElement) error) error {
	file := w.parts[partKey(part)]
	if file == nil {
		return nil
	}
	content, err := file.Open()
	if err == nil {
		defer content.Close()
		err = readDocument(&meteredReader{ctx: ctx, source: content, size: float64(file.UncompressedSize64), progress: progress}, read)
	}
	if err == nil || errors.Is(err, errEnough) || ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("the workbook is damaged: in its part %q, %w", strings.TrimPrefix(part, "/"), err)
}

func (w *Workbook) decodePart(ctx context.Context, part string, into any) error {
	return w.readPart(ctx, part, nil, func(d *xml.Decoder, root xml.StartElement) error { return d.DecodeElement(into, &root) })
}

// readDocument goes on to the end, where the archive compares its checksum.
func readDocument(content io.Reader, read func(*xml.Decoder, xml.StartElement) error) error {
	// A part is in UTF-8, or in UTF-16 with a mark.
	d := xml.NewDecoder(transform.NewReader(content, unicode.BOMOverride(transform.Nop)))
	d.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	roots := 0
	err := eachChild(d, func(root xml.StartElement) error {
		roots++
		return read(d, root)
	})
	switch {
	case !errors.Is(err, io.EOF):
		return err
	case roots != 1:
		return fmt.Errorf("there are %d documents", roots)
	}
	return nil
}

// eachChild visits the elements in the one that is open. A visit must read its element to the end.
func eachChild(d *xml.Decoder, visit func(child xml.StartElement) error) error {
	for {
		token, err := d.Token()
		switch token := token.(type) {
		case xml.StartElement:
			err = visit(token)
		case xml.EndElement:
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// meteredReader reports progress, and fails once its context ends.
type meteredReader struct {
	ctx        context.Context
	source     io.Reader
	done, size float64
	progress   func(fraction float64) // may be nil
}

func (r *meteredReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.source.Read(p)
	r.done += float64(n)
	if r.progress != nil && n > 0 {
		r.progress(min(1, r.done/r.size))
	}
	return n, err
}
