//! Plugins that fail in every way, compiled from the C files beside this one.

use std::sync::LazyLock;

use super::shell::Shell;

/// The command of the guide, with all warnings as errors.
pub const CC: &str =
    "cc -shared -fPIC -Wall -Wextra -Werror -I $ROOT/backends/include -I $ROOT/backends/plugins";

/// The library for a C file of this folder.
fn compile(file: &str, flags: &str) -> Vec<u8> {
    let shell = Shell::new();
    shell.ok(&format!(
        "{CC} {flags} $ROOT/engine/cli/tests/suite/support/{file} -o out.so"
    ));
    shell.bytes("out.so")
}

pub fn faulty_plugin(abi_version: u32) -> Vec<u8> {
    compile(
        "faulty.c",
        &format!("-Wno-return-type -DVERSION={abi_version}"),
    )
}

// Many tests load these two, so each is compiled once.
static FAULTY: LazyLock<Vec<u8>> = LazyLock::new(|| faulty_plugin(1));
static FAULTY_NFA: LazyLock<Vec<u8>> = LazyLock::new(|| compile("faulty_nfa.c", ""));

/// A shell with `faulty.so`.
pub fn with_faulty_plugin() -> Shell {
    let shell = Shell::new();
    shell.write("faulty.so", &*FAULTY);
    shell
}

/// A shell with `nfa.so`, and a folder `in` of three NFAs. The plugin fails on an NFA of 7 states,
/// which is the second.
pub fn with_faulty_nfa_plugin() -> Shell {
    let shell = Shell::new();
    shell.write("nfa.so", &*FAULTY_NFA);
    shell.ok(
        "mkdir in; for n in 5 6 7; do nerode generate nth-from-end --states $n -o in/$n.mata; done",
    );
    shell
}
