#!/bin/sh
# Runs a command beside a throw-away PostgreSQL on a free loopback port. The
# command finds the server's URL in PINDOWN_TEST_POSTGRES. The server is stopped
# and removed however the command ends, and the command's exit code is kept.
#
#     scripts/with-postgres.sh go test ./...
set -eu

fail() {
	echo "with-postgres: $*" >&2
	exit 2
}

[ $# -gt 0 ] || fail "usage: $0 COMMAND [ARGUMENT...]"

# Debian keeps the server's programs off the PATH.
bin=
for initdb in /usr/lib/postgresql/*/bin/initdb /usr/pgsql-*/bin/initdb "$(command -v initdb || true)"; do
	if [ -x "$initdb" ]; then
		bin=$(dirname "$initdb")
	fi
done
[ -n "$bin" ] || fail "PostgreSQL's initdb was not found; install the package postgresql"

# The server refuses to run as root, and its user may not reach root's TMPDIR.
if [ "$(id -u)" -eq 0 ]; then
	owner=nobody
	if id postgres >/dev/null 2>&1; then
		owner=postgres
	fi
	home=$(mktemp -d /tmp/pindown-postgres.XXXXXX)
	chown "$owner" "$home"
	server() { (cd "$home" && setpriv --reuid "$owner" --regid "$(id -g "$owner")" --clear-groups "$@"); }
else
	home=$(mktemp -d "${TMPDIR:-/tmp}/pindown-postgres.XXXXXX")
	server() { "$@"; }
fi
trap 'server "$bin/pg_ctl" -D "$home/data" -m immediate stop >/dev/null 2>&1 || true; rm -rf "$home"' EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM

random() { od -An -N"$1" -t"$2" /dev/urandom | tr -d ' \n'; }

password=$(random 12 x1)
echo "$password" >"$home/password"
chmod a+r "$home/password" # the directory is private
server "$bin/initdb" -D "$home/data" --username pindown --pwfile "$home/password" --auth scram-sha-256 \
	--encoding UTF8 --locale C --no-sync >"$home/initdb.log" 2>&1 || fail "initdb failed: $(cat "$home/initdb.log")"

# Only binding a port tells whether it is free.
tries=0
until
	port=$((20000 + $(random 2 u2) % 12000))
	server "$bin/pg_ctl" -D "$home/data" -l "$home/server.log" -w start \
		-o "-p $port -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off" >/dev/null 2>&1
do
	tries=$((tries + 1))
	[ "$tries" -lt 5 ] || fail "the server did not start: $(tail -n 5 "$home/server.log")"
done

PINDOWN_TEST_POSTGRES="postgres://pindown:$password@127.0.0.1:$port/postgres?sslmode=disable" "$@"
