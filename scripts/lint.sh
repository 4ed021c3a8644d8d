#!/bin/sh
# Checks all source, tests included, under every build tag.
#
#     scripts/lint.sh GOLANGCI-LINT TAG...
set -eu
linter=$1
shift

unformatted=$(gofmt -l .)
if [ -n "$unformatted" ]; then
	printf 'gofmt would change:\n%s\n' "$unformatted" >&2
	exit 1
fi
shellcheck scripts/*.sh .ci/run

CGO_ENABLED=0 "$linter" run

# left_out prints the packages with a file that the pure build for this system leaves out.
left_out() { CGO_ENABLED=0 go list -f '{{if .IgnoredGoFiles}}./{{slice .ImportPath (len .Module.Path)}}{{end}}' ./...; }

tags=$(echo "$@" | tr ' ' ,)
left_out | CGO_ENABLED=1 xargs "$linter" run --build-tags "$tags"
# Only the backends have tags, and the front door imports them all.
for tag in "$@" "$tags"; do
	CGO_ENABLED=1 go build -tags "$tag" . ./backends/...
done
left_out | grep -v /bench$ | GOOS=windows xargs go build
