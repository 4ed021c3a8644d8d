#!/bin/sh
# Runs the tests in each named build configuration, or in all five, and prints
# a table of backend against result.
#
#     pure                no cgo; every package
#     lpsolve, clp, cbc   that tag alone; that backend and the packages that choose one
#     race                all three tags under the race detector, with -short; the
#                         packages that start goroutines, and the backends' conformance
#
# The backend highs is a program, which no tag affects. It is tested in pure,
# and turned off in the others, which so show that nothing depends on it.
# Without it, or without a server, their tests are skipped, unless REQUIRE_ALL is set.
set -eu
cd "$(dirname "$0")/.."

tagged="lpsolve clp cbc"
always="flow simplex gonum highs"
# The library's concurrency. The whole tree takes eight minutes under the race detector.
concurrent=". ./backends/cbc ./backends/clp ./backends/lpsolve ./internal/online ./internal/plan
	./dataset ./dataset/text ./source ./source/journal"
crosscheck=$(go list ./backends/internal/crosscheck)

[ $# -gt 0 ] || set -- pure lpsolve clp cbc race
for config in "$@"; do
	case $config in
	pure | lpsolve | clp | cbc | race) ;;
	*)
		echo "usage: $0 [pure|lpsolve|clp|cbc|race]..." >&2
		exit 2
		;;
	esac
done

# What this machine lacks, a line each.
skipped=$(
	command -v highs >/dev/null || echo "the tests of HiGHS, for want of the program highs (micromamba would install it)."
	[ -n "${PINDOWN_TEST_POSTGRES:-}" ] || echo "the tests of PostgreSQL, for want of a server."
	[ -n "${PINDOWN_TEST_S3:-}" ] || echo "the tests of S3, for want of SeaweedFS (micromamba would install it)."
)
if [ -n "$skipped" ] && [ -n "${REQUIRE_ALL:-}" ]; then
	echo "$skipped" | sed 's/^/REQUIRE_ALL is set, and this would skip /' >&2
	exit 1
fi
unset PINDOWN_HIGHS

logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

# tags_of prints the build tags of a configuration.
tags_of() {
	case $1 in
	pure) ;;
	race) echo "$tagged" | tr ' ' , ;;
	*) echo "$1" ;;
	esac
}

# packages_of prints the packages that a configuration tests.
packages_of() {
	case $1 in
	pure) go list ./... ;;
	race) echo "$concurrent" | xargs go list ;;
	*) go list -tags "$1" . "./backends/$1" ./internal/solve ;;
	esac
}

# run tests one configuration. The backends are held against each other in a run
# of their own, whose verbose log the table is made from.
run() (
	config=$1
	selection=
	set -- -vet=off -tags "$(tags_of "$config")" # make lint runs vet
	export CGO_ENABLED=0
	[ "$config" = pure ] || export CGO_ENABLED=1 PINDOWN_HIGHS=off
	if [ "$config" = race ]; then
		set -- "$@" -race -short
		selection='-run=Conformance|Interruptible'
	fi
	echo "== $config: CGO_ENABLED=$CGO_ENABLED go test $*"
	status=0
	packages_of "$config" | grep -vxF "$crosscheck" | xargs go test "$@" || status=1
	if go test "$@" -v "$crosscheck" ${selection:+"$selection"} >"$logs/$config" 2>&1; then
		grep -e '^ok' -e 'reference data is absent' "$logs/$config" | uniq
	else
		grep -v -e '^=== ' -e '--- PASS' "$logs/$config"
		status=1
	fi
	return $status
)

# result prints how a backend fared in a configuration.
result() {
	if grep -q -e "--- FAIL: Test[A-Za-z]*/$1 " "$logs/$2"; then
		echo FAIL
	elif grep -q -e "--- PASS: TestConformance/$1 " "$logs/$2"; then
		echo ok
	elif echo "$tagged" | grep -qw "$1" && ! tags_of "$2" | grep -qw "$1"; then
		echo -
	elif [ "$1" = highs ] && [ "$2" != pure ]; then
		echo -
	elif [ "$1" = highs ] && ! command -v highs >/dev/null; then
		echo skipped
	else
		echo MISSING
	fi
}

failed=
for config in "$@"; do
	run "$config" || failed="$failed $config"
done

backends=$({
	echo "$always $tagged" | tr ' ' '\n'
	sed -n 's|^ *--- [A-Z]*: TestConformance/\([^/ ]*\) .*|\1|p' "$logs"/*
} | awk '!seen[$0]++')

status=0
[ -z "$failed" ] || status=1
printf '\n%-12s' backend
printf '%9s' "$@"
for backend in $backends; do
	printf '\n%-12s' "$backend"
	for config in "$@"; do
		cell=$(result "$backend" "$config")
		printf '%9s' "$cell"
		case $cell in FAIL | MISSING) status=1 ;; esac
	done
done
printf '\n%-12s' "all tests"
for config in "$@"; do
	case "$failed " in
	*" $config "*) printf '%9s' FAIL ;;
	*) printf '%9s' ok ;;
	esac
done
printf '\n\n"-" is a backend that the configuration leaves out.\n'
[ -z "$skipped" ] || echo "$skipped" | sed 's/^/Skipped: /'
exit $status
