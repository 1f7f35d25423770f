#!/usr/bin/env bash
# Builds dist/nerode-VERSION-TARGET.tar.gz, and prints its path. It has a release build, or the binary that is given.
set -euo pipefail
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || cargo build --release --locked --package nerode
nerode=${1:-${CARGO_TARGET_DIR:-target}/release/nerode}
name=nerode-$("$nerode" --version | cut -d' ' -f2)-$(rustc --print host-tuple)
out=dist/$name

rm -rf "$out"
mkdir -p "$out"/{bin,include,share/{man/man1,doc/nerode,bash-completion/completions,zsh/site-functions,fish/vendor_completions.d}}
cp "$nerode" "$out/bin/"
cp backends/include/nerode_plugin.h "$out/include/"
cp -r README.md CONTRIBUTING.md LICENSE docs "$out/share/doc/nerode/"
scripts/python.sh scripts/licences.py "$out/share/doc/nerode/LICENSE-THIRD-PARTY"
"$nerode" man-pages "$out/share/man/man1"
"$nerode" completions bash >"$out/share/bash-completion/completions/nerode"
"$nerode" completions zsh >"$out/share/zsh/site-functions/_nerode"
"$nerode" completions fish >"$out/share/fish/vendor_completions.d/nerode.fish"
tar -czf "$out.tar.gz" -C dist "$name"
rm -r "$out"
echo "$out.tar.gz"
