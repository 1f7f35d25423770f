#!/usr/bin/env bash
# Sets up the peers of `nerode bench` in target/peers: all, or those named.
# A peer that cannot be set up is named, and the others are still built.
set -uo pipefail
cd "$(dirname "$0")/.."
out=${NERODE_PEERS:-$PWD/target/peers}
mkdir -p "$out"
# The tests only check answers, and OpenFst takes half a minute to optimize.
optimize=${PEER_OPTIMIZE:--O3}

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
        cc "$optimize" -shared -fPIC -I backends/include backends/plugins/foma.c -lfoma -o "$out/foma.so"
}

openfst() {
    need g++ libfst-dev || return
    local version
    version=$(dpkg-query -W -f '${source:Upstream-Version}' libfst-dev 2>/dev/null) || version="(unknown version)"
    c++ "$optimize" -DNDEBUG -std=c++17 -shared -fPIC -I backends/include "-DOPENFST_VERSION=\"$version\"" \
        backends/plugins/openfst.cc -lfst -o "$out/openfst.so"
}

# Describes a peer that is started for each input: its name, its version and method, and further keys.
describe() {
    printf 'name = "%s"\ndescription = "%s"\nseconds = %s\n%s\n' "$1" "$2" "'^seconds: (.*)'" "$3" >"$out/$1.toml"
}

# Mata needs <format>, which the C++ library of g++ 12 lacks and that of LLVM has.
mata() {
    need clang-19 libc++-19-dev libc++abi-19-dev cmake python3-dev python3-venv && python3 -m venv "$out/venv" || return
    # These flags replace Python's own, so they must turn assertions off. A cached wheel may have had other flags.
    local flags="-O3 -DNDEBUG -stdlib=libc++"
    CC=clang-19 CXX=clang++-19 CFLAGS=$flags CXXFLAGS=$flags LDFLAGS=-stdlib=libc++ \
        "$out/venv/bin/pip" install --quiet --no-cache-dir --upgrade libmata || return
    printf '#!/usr/bin/env bash\nexec %q %q "$@"\n' "$out/venv/bin/python" "$PWD/scripts/peers/mata_peer.py" >"$out/mata"
    chmod +x "$out/mata"
    describe mata "$("$out/mata" version)" "command = ['./mata', '{task}', '{inputs}']
format = 'mata'
states = '^states: (.*)'"
}

brics() {
    need libautomaton-java default-jdk-headless || return
    local jar=/usr/share/java/automaton.jar version
    version=$(dpkg-query -W -f '${source:Upstream-Version}' libautomaton-java 2>/dev/null) || version="(unknown version)"
    javac -cp $jar -d "$out" scripts/peers/BricsPeer.java &&
        describe brics "dk.brics.automaton $version: subsets, Hopcroft" "command = ['java', '-XX:+UseSerialGC', '-XX:MaxRAMPercentage=75', '-cp', '$jar:.', 'BricsPeer', '{task}', '{inputs}']
format = 'ba'
output-format = 'json'"
}

regex-automata() {
    local manifest=scripts/peers/regex/Cargo.toml
    cargo build --quiet --release --locked --examples --manifest-path $manifest --target-dir "$out/cargo" &&
        describe regex-automata "regex-automata $(cargo pkgid --manifest-path $manifest regex-automata | cut -d@ -f2): a dense DFA over bytes, minimized" "command = ['cargo/release/examples/regex-peer', '{input}']
tasks = ['canonize']
format = 're'
output-format = 'json'
declines = 3"
}

z3() {
    need python3-venv && python3 -m venv "$out/z3-venv" && "$out/z3-venv/bin/pip" install --quiet --upgrade z3-solver || return
    printf '%s\n' 'name = "z3"' "description = \"$("$out/z3-venv/bin/z3" --version | cut -d- -f1 | xargs), an SMT solver\"" \
        "command = ['$PWD/scripts/peers/z3.sh', 'z3-venv/bin/z3', '{input}']" "format = 'smtlib'" \
        "yes = '^unsat$'" "no = '^sat$'" "declines = '^unknown$'" "seconds = '[ (]:time +([0-9.]+)'" >"$out/z3.toml"
}

# The suite has a trie of this word list.
words() {
    need wamerican-insane
}

status=0
[ $# -gt 0 ] || set -- foma openfst mata brics regex-automata z3 words
for peer in "$@"; do
    case $peer in
    foma | openfst | mata | brics | regex-automata | z3 | words) "$peer" && echo "$peer: ready" || { echo "$peer: could not be set up" >&2; status=1; } ;;
    *) echo "$peer: the peers are foma, openfst, mata, brics, regex-automata, z3 and words" >&2; status=2 ;;
    esac
done
exit $status
