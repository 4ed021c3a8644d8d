#!/bin/sh
# Builds the pure-Go archives into dist/, for all platforms or those named.
#
#     scripts/dist.sh VERSION [OS/ARCH...]
set -eu
version=$1
shift
[ $# -gt 0 ] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

rm -rf dist
for platform in "$@"; do
	os=${platform%/*} arch=${platform#*/}
	name=pindown-$version-$os-$arch
	mkdir -p "dist/$name"
	CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -ldflags "-s -w -X main.version=$version" -o "dist/$name/" ./cmd/pindown
	cp -R README.md docs "dist/$name"
	mkdir "dist/$name/testdata"
	cp testdata/sensors.csv testdata/bakery* "dist/$name/testdata"
	if [ "$os" = windows ]; then
		command -v zip >/dev/null || scripts/install-packages.sh zip
		(cd dist && zip -qr "$name.zip" "$name")
	else
		tar -C dist -czf "dist/$name.tar.gz" "$name"
	fi
	rm -r "dist/$name"
done
(
	cd dist
	if command -v sha256sum >/dev/null; then sha256sum pindown-*; else shasum -a 256 pindown-*; fi >SHA256SUMS
	ls
)
