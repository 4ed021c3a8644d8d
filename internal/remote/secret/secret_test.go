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

func TestStripTakesSecretsAndNothingElse(t *testing.T) {
	for text, want := range map[string]string{
		"https://ann:a/b@c@host/x":                  "https://ann:***@host/x",
		"https://ann:a b@host/x":                    "https://ann:***@host/x",
		"https://t0ken@host/x":                      "https://***@host/x",
		"http://h/x?day=mon&api_key=1&Token=a%2F==": "http://h/x?day=mon&api_key=***&Token=***",
		"http://h/x?key=${K}&sig=0123456789abcdef":  "http://h/x?key=***&sig=***",
		"connect_timeout=5 password = 'a b' port=1": "connect_timeout=5 password = '***' port=1",
		"curl\n-H\nAuthorization: Bearer x\nmon":    "curl\n-H\nAuthorization: ***\nmon",
		"curl -u ann:pw --oauth2-bearer x mon":      "curl -u ann:*** --oauth2-bearer *** mon",
		"get\n--password\na b\n--data=token=x":      "get\n--password\n***\n--data=token=***",
		`{"day": "mon", "token": "x"}`:              `{"day": "mon", "token": "***"}`,
	} {
		assert.Equal(t, want, Strip(text))
	}
	for _, text := range []string{"http://h:80/mon?to=a@b", "http://[::1]:80?to=a@b", "http://h/?key=temperature&author=ann&pass=2", "X-Tenant: a", "get --token-file f"} {
		assert.Equal(t, text, Strip(text))
	}
}

func TestACommandMasksWhatWasGivenAndWhatIsAnnounced(t *testing.T) {
	t.Setenv("PGPASSWORD", "letmein")
	s := OfCommand([]string{"run", "--source-header", "X-Api-Key: sesame"})
	out := s.Hide("sesame letmein; open https:/ann:p@host/m.lp?s=1: password authentication failed for key=7")
	assert.Equal(t, "*** ***; open https:/ann:***@host/m.lp?***: password authentication failed for key=7", out)
}
