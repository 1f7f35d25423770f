//! mimalloc, set up so that resident memory follows what is in use.
//!
//! By itself it asks for huge pages everywhere and keeps what is freed for a second. That triples
//! the memory of a stream, and breaks a small `--memory`. Here only large tables get huge pages,
//! which spare a third of the time on a million states.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};

use mimalloc::MiMalloc;

use crate::cli::ceiling;

const HUGE_PAGE: usize = 2 << 20;
/// `mi_option_purge_delay`, for which the bindings have no name.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;
/// How long freed memory is kept for reuse, in place of mimalloc's one second.
const KEEP_FREED_MILLISECONDS: i8 = 10;
/// Below this budget, huge pages are turned off. Some systems use them unasked, and a few of those
/// are a large part of a small budget.
#[cfg(target_os = "linux")]
const SMALL_BUDGET: usize = 512 << 20;

/// The allocator that a host of the command line must install, for `--memory` to hold.
pub struct Allocator;

/// Has freed memory go back to the system soon, which is the setting for an ordinary run.
pub fn keep_freed_memory_briefly() {
    keep_freed_memory_for(KEEP_FREED_MILLISECONDS);
}

fn keep_freed_memory_for(milliseconds: i8) {
    // SAFETY: it sets a number that mimalloc reads whenever it needs it.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, milliseconds.into()) }
}

/// Keeps resident memory as low as it can be, at some cost in time.
pub fn minimize_resident_memory(budget: usize) {
    keep_freed_memory_for(0);

    #[cfg(target_os = "linux")]
    if budget < SMALL_BUDGET {
        // SAFETY: it takes no pointer.
        unsafe { libc::prctl(libc::PR_SET_THP_DISABLE, 1usize, 0usize, 0usize, 0usize) };
    }
}

/// Asks the kernel to back a large block with huge pages, and returns the block.
#[inline]
fn with_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if size >= HUGE_PAGE && !block.is_null() {
        let offset = block.addr() % HUGE_PAGE;
        let length = (offset + size).next_multiple_of(HUGE_PAGE);
        // SAFETY: the advice changes no content, so it may reach past the block to whole huge
        // pages.
        unsafe {
            libc::madvise(
                block.wrapping_sub(offset).cast(),
                length,
                libc::MADV_HUGEPAGE,
            )
        };
    }
    block
}

// SAFETY: every call is passed on to mimalloc as it is.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ceiling::count(layout.size().cast_signed());
        // SAFETY: the caller's contract is mimalloc's.
        with_huge_pages(unsafe { MiMalloc.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        ceiling::count(layout.size().cast_signed());
        // SAFETY: as above.
        with_huge_pages(unsafe { MiMalloc.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        ceiling::count(size.cast_signed() - layout.size().cast_signed());
        // SAFETY: as above.
        with_huge_pages(unsafe { MiMalloc.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        ceiling::count(-layout.size().cast_signed());
        // SAFETY: as above.
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
