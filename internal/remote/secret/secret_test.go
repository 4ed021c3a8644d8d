package secret

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestHideKnowsOtherSpellings(t *testing.T) {
	var s Set
	s.Add(`a b/"c`)
	assert.Equal(t, "*** *** *** ***", s.Hide(`a b/"c a+b%2F%22c a%20b%2F%22c a b/\"c`))
}

func TestHideLeavesNoPartOfALongerSecret(t *testing.T) {
	var s Set
	s.Add("open")
	s.Add("open sesame")
	assert.Equal(t, "say ***", s.Hide("say open sesame"))
}

func TestSearchTellsSecretsFromPlainWords(t *testing.T) {
	var s Set
	s.Search(`curl --fail -H "Authorization: Bearer sesame" https://ann:pw@host/x9y8z7/values --password=letmein`)
	assert.Equal(t, "curl: values failed for *** *** *** ***", s.Hide("curl: values failed for sesame pw x9y8z7 letmein"))
}

func TestEnvironment(t *testing.T) {
	t.Setenv("METER_TOKEN", "sesame")
	t.Setenv("METER_URL", "https://ann:letmein@host")
	t.Setenv("METER_ROOM", "cellar")
	var s Set
	s.AddEnvironment()
	assert.Equal(t, "*** *** cellar", s.Hide("sesame letmein cellar"))
}

func TestLineHidesBeforeItCuts(t *testing.T) {
	var s Set
	s.Add("open sesame")
	lead := strings.Repeat("x", excerptLength-5)
	assert.Equal(t, lead+"*** […", s.Line(lead+"open sesame\x1b[2J and more"))
}
