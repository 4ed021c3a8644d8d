#!/bin/sh
# Provides programs that Debian 12 lacks, unless they are on the PATH: from the
# system's packages where those have them, or else from conda-forge, if
# micromamba is present. The latter are linked into .tools/bin.
#
#     scripts/install-programs.sh highs weed duckdb trino-server
#
# A program that cannot be had is an error only if REQUIRE_ALL is set.
set -eu
cd "$(dirname "$0")/.."
tools=$PWD/.tools

say() { echo "install-programs: $*" >&2; }

conda_package_of() {
	case $1 in
	highs) echo highs ;;
	weed) echo seaweedfs ;;
	duckdb) echo duckdb-cli ;;
	trino-server) echo trino-server=434 ;;
	*) return 1 ;;
	esac
}

from_system() {
	[ "$1" = highs ] && apt-cache show highs 2>/dev/null | grep -q '^Version' && scripts/install-packages.sh highs
}

from_conda_forge() {
	command -v micromamba >/dev/null || return 1
	say "installing $2 from conda-forge"
	prefix=conda/${2%=*} # without any version
	rm -rf "${tools:?}/$prefix"
	micromamba create --yes --quiet --prefix "$tools/$prefix" --override-channels --channel conda-forge "$2" >&2 || return 1
	mkdir -p "$tools/bin"
	ln -sf "../$prefix/bin/$1" "$tools/bin/$1"
}

for program in "$@"; do
	package=$(conda_package_of "$program") || { say "there is no way to install \"$program\"" && exit 2; }
	if command -v "$program" >/dev/null || [ -x "$tools/bin/$program" ]; then
		continue
	fi
	if from_system "$program" || from_conda_forge "$program" "$package"; then
		continue
	fi
	say "$program is absent; with micromamba on the PATH, it is installed from conda-forge's package $package"
	[ -z "${REQUIRE_ALL:-}" ] || exit 1
done
