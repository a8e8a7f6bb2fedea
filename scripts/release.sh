#!/bin/sh
# Builds the release archives and their checksums in dist/.
#
#   scripts/release.sh [VERSION [OS/ARCH...]]
#
# VERSION defaults to `git describe`. It needs only Go and tar.
set -eu
cd "$(dirname "$0")/.."

version=${1:-$(git describe --tags --always --dirty 2>/dev/null || echo dev)}
case $version in
-* | *[!A-Za-z0-9.+_-]*)
	echo "usage: scripts/release.sh [VERSION [OS/ARCH...]], with a version such as v1.0.0" >&2
	exit 2
	;;
esac
[ $# -eq 0 ] || shift
[ $# -gt 0 ] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p dist
export CGO_ENABLED=0

for target; do
	export GOOS="${target%/*}" GOARCH="${target#*/}"
	name=rsc-tui-$version-$GOOS-$GOARCH
	go build -trimpath -ldflags "-s -w -X rsc-tui/internal/sys/version.release=$version" -o "$stage/$name/rsc-tui" .
	sh scripts/licences.sh >"$stage/$name/THIRD-PARTY-LICENSES.txt"
	sh scripts/manual.sh "$stage/$name"
	tar -C "$stage" -czf "dist/$name.tar.gz" "$name"
	echo "dist/$name.tar.gz"
done

cd dist
if command -v sha256sum >/dev/null; then
	sha256sum "rsc-tui-$version"-*.tar.gz
else
	shasum -a 256 "rsc-tui-$version"-*.tar.gz
fi >"rsc-tui-$version.sha256"
echo "dist/rsc-tui-$version.sha256"
