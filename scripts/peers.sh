#!/usr/bin/env bash
# Sets up the peers of `nerode bench peers` in target/peers: all three, or those named.
# A peer that cannot be set up is named, and the others are still built.
set -uo pipefail
cd "$(dirname "$0")/.."
out=${NERODE_PEERS:-$PWD/target/peers}
mkdir -p "$out"

# Installs the Debian packages that are missing. Elsewhere, they are the user's to install.
need() {
    command -v apt-get >/dev/null || { echo "needs the equivalent of Debian's: $*" >&2; return 0; }
    dpkg -s "$@" >/dev/null 2>&1 && return 0
    local root=()
    [ "$(id -u)" = 0 ] || root=(sudo)
    "${root[@]}" apt-get update -qq && "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y "$@"
}

foma() {
    need gcc libfoma-dev zlib1g-dev &&
        cc -O3 -shared -fPIC -I backends/include backends/plugins/foma.c -lfoma -o "$out/foma.so"
}

openfst() {
    need g++ libfst-dev || return
    local version
    version=$(dpkg-query -W -f '${source:Upstream-Version}' libfst-dev 2>/dev/null) || version="(unknown version)"
    c++ -O3 -DNDEBUG -std=c++17 -shared -fPIC -I backends/include "-DOPENFST_VERSION=\"$version\"" \
        backends/plugins/openfst.cc -lfst -o "$out/openfst.so"
}

# 1.19.4 is the last release that g++ 12 can build.
mata() {
    need g++ cmake python3-dev python3-venv &&
        python3 -m venv "$out/venv" &&
        "$out/venv/bin/pip" install --quiet libmata==1.19.4 &&
        printf '#!/usr/bin/env bash\nexec %q %q\n' "$out/venv/bin/python" "$PWD/scripts/mata_peer.py" >"$out/mata" &&
        chmod +x "$out/mata"
}

# The suite has a trie of this word list.
words() {
    need wamerican-insane
}

status=0
[ $# -gt 0 ] || set -- foma openfst mata words
for peer in "$@"; do
    case $peer in
    foma | openfst | mata | words) "$peer" && echo "$peer: ready" || { echo "$peer: could not be set up" >&2; status=1; } ;;
    *) echo "$peer: the peers are foma, openfst, mata and words" >&2; status=2 ;;
    esac
done
exit $status
