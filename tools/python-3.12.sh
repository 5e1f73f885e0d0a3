#!/usr/bin/env bash
# Prints the path of a Python 3.12 or later: one on the path, one of pyenv's, or else one that uv installs.
set -euo pipefail
for python in python3 python3.{14,13,12} "${PYENV_ROOT:-$HOME/.pyenv}"/versions/*/bin/python3; do
  if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 12) or print(sys.executable))' 2>/dev/null; then
    exit
  fi
done
folder="$(cd "$(dirname "$0")/.." && pwd)/bin/tools/uv"
python3 -m venv "$folder"
"$folder/bin/pip" install --quiet uv >&2
export UV_PYTHON_INSTALL_DIR="$folder/pythons"
"$folder/bin/uv" python install --no-bin 3.12 >&2
"$folder/bin/uv" python find 3.12
