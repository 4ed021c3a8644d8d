#!/bin/sh
# Compares bounds in a database with the same rows as a file: the rows that are
# transferred, the cost, and the command's peak memory and time. The rows are a
# fleet, and the width is half the median's window. It needs GNU time.
#
#     scripts/with-postgres.sh scripts/bench-postgres.sh PINDOWN [ROWS]
set -eu

pindown=${1:?give the path of the pindown binary}
rows=${2:-1000000}
database=${PINDOWN_TEST_POSTGRES:?run this through scripts/with-postgres.sh}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

sql() { psql "$database" -X -q -A -t -v ON_ERROR_STOP=1 "$@"; }
normal='sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random())'
sql -o /dev/null -c 'SELECT setseed(0.5)' -c "CREATE TABLE fleet AS
	SELECT id, round((centre - width / 2)::numeric, 6)::float8 AS low, round((centre + width / 2)::numeric, 6)::float8 AS high, cost
	FROM (SELECT id, 100 * $normal AS centre, 10 * exp(1.5 * $normal) AS width, 1 + floor(1000 * random())::int AS cost
		FROM generate_series(1, $rows) AS id) AS drawn" -c 'ANALYZE fleet'
sql -c 'COPY fleet TO STDOUT CSV HEADER' >"$work/fleet.csv"
delta=$(sql -c 'SELECT (percentile_disc(0.5) WITHIN GROUP (ORDER BY high) - percentile_disc(0.5) WITHIN GROUP (ORDER BY low)) / 2 FROM fleet')

measure() {
	env time -f 'peak %M KB, %e s' "$pindown" plan "$@" --delta "$delta" --json >"$work/plan.json"
	grep -o '"cost":[0-9]*' "$work/plan.json"
}
echo 'From a file:'
measure "$work/fleet.csv"
echo 'From the database:'
measure "$database" --query 'SELECT * FROM fleet'
