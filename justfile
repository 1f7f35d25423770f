set positional-arguments

# List the recipes
help:
    @just --list

# Run a suite: default, families, peers, hard, boolean, patterns or a TOML file
bench *arguments:
    cargo run --release --locked -- bench "$@"

# Set up the other tools that the suites compare with
peers *names:
    scripts/peers.sh "$@"

# Deduplicate on a Dask cluster: a local one, or that of --scheduler ADDRESS
[no-cd]
cluster *arguments:
    cargo build --release --locked --manifest-path {{ quote(justfile_directory() / "Cargo.toml") }}
    {{ quote(justfile_directory() / "scripts/python.sh") }} {{ quote(justfile_directory() / "scripts/cluster.py") }} --nerode {{ quote(justfile_directory() / "target/release/nerode") }} "$@"

# Build the wheel for Python in dist/; on Linux it is a manylinux wheel
wheel:
    scripts/wheel.sh

# Time the Python module beside automata-lib, greenery and interegular, on a list of patterns
bench-python patterns:
    scripts/python.sh -m pip install --quiet . automata-lib greenery interegular
    scripts/python.sh scripts/peers/python_peers.py "$1"

# Run the tests
test *arguments:
    cargo test "$@"

# Fuzz the reader of one format; needs cargo-fuzz
fuzz format seconds="60":
    .ci/fuzz/run "$1" "$2"

# Build the archive of a release in dist/
dist:
    scripts/dist.sh
