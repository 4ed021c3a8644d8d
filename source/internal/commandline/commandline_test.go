package commandline

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var id = []string{"{id}"}

func TestWordsAreCutAsByAShell(t *testing.T) {
	line, err := Parse(` a  'b c'"d \"" f\ g '' '|' $HOME --id={id}`, id)
	require.NoError(t, err)
	arguments, err := line.Arguments([]string{"x y"})
	require.NoError(t, err)
	assert.Equal(t, []string{`b cd "`, "f g", "", "|", "$HOME", "--id=x y"}, arguments)
}

func TestAnIDInThePlaceOfCodeIsRefused(t *testing.T) {
	for _, text := range []string{
		`sh -c "measure {id}"`, `sh -c {id}`, `sh {id}`, `/bin/bash -euo pipefail -c 'echo {id}'`, `bash -lc 'echo {id}'`, `sh -c -- 'echo {id}'`,
		`python3.12 -W ignore -c 'print({id})'`, `python -m {id}`, `perl -e 1 -e 'print {id}'`, `perl '-eprint {id}'`, `node --eval={id}`,
		`ruby -r json -e 'p {id}'`, `awk -F , '/{id}/' f`, `sed -n '/^{id}/p' f`, `jq .{id} f`, `deno eval {id}`, `pwsh -NoProfile -Command {id}`, `CMD.EXE /c {id}`,
		`env A=1 sh -c 'echo {id}'`, `env {id}`, `env -S 'measure {id}'`, `sudo -u ann nice -n 5 timeout 3 bash -c {id}`, `sudo -n {id}`,
		`busybox sh -c 'echo {id}'`, `ssh -p 22 host {id}`, `ssh host 'measure {id}'`, `ssh host sh -c 'echo {id}'`, `su -c 'measure {id}' ann`,
		`su ann -c 'measure {id}'`, `flock lock -c 'measure {id}'`, `docker exec box sh -c 'echo {id}'`, `uv run python -c 'print({id})'`,
	} {
		_, err := Parse(text, id)
		assert.ErrorContains(t, err, "as code", text)
	}
}

func TestEachLineTakesOnlyTheIDsThatStayData(t *testing.T) {
	const plainID, codeID, dashID = "hall-7.b", "a; touch b", "-x"
	for text, takes := range map[string][2]bool{ // codeID, dashID
		`measure {id}`:                         {true, false},
		`measure -- {id} {id}`:                 {true, true},
		`measure --id={id} data/{id}`:          {true, true},
		`sudo -n -- measure {id}`:              {true, false},
		`env ID={id} measure`:                  {true, true},
		`sh -c 'measure -- "$1"' sh {id}`:      {true, true},
		`sh measure.sh {id}`:                   {true, false},
		`python3 -u measure.py -c {id}`:        {true, false},
		`python3 -c 'import sys' {id}`:         {true, true},
		`perl -e 'print @ARGV' {id}`:           {true, false},
		`awk -v id={id} '$1 == id' f`:          {true, true},
		`jq -r --arg id {id} '.[$id]' f`:       {true, false},
		`ssh host measure -- {id}`:             {false, false},
		`ssh {id} cat reading`:                 {false, false},
		`kubectl get node {id}`:                {false, false},
		`sqlite3 db "SELECT v WHERE i='{id}'"`: {false, false},
	} {
		line, err := Parse(text, id)
		require.NoError(t, err, text)
		assert.NoError(t, line.Check([]string{plainID}), text)
		assert.Equal(t, takes, [2]bool{line.Check([]string{codeID}) == nil, line.Check([]string{dashID}) == nil}, text)
	}
}
