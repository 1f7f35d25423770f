//! The types of `include/nerode_plugin.h`, which documents them.

use std::ffi::{c_char, c_int, c_void};

pub const VERSION: u32 = 1;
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

pub type Prepare = unsafe extern "C" fn(*const Dfa) -> *mut c_void;
pub type Release = unsafe extern "C" fn(*mut c_void);
pub type Minimize = unsafe extern "C" fn(*mut c_void) -> c_int;
pub type Describe = unsafe extern "C" fn(*mut c_void, *mut Dfa) -> c_int;
pub type Equivalent = unsafe extern "C" fn(*mut c_void, *mut c_void) -> c_int;

#[repr(C)]
pub struct Backend {
    pub name: *const c_char,
    pub summary: *const c_char,
    pub flags: u32,
    pub prepare: Option<Prepare>,
    pub release: Option<Release>,
    pub minimize: Option<Minimize>,
    pub result: Option<Describe>,
    pub equivalent: Option<Equivalent>,
}

#[repr(C)]
pub struct Plugin {
    pub abi_version: u32,
    pub backend_count: u32,
    pub backends: *const Backend,
}

pub type Entry = unsafe extern "C" fn() -> *const Plugin;
