#!/usr/bin/env bash
# Has a release write plans and solutions, and demands that today's command reads the same from them: as a solution, a start and a table of jobs.
# Its arguments are the release's source and today's command.
set -euo pipefail
today=$2
cd "$1"
go build -o released ./cmd/newel

# agree runs a command in both, and compares the lines that have the objective.
agree() {
  local want got
  want=$(./released "$@" 2>log | grep objective) && got=$("$today" "$@" 2>log | grep objective) && [ "$got" = "$want" ] && ! grep -q 'warning: the start' log && return
  printf 'newel %s gave "%s", and now gives "%s"\n' "$*" "${want-}" "${got-}"
  cat log
  exit 1
}

# reopen takes a name for the files, a model and its flags.
reopen() {
  local name=$1 model=$2 file
  shift 2
  ./released solve "$model" "$@" --plan "$name.csv" --solution "$name-chosen.csv" >log 2>&1 &&
    ./released solve "$model" "$@" --start "$name.csv" --plan "$name.tsv" --solution "$name.sol" >log 2>&1 &&
    ./released solve "$model" "$@" --start "$name.csv" --plan "$name.xlsx" >log 2>&1 || { cat log; exit 1; }
  for file in "$name".{csv,tsv,xlsx,sol} "$name-chosen.csv"; do
    agree check "$model" "$file" "$@"
  done
  agree solve "$model" "$@" --start "$name.xlsx"
  for file in "$name".{csv,xlsx}; do
    agree check "$file" "$name.sol" "$@"
  done
}

hotel=(--config examples/hotel/settings.yaml --capacity-table examples/hotel/capacity.csv)
reopen hotel examples/hotel/bookings.csv "${hotel[@]}"
reopen workbook hotel.xlsx "${hotel[@]}"

cat > jobs.csv <<'TABLE'
name;profit;weight;start;duration;latest start
007;1,5;1;31.01.2026 08:00;90 min;31.01.2026 12:00
=SUM(A1);2,5;1;31.01.2026 08:00;2h;
"Zoë; ""Z""";4;1;31.01.2026 09:00;1:30;31.01.2026 10:00
last;1;1;31.01.2026 09:30;1 day;
TABLE
reopen flexible jobs.csv --capacity 1

./released generate --items 30 --horizon 30 --duration 9 --capacity 150 --output items.tkp
./released solve items.tkp --plan items.xlsx --solution items.csv >log 2>&1
agree check items.tkp items.xlsx
agree check items.tkp items.csv
