#!/bin/sh
# Runs a command beside a throw-away Trino of one node, on a free loopback port.
# The command finds the server's address in PINDOWN_TEST_TRINO; its catalog is
# memory, and tpch is there too. The server is stopped and removed however the
# command ends, and the command's exit code is kept.
#
#     scripts/with-trino.sh go test ./dataset/sql/...
#
# Without Trino, the command runs alone, unless REQUIRE_ALL is set. TRINO_JAVA_FLAGS
# replaces the flags that make Java start quickly, and then compute slowly.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)

fail() {
	echo "with-trino: $*" >&2
	exit 2
}

[ $# -gt 0 ] || fail "usage: $0 COMMAND [ARGUMENT...]"
"$root/scripts/install-programs.sh" trino-server
launcher=$(command -v trino-server || echo "$root/.tools/bin/trino-server")
prefix=$(dirname "$(dirname "$(readlink -f "$launcher" || true)")")
if [ ! -d "$prefix/opt/trino-server" ]; then
	[ -z "${REQUIRE_ALL:-}" ] || fail "$launcher is not that of conda-forge's package"
	echo "with-trino: there is no Trino, so what needs one is skipped" >&2
	exec "$@"
fi

home=$(mktemp -d "${TMPDIR:-/tmp}/pindown-trino.XXXXXX")
server=
trap '[ -z "$server" ] || { kill -9 "$server" && wait "$server"; } 2>/dev/null || true; rm -rf "$home"' EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM

# Each of the other plugins would add to the start.
mkdir -p "$home/etc/catalog" "$home/plugin"
for connector in memory tpch; do
	ln -s "$prefix/opt/trino-server/plugin/$connector" "$home/plugin/$connector"
	echo "connector.name=$connector" >"$home/etc/catalog/$connector.properties"
done
echo 'memory.max-data-per-node=1GB' >>"$home/etc/catalog/memory.properties"

start() {
	port=$((20000 + $(od -An -N2 -tu2 /dev/urandom | tr -d ' \n') % 12000))
	printf '%s\n' node.environment=pindown node.bind-ip=127.0.0.1 node.internal-address=127.0.0.1 \
		"http-server.http.port=$port" "discovery.uri=http://127.0.0.1:$port" "plugin.dir=$home/plugin" \
		http-server.log.enabled=false web-ui.enabled=false >"$home/etc/config.properties"
	# shellcheck disable=SC2086 # the flags are several words
	(cd "$home" && exec "$prefix/bin/java" -Xmx4g -Djdk.attach.allowAttachSelf=true -Dconfig=etc/config.properties \
		${TRINO_JAVA_FLAGS--XX:TieredStopAtLevel=1 -XX:+UseParallelGC -Xms1g -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote} \
		-cp "$prefix/opt/trino-server/lib/*" io.trino.server.TrinoServer) >"$home/log" 2>&1 &
	server=$!
}

# A server that has started still fails statements, until it has discovered its own node.
runs_a_query() {
	grep -qs 'SERVER STARTED' "$home/log" || return 1
	ask() { curl --silent --fail --noproxy '*' --max-time 60 --header 'X-Trino-User: pindown' "$@"; }
	answer=$(ask --data 'CREATE TABLE IF NOT EXISTS memory.default.ready AS SELECT 1 AS one' "http://127.0.0.1:$port/v1/statement") || return 1
	while next=$(echo "$answer" | sed -n 's/.*"nextUri":"\([^"]*\)".*/\1/p') && [ -n "$next" ]; do
		answer=$(ask "$next") || return 1
	done
	! echo "$answer" | grep -q '"error"'
}

# Only binding a port tells whether it is free.
tries=1
deadline=$(($(date +%s) + 600))
start
until runs_a_query; do
	if ! kill -0 "$server" 2>/dev/null; then
		server=
		[ "$tries" -lt 3 ] || fail "the server did not start: $(tail -n 20 "$home/log")"
		tries=$((tries + 1))
		start
	fi
	[ "$(date +%s)" -lt "$deadline" ] || fail "the server runs no query: $(tail -n 20 "$home/log")"
	sleep 0.5
done

PINDOWN_TEST_TRINO="trino://pindown@127.0.0.1:$port/memory/default" "$@"
