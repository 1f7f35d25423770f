//! Backends from shared libraries. Loading one runs its code, so the library is trusted to keep the
//! contract of the header. Its answers are not: they are validated here, and verified before use.

#![allow(unsafe_code)]

mod abi;
mod exchange;
mod solver;

use std::ffi::{CStr, c_char};
use std::path::Path;
use std::sync::{Arc, Mutex};

use libloading::Library;
use nerode_automata::Backend;

use self::solver::Plugged;

const MAX_BACKENDS: u32 = 256;

/// The backends of a library, or why it has none.
pub fn load(path: &Path) -> Result<Vec<Backend>, String> {
    // A bare file name would be looked for among the system's libraries.
    let path = path.canonicalize().map_err(|error| format!("cannot be read: {error}"))?;
    // SAFETY: the user has asked for this library to be run.
    let library = unsafe { Library::new(path.as_os_str()) }.map_err(|error| {
        let cause = std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
        format!("cannot be loaded as a shared library: {cause}")
    })?;
    // It is never unloaded: C++ and Rust libraries leave destructors with the threads that ran them.
    let library: &Library = Box::leak(Box::new(library));
    // SAFETY: the header gives the symbol this type.
    let entry = *unsafe { library.get::<abi::Entry>("nerode_plugin_entry") }
        .map_err(|_| "is no plugin: it does not export nerode_plugin_entry; see nerode_plugin.h")?;
    // SAFETY: it takes nothing, and may be called at any time.
    let plugin = unsafe { entry() };
    if plugin.is_null() {
        return Err("nerode_plugin_entry returned NULL".into());
    }
    // SAFETY: every version of the description starts with its version.
    let version = unsafe { plugin.cast::<u32>().read() };
    if version != abi::VERSION {
        return Err(format!(
            "was built for ABI version {version}, and this nerode has version {}; rebuild it with this release's nerode_plugin.h",
            abi::VERSION
        ));
    }
    // SAFETY: in this version the description has this layout.
    let abi::Plugin { backend_count, backends, .. } = unsafe { plugin.read() };
    if backends.is_null() || !(1..=MAX_BACKENDS).contains(&backend_count) {
        return Err(format!("must offer from 1 to {MAX_BACKENDS} backends"));
    }
    // SAFETY: the description says that there are so many, and they live as long as the library.
    let backends = unsafe { std::slice::from_raw_parts(backends, backend_count as usize) };
    let lock = backends.iter().any(|backend| backend.flags & abi::NOT_THREAD_SAFE != 0).then(Arc::default);
    backends.iter().map(|backend| wrap(backend, lock.clone())).collect()
}

fn wrap(backend: &abi::Backend, lock: Option<Arc<Mutex<()>>>) -> Result<Backend, String> {
    let text = |text: *const c_char| {
        // SAFETY: the header asks for a C string or NULL.
        if text.is_null() { "".into() } else { unsafe { CStr::from_ptr(text) }.to_string_lossy() }
    };
    // A name goes into file names and into the list after `--backends`.
    let name = text(backend.name);
    if !name.starts_with(|c: char| c.is_ascii_alphanumeric())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || "._+-".contains(c))
    {
        return Err(format!(
            "the backend name {name:?} must be ASCII letters and digits, with . _ + - after the first"
        ));
    }
    let minimize = backend.minimize.zip(backend.result);
    let is_whole = backend.minimize.is_some() == minimize.is_some()
        && (minimize.is_some() || backend.equivalent.is_some());
    let (Some(prepare), Some(release), true) = (backend.prepare, backend.release, is_whole) else {
        return Err(format!(
            "the backend {name} needs prepare and release, and either minimize with result, or equivalent"
        ));
    };
    let solver = Plugged { prepare, release, minimize, equivalent: backend.equivalent, lock };
    Ok(Backend::new(&name, &text(backend.summary), move || solver.clone()))
}
