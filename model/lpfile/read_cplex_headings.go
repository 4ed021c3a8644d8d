package lpfile

import "strings"

type cplexSection uint8

const (
	noSection cplexSection = iota
	objectiveSection
	rowSection
	cutSection
	boundSection
	integerSection
	binarySection
	refusedSection
	endSection
)

// heading is what opens a section. One that is refused names its feature.
type heading struct {
	section cplexSection
	feature string
}

var headings = func() map[string]heading {
	all := map[string]heading{}
	for h, spellings := range map[heading]string{
		{section: rowSection}:                "subject to,such that,st,s.t.,st.,s.t,subjectto,lazy constraints",
		{section: cutSection}:                "user cuts",
		{section: boundSection}:              "bounds,bound",
		{section: integerSection}:            "generals,general,gen,integers,integer,ints,int",
		{section: binarySection}:             "binaries,binary,bin",
		{section: endSection}:                "end",
		{refusedSection, semiContinuous}:     "semi-continuous,semi continuous,semis,semi,s.c.",
		{refusedSection, semiInteger}:        "semi-integer,semi-integers,semi integer,semi integers,s.i.",
		{refusedSection, orderedSets}:        "sos,sos1,sos2",
		{refusedSection, generalConstraints}: "general constraints,general constraint,gencons,genconstrs,g.c.",
		{refusedSection, piecewise}:          "pwl,pwlobj",
		{refusedSection, scenarios}:          "scenario",
		{refusedSection, "partial integers"}: "partial integers,p.i.",
	} {
		for spelling := range strings.SplitSeq(spellings, ",") {
			all[spelling] = h
		}
	}
	for sense := range senses {
		all[sense] = heading{section: objectiveSection}
	}
	return all
}()

func (r *cplexReader) atSectionEnd() bool {
	h, _ := r.heading()
	return h.section != noSection || r.tok.kind == endToken
}

// heading returns the heading that is next, if any, and where it ends. Since a
// row or a variable may have a heading's name, what surrounds the word decides.
func (r *cplexReader) heading() (h heading, end int) {
	const longest = len("general constraints")
	if r.tok.kind != nameToken || len(r.tok.text) > longest {
		return heading{}, 0
	}
	// The first two words, in lower case and one space apart.
	var buffer [2 * longest]byte
	words := appendLower(buffer[:0], r.tok.text)
	end = r.tok.at + len(r.tok.text)
	if second := r.ahead; !second.first {
		if second.text == "-" && second.at == end {
			rest := r.text[end+1 : min(len(r.text), end+longest)]
			second.text = r.text[end : end+1+len(rest)-len(strings.TrimLeft(rest, letters))]
		} else {
			words = append(words, ' ')
		}
		if len(second.text) < longest {
			if h, found := headings[string(appendLower(words, second.text))]; found {
				return h, r.skipColon(second.at + len(second.text))
			}
		}
	}
	h, found := headings[string(words[:len(r.tok.text)])]
	sameLine := !r.ahead.first && r.ahead.kind != endToken
	switch {
	case !found:
	case r.ahead.is(":"):
		if after, lineEnds := r.skipSpace(r.ahead.at + 1); h.section != objectiveSection && (lineEnds || after == len(r.text)) {
			return h, r.ahead.at + 1
		}
	case r.ahead.kind == relationToken, sameLine && isAny(r.ahead.text, "free"):
	case sameLine && r.ahead.kind == signToken && h.section != rowSection && h.section != boundSection:
	case (sameLine || r.tok.at > 0 && r.text[r.tok.at-1] != '\n') && r.names.find(r.tok.text) >= 0:
	default:
		return h, end
	}
	return heading{}, 0
}

func appendLower(to []byte, text string) []byte {
	for _, c := range []byte(text) {
		if 'A' <= c && c <= 'Z' {
			c += 'a' - 'A'
		}
		to = append(to, c)
	}
	return to
}

func (r *cplexReader) skipColon(at int) int {
	if strings.HasPrefix(r.text[at:], ":") {
		return at + 1
	}
	return at
}
