#!/bin/sh
# Checks all source, tests included, with no build tag, each alone, and all.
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
for tag in "$@"; do
	CGO_ENABLED=1 go vet -tags "$tag" ./...
done
CGO_ENABLED=1 "$linter" run --build-tags "$(echo "$@" | tr ' ' ,)"
