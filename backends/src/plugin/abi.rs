//! The types of `include/nerode_plugin.h`, which documents them.

use std::ffi::{c_char, c_int, c_void};

pub const NOT_THREAD_SAFE: u32 = 1;
pub const DECLINED: c_int = -1;

#[repr(C)]
#[derive(Default)]
pub struct Dfa {
    pub states: u32,
    pub symbols: u32,
    pub start: u32,
    pub accepting: *const u8,
    pub offsets: *const u32,
    pub labels: *const u32,
    pub targets: *const u32,
}

#[repr(C)]
pub struct Nfa {
    pub states: u32,
    pub symbols: u32,
    pub initial_count: u32,
    pub initial: *const u32,
    pub accepting: *const u8,
    pub offsets: *const u32,
    pub labels: *const u32,
    pub targets: *const u32,
}

#[repr(C)]
#[derive(Default)]
pub struct Word {
    pub length: u32,
    pub labels: *const u32,
}

pub type Prepare<View> = unsafe extern "C" fn(*const View) -> *mut c_void;
pub type Release = unsafe extern "C" fn(*mut c_void);
pub type Minimize = unsafe extern "C" fn(*mut c_void) -> c_int;
pub type Describe = unsafe extern "C" fn(*mut c_void, *mut Dfa) -> c_int;
pub type Decide = unsafe extern "C" fn(*mut c_void, *mut c_void) -> c_int;
pub type Witness = unsafe extern "C" fn(*mut c_void, *mut c_void, *mut Word) -> c_int;

/// `nerode_backend`, or the fields that `nerode_nfa_backend` starts with.
#[repr(C)]
pub struct Backend<View> {
    pub name: *const c_char,
    pub summary: *const c_char,
    pub flags: u32,
    pub prepare: Option<Prepare<View>>,
    pub release: Option<Release>,
    pub minimize: Option<Minimize>,
    pub result: Option<Describe>,
    pub equivalent: Option<Decide>,
}

#[repr(C)]
pub struct NfaBackend {
    pub common: Backend<Nfa>,
    pub included: Option<Decide>,
    pub witness: Option<Witness>,
}

#[repr(C)]
pub struct Plugin<Backend> {
    pub abi_version: u32,
    pub backend_count: u32,
    pub backends: *const Backend,
}

pub type Entry<Backend> = unsafe extern "C" fn() -> *const Plugin<Backend>;

/// The description of a backend in one version of the interface.
pub trait Interface: 'static {
    const VERSION: u32;
    const ENTRY: &str;
}

impl Interface for Backend<Dfa> {
    const VERSION: u32 = 1;
    const ENTRY: &str = "nerode_plugin_entry";
}

impl Interface for NfaBackend {
    const VERSION: u32 = 2;
    const ENTRY: &str = "nerode_nfa_plugin_entry";
}
