#!/usr/bin/env bash
# Holds today's code to its releases: none of their exported names has changed, their
# examples and documented programs run unchanged in a module of their own, their Python tests pass with
# today's package, and their plans open. Needs the git history, and in COMPAT_PYTHON a Python with today's wheel.
set -euo pipefail
apidiff=$1
shift
checkout=$(cd "$(dirname "$0")/.." && pwd)
module=github.com/newel-solver/newel
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for release in "$@"; do
  old="$work/$release"
  mkdir "$old"
  git -C "$checkout" archive "$release" | tar -x -C "$old"

  (cd "$old" && "$apidiff" -m -w "$old/api" "$module")
  changes=$(cd "$checkout" && "$apidiff" -m -incompatible "$old/api" "$module" 2>"$work/log") || { cat "$work/log"; exit 1; }
  if [ -n "$changes" ]; then
    printf 'The API of %s is broken:\n%s\n' "$release" "$changes"
    exit 1
  fi

  user="$old/user"
  mkdir "$user"
  printf 'module user\n\ngo 1.26\n\nrequire %s v0.0.0\n\nreplace %s => "%s"\n' "$module" "$module" "$checkout" > "$user/go.mod"
  cp "$checkout/go.sum" "$user"
  for example in "$old"/examples/*/main.go; do
    name=$(basename "$(dirname "$example")")
    mkdir "$user/$name"
    find "$(dirname "$example")" -name '*.go' ! -name '*_test.go' -exec cp {} "$user/$name" \;
  done
  # Each program of the manual goes into a folder, beside the output that is printed below it.
  awk -v user="$user" '
    /^```$/ { file = "" }
    /^```go$/ { getline; if ($0 == "package main") { folder = user "/manual" ++count; system("mkdir " folder); file = folder "/main.go" } }
    /^```text$/ && folder { file = folder "/want"; folder = ""; next }
    file { print > file }' "$old"/docs/*.md
  # A program that an earlier release had too is not built and run again.
  count=0
  for folder in "$user"/*/; do
    count=$((count + 1))
    content="$work/seen-$(cat "$folder"* | git hash-object --stdin)"
    [ ! -e "$content" ] || rm -r "$folder"
    touch "$content"
  done
  mkdir "$user/programs"
  [ -z "$(find "$user" -name '*.go')" ] || (cd "$user" && go build -mod=mod -ldflags "-s -w" -o programs/ ./...)
  for program in "$user"/programs/*; do
    [ -e "$program" ] || continue
    "$program" > "$work/got" 2>&1 || grep -q 'usage:' "$work/got" || { cat "$work/got"; exit 1; }
    want="$user/$(basename "$program")/want"
    [ ! -f "$want" ] || diff "$want" "$work/got"
  done
  if [ -f "$old/examples/python/solve_pulp.py" ]; then
    [ "$(PATH="$checkout/bin:$PATH" "$COMPAT_PYTHON" "$old/examples/python/solve_pulp.py")" = "optimal 22.0 1.0 2.0" ]
  fi
  echo "$release: the API holds, and $count programs run"

  # Tests that an earlier release had too are not run again. test_data.py is of the release's own Makefile.
  if [ -d "$old/python" ] && ! diff -rq "$old/python/tests" "$work/tested" >/dev/null 2>&1; then
    (cd "$work" && "$COMPAT_PYTHON" -B -m pytest -q -p no:cacheprovider --ignore "$old/python/tests/test_data.py" "$old/python/tests")
    ln -sfn "$old/python/tests" "$work/tested"
  fi
  if [ -d "$old/python" ]; then
    [[ $("$COMPAT_PYTHON" "$old/examples/python/with_pulp.py") == "optimal 2200 "* ]]
    [[ $("$COMPAT_PYTHON" "$old/examples/python/with_pyomo.py") == "optimal 2200.0 "* ]]
    echo "$release: its Python tests and examples pass"
  fi
  if [ -d "$old/examples/hotel" ]; then
    "$checkout/tools/compat-plans.sh" "$old" "$checkout/bin/newel"
    echo "$release: its plans open"
  fi
done
