#!/usr/bin/env bash
# Builds the wheel in dist/, or in the folder that is given.
set -euo pipefail
cd "$(dirname "$0")/.."
out=${1:-dist}

scripts/python.sh -m pip install --quiet --disable-pip-version-check 'maturin[zig]>=1.9.4,<2'
# maturin packs every LICENSE* file that stands beside pyproject.toml.
trap 'rm -f LICENSE-THIRD-PARTY' EXIT
scripts/python.sh scripts/licences.py LICENSE-THIRD-PARTY

# Zig links against glibc 2.17, whatever this machine has, so the wheel runs on CentOS 7 and later.
portable=()
[ "$(uname)" != Linux ] || portable=(--zig --compatibility manylinux2014)
PATH=$PWD/target/python/bin:$PATH maturin build --release --strip --out "$out" "${portable[@]}"
