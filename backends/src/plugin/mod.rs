//! Backends from shared libraries. Loading one runs its code, so the library is trusted to keep the
//! contract of the header. Its answers are not: they are validated here, and verified before use.

#![allow(unsafe_code)]

mod abi;
mod calls;
mod dfa_solver;
mod exchange;
mod nfa_solver;

use std::ffi::{CStr, c_char};
use std::path::Path;
use std::sync::Arc;

use libloading::Library;
use nerode_automata::{Backend, Solver};

use self::abi::Interface;
use self::calls::{Calls, Lock};
use self::dfa_solver::DfaSolver;
use self::nfa_solver::NfaSolver;

/// A larger count is taken for a mistake in the plugin, and no backend is read.
const MAX_BACKENDS: u32 = 256;

/// The backends of a library, or why it has none.
pub fn load(path: &Path) -> Result<Vec<Backend>, String> {
    let library = open(path)?;
    let on_dfas = offered::<abi::Backend<abi::Dfa>>(library)?;
    let on_nfas = offered::<abi::NfaBackend>(library)?;
    if on_dfas.is_empty() && on_nfas.is_empty() {
        return Err("is no plugin: it does not export nerode_plugin_entry or \
                    nerode_nfa_plugin_entry; see nerode_plugin.h"
            .into());
    }

    let is_unsafe = |flags: u32| flags & abi::NOT_THREAD_SAFE != 0;
    let needs_lock = on_dfas.iter().any(|backend| is_unsafe(backend.flags))
        || on_nfas
            .iter()
            .any(|backend| is_unsafe(backend.common.flags));
    let lock: Lock = needs_lock.then(Arc::default);

    let on_dfas = on_dfas.iter().map(|backend| dfa_backend(backend, &lock));
    let on_nfas = on_nfas.iter().map(|backend| nfa_backend(backend, &lock));
    on_dfas.chain(on_nfas).collect()
}

fn open(path: &Path) -> Result<&'static Library, String> {
    // A bare file name would be looked for among the system's libraries.
    let path = path
        .canonicalize()
        .map_err(|error| format!("cannot be read: {error}"))?;
    // SAFETY: the user has asked for this library to be run.
    let library = unsafe { Library::new(path.as_os_str()) }.map_err(|error| {
        let cause =
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
        format!("cannot be loaded as a shared library: {cause}")
    })?;
    // It is never unloaded: C++ and Rust libraries leave destructors with the threads that ran
    // them.
    Ok(Box::leak(Box::new(library)))
}

fn dfa_backend(backend: &abi::Backend<abi::Dfa>, lock: &Lock) -> Result<Backend, String> {
    let calls = Calls::of(backend, lock).filter(Calls::can_solve);
    let solver = calls.map(|calls| DfaSolver { calls });
    wrap(backend, solver, "minimize with result, or equivalent")
}

fn nfa_backend(backend: &abi::NfaBackend, lock: &Lock) -> Result<Backend, String> {
    let abi::NfaBackend {
        ref common,
        included,
        witness,
    } = *backend;
    let calls = Calls::of(common, lock).filter(|calls| calls.can_solve() || included.is_some());
    let solver = calls.map(|calls| NfaSolver {
        calls,
        included,
        witness,
    });
    wrap(
        common,
        solver,
        "canonize with result, equivalent or included",
    )
}

/// Writes out what plugins have printed through C's buffered streams.
pub fn flush_plugins() {
    // SAFETY: a null stream stands for all of them.
    unsafe { libc::fflush(std::ptr::null_mut()) };
}

/// The backends that a library offers through one interface.
fn offered<B: Interface>(library: &'static Library) -> Result<&'static [B], String> {
    // SAFETY: the header gives the symbol this type.
    let Ok(entry) = (unsafe { library.get::<abi::Entry<B>>(B::ENTRY) }) else {
        return Ok(&[]);
    };
    // SAFETY: it takes nothing, and may be called at any time.
    let plugin = unsafe { entry() };
    if plugin.is_null() {
        return Err(format!("{} returned NULL", B::ENTRY));
    }
    // SAFETY: every version of the description starts with its version.
    let version = unsafe { plugin.cast::<u32>().read() };
    if version != B::VERSION {
        return Err(format!(
            "was built for ABI version {version}, and this nerode has version {} of {}; \
             rebuild it with this release's nerode_plugin.h",
            B::VERSION,
            B::ENTRY
        ));
    }
    // SAFETY: in this version the description has this layout.
    let abi::Plugin {
        backend_count,
        backends,
        ..
    } = unsafe { plugin.read() };
    if backends.is_null() || !(1..=MAX_BACKENDS).contains(&backend_count) {
        return Err(format!("must offer from 1 to {MAX_BACKENDS} backends"));
    }
    // SAFETY: the description says that there are this many, and they live as long as the library.
    Ok(unsafe { std::slice::from_raw_parts(backends, backend_count as usize) })
}

/// Gives a solver the name and summary of its description. `solver` is `None` if the description
/// lacks a function, and `needs` then lists the functions to choose from.
fn wrap<View, S: Solver + Clone + Sync + 'static>(
    backend: &abi::Backend<View>,
    solver: Option<S>,
    needs: &str,
) -> Result<Backend, String> {
    let text = |text: *const c_char| {
        if text.is_null() {
            "".into()
        } else {
            // SAFETY: the header asks for a C string or NULL.
            unsafe { CStr::from_ptr(text) }.to_string_lossy()
        }
    };
    let name = text(backend.name);
    check_name(&name)?;
    let solver = solver.ok_or_else(|| {
        format!("the backend {name} needs prepare and release, and either {needs}")
    })?;
    Ok(Backend::new(&name, &text(backend.summary), move || {
        solver.clone()
    }))
}

/// A backend's name goes into file names and into the list after `--backends`.
pub fn check_name(name: &str) -> Result<(), String> {
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphanumeric())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._+-".contains(c));
    if !is_plain {
        return Err(format!(
            "the backend name {name:?} must be ASCII letters and digits, \
             with . _ + - after the first"
        ));
    }
    Ok(())
}
