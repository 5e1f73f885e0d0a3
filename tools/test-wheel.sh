#!/usr/bin/env bash
# Tests the wheel as a user gets it: in fresh environments outside the checkout, without Go on the path.
# PuLP 4 needs Python 3.12, so it gets the first such interpreter that is installed.
set -euo pipefail
wheel=$1
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

test_with() {
  local python=$1 pulp=$2 environment="$work/$2"
  "$python" -m venv "$environment"
  "$environment/bin/python" -m pip install --quiet --disable-pip-version-check "$wheel" "pulp==$pulp" pyomo==6.11.0 pytest==9.2.0
  ln -s "$(command -v git)" "$(command -v make)" "$environment/bin"
  (
    cd "$work"
    export PATH="$environment/bin" HOME="$work" XDG_CACHE_HOME="$work" PYTHONDONTWRITEBYTECODE=1
    python -m pytest -q -p no:cacheprovider "$checkout/python/tests"
    [[ $(python "$checkout/examples/python/with_pulp.py") == "optimal 2200 "* ]]
    [[ $(python "$checkout/examples/python/with_pyomo.py") == "optimal 2200.0 "* ]]
  )
}

test_with python3 3.3.2
test_with "$("$checkout/tools/python-3.12.sh")" 4.3.1
