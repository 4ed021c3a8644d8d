#!/bin/sh
# Uses the committed tree from outside the checkout, in the three ways that it
# ships: by go install from a git URL, from the archive, and as a library.
set -eu
module=$(go list -m)
version=v0.0.0-check.$(git rev-parse --short=12 HEAD | tr 0-9 g-p)
work=$(mktemp -d)
modules=$(go env GOMODCACHE)
# The throw-away version must not stay in the module cache.
trap 'chmod -R u+w "$modules/$module@$version" 2>/dev/null || true
	rm -rf "$work" "$modules/$module@$version" "$modules/cache/download/$module"' EXIT

git clone -q . "$work/repository"
git -C "$work/repository" tag "$version"
cd "$work"
if grep -q '^replace' repository/go.mod; then
	echo "go.mod has a replace directive" >&2
	exit 1
fi

# The go command asks git for the module's own URL, and git is sent to the clone.
export GOPRIVATE="$module" GIT_ALLOW_PROTOCOL=file GIT_CONFIG_COUNT=1 CGO_ENABLED=0
export GIT_CONFIG_KEY_0="url.file://$work/repository.insteadOf" GIT_CONFIG_VALUE_0="https://$module"

try() {
	"$1" --version | grep -F "$version"
	"$1" plan "$2" --delta 0.8 | grep '^Certificate  optimal'
}

echo "== go install"
GOBIN=$work/bin go install "$module/cmd/pindown@$version"
try bin/pindown repository/testdata/sensors.csv

echo "== archive"
(cd repository && scripts/dist.sh "$version" "$(go env GOOS)/$(go env GOARCH)")
mkdir unpacked
tar -C unpacked --strip-components=1 -xzf repository/dist/*.tar.gz
try unpacked/pindown unpacked/testdata/sensors.csv

echo "== a module with a backend of its own, and a program that uses S3, HTTP and a journal"
cp -R repository/testdata/outside outside
cd outside
go mod init example.com/outside
go get "$module@$version"
go mod tidy
LATENCY_PARQUET=$work/repository/testdata/latency.parquet go test ./...
