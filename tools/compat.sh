#!/usr/bin/env bash
# Holds today's code to its releases: none of their exported names has changed, and their
# examples and documented programs run unchanged in a module of their own. Needs the git history.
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
  (cd "$user" && go build -mod=mod -o programs/ ./...)
  for program in "$user"/programs/*; do
    "$program" > "$work/got" 2>&1 || grep -q 'usage:' "$work/got" || { cat "$work/got"; exit 1; }
    want="$user/$(basename "$program")/want"
    [ ! -f "$want" ] || diff "$want" "$work/got"
  done
  if [ -f "$old/examples/python/solve_pulp.py" ]; then
    [ "$(PATH="$checkout/bin:$PATH" "$PULP_3_PYTHON" "$old/examples/python/solve_pulp.py")" = "optimal 22.0 1.0 2.0" ]
  fi
  echo "$release: the API holds, and $(ls "$user/programs" | wc -l) programs run"
done
