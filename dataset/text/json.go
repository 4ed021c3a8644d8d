package text

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
)

const (
	maxDepth = 1000 // of arrays and objects within each other

	// maxFields bounds the keys that are remembered, since some logs use data as keys.
	maxFields = 10_000
)

var errSyntax = errors.New("invalid JSON")

// field is a key in its place among nested objects. The key b within a is the column a.b.
type field struct {
	path   string
	quoted string // the key as it was written
	slot   int
	inner  map[string]*field // by that spelling

	// Lines tend to have their keys in one order, so these are tried before the map.
	first, next *field
}

// objectScanner is the splitter of JSON Lines. It checks the syntax of each line and
// picks the wanted values from it in one pass, in a third of the time that gjson takes.
type objectScanner struct {
	slotOf   func(path string) (int, error)
	defaults []delimited.Cell // by slot, for an object that lacks the key
	root     field
	fields   int

	text   string // ends in a newline, at which every loop stops
	at     int
	into   *rows
	filled node.ColumnSet
}

func (s *objectScanner) split(text *delimited.Scanner, into *rows) error {
	s.into = into
	for ; text.Text != "" && len(into.lines) < node.BatchRows; text.Line++ {
		s.text, s.at, s.filled = text.Text, 0, 0
		if s.peek() != '\n' {
			if err := s.line(); errors.Is(err, node.ErrSchemaChanged) {
				return err
			} else if err != nil {
				return fault{text.Line, err}
			}
			into.lines = append(into.lines, text.Line)
		}
		text.Text = s.text[s.at+1:]
	}
	return nil
}

func (s *objectScanner) line() error {
	for slot, cell := range s.defaults {
		s.into.cells[slot][len(s.into.lines)] = cell
	}
	if s.peek() != '{' {
		return errors.New("this is no JSON object; JSON Lines has one on each line")
	}
	err := s.object(&s.root, 0)
	if err == nil && s.peek() != '\n' {
		err = errSyntax
	}
	switch {
	case !errors.Is(err, errSyntax):
		return err
	case s.text[s.at] == '\n':
		return errors.New("the line ends within an object; JSON Lines has a whole one on each line")
	}
	rest, _, _ := strings.Cut(s.text[s.at:], "\n")
	return fmt.Errorf("%w from %s on", err, phrase.Quote(rest))
}

// peek passes over spaces, and returns the next byte.
func (s *objectScanner) peek() byte {
	for s.text[s.at] == ' ' || s.text[s.at] == '\t' {
		s.at++
	}
	return s.text[s.at]
}

// take passes over a byte, if it is the next.
func (s *objectScanner) take(b byte) bool {
	if s.peek() != b {
		return false
	}
	s.at++
	return true
}

// object reads one, which is the value of parent. That is nil within an array.
func (s *objectScanner) object(parent *field, depth int) error {
	s.at++
	if s.take('}') {
		return nil
	}
	expected := new(*field)
	if parent != nil {
		expected = &parent.first
	}
	for {
		f := *expected
		if s.peek(); f != nil && strings.HasPrefix(s.text[s.at:], f.quoted) {
			s.at += len(f.quoted)
		} else {
			var err error
			if f, err = s.key(parent); err != nil {
				return err
			}
			*expected = f
		}
		if f != nil {
			expected = &f.next
		}
		if !s.take(':') {
			return errSyntax
		}
		if err := s.value(f, depth); err != nil {
			return err
		}
		if s.take('}') {
			return nil
		}
		if !s.take(',') {
			return errSyntax
		}
	}
}

// key reads one, and returns its field within the parent.
func (s *objectScanner) key(parent *field) (*field, error) {
	start := s.at
	name, err := s.string()
	if err != nil || parent == nil {
		return nil, err
	}
	if f := parent.inner[s.text[start:s.at]]; f != nil {
		return f, nil
	}
	f := &field{path: strings.Clone(name), quoted: strings.Clone(s.text[start:s.at])}
	if parent != &s.root {
		f.path = parent.path + "." + name
	}
	if f.slot, err = s.slotOf(f.path); err != nil {
		return nil, err
	}
	if s.fields++; s.fields > maxFields {
		s.root, s.fields = field{}, 0
	}
	if parent.inner == nil {
		parent.inner = make(map[string]*field)
	}
	parent.inner[f.quoted] = f
	return f, nil
}

// value reads one, and keeps it if its field is wanted.
func (s *objectScanner) value(f *field, depth int) (err error) {
	first := s.peek()
	start, cell := s.at, delimited.Cell{Quoted: first == '"'}
	switch {
	case cell.Quoted:
		cell.Text, err = s.string()
	case depth == maxDepth:
		return fmt.Errorf("values are nested more than %d deep, which is the limit", maxDepth)
	case first == '{':
		err = s.object(f, depth+1)
	case first == '[':
		err = s.array(depth + 1)
	default:
		err = s.scalar()
	}
	if err != nil || f == nil || f.slot == unwanted {
		return err
	}
	if !cell.Quoted && first != 'n' { // a null is an empty cell
		cell.Text = s.text[start:s.at]
	}
	if s.filled.Has(f.slot) {
		return fmt.Errorf("the key %s stands twice", phrase.Quote(f.path))
	}
	s.into.cells[f.slot][len(s.into.lines)] = cell
	s.filled |= 1 << f.slot
	return nil
}

func (s *objectScanner) array(depth int) error {
	s.at++
	for isFirst := true; !s.take(']'); isFirst = false {
		if !isFirst && !s.take(',') {
			return errSyntax
		}
		if err := s.value(nil, depth); err != nil {
			return err
		}
	}
	return nil
}

// string reads one, and returns what it stands for.
func (s *objectScanner) string() (string, error) {
	text, start, hasEscapes := s.text, s.at, false
	if text[start] != '"' {
		return "", errSyntax
	}
	at := start + 1
	for ; text[at] != '"'; at++ {
		if text[at] == '\\' {
			at, hasEscapes = at+1, true
		}
		if text[at] < ' ' {
			s.at = at
			return "", errSyntax
		}
	}
	if !hasEscapes {
		s.at = at + 1
		return text[start+1 : at], nil
	}
	var plain string
	if json.Unmarshal([]byte(text[start:at+1]), &plain) != nil {
		return "", errSyntax
	}
	s.at = at + 1
	return plain, nil
}

// words are JSON's own, and those that Python writes for some floats.
var words = [...]string{"null", "true", "false", "NaN", "Infinity", "-Infinity"}

// scalar reads a number or a word.
func (s *objectScanner) scalar() error {
	text, start := s.text, s.at
	if text[start] == '-' {
		start++
	}
	end := skipDigits(text, start)
	if end == start {
		for _, word := range words {
			if strings.HasPrefix(text[s.at:], word) {
				s.at += len(word)
				return nil
			}
		}
		return errSyntax
	}
	if text[start] == '0' {
		end = start + 1
	}
	if text[end] == '.' && isDigit(text[end+1]) {
		end = skipDigits(text, end+1)
	}
	if text[end] == 'e' || text[end] == 'E' {
		digits := end + 1
		if text[digits] == '+' || text[digits] == '-' {
			digits++
		}
		if isDigit(text[digits]) {
			end = skipDigits(text, digits)
		}
	}
	s.at = end // whatever is left of a malformed number is an error to the caller
	return nil
}

func isDigit(b byte) bool { return b-'0' <= 9 }

func skipDigits(text string, at int) int {
	for at < len(text) && isDigit(text[at]) {
		at++
	}
	return at
}
