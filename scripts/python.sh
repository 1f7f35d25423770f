#!/usr/bin/env bash
# Runs Python with what the scripts need, which is installed in target/python the first time.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
venv=$root/target/python
if ! cmp -s "$root/scripts/requirements.txt" "$venv/requirements.txt"; then
    echo "installing Python packages in $venv" >&2
    python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$root/scripts/requirements.txt" >&2
    cp "$root/scripts/requirements.txt" "$venv/"
fi
exec "$venv/bin/python" "$@"
