//! The last line of defence for `--memory`, in the allocator, where no command can forget it.
//!
//! Readers and algorithms count what they hold, and refuse an automaton by name while the rest go on.
//! Whatever they overlook ends here: an allocation that would take the process past the limit ends
//! it with an error, and with no unfinished file left.

use std::cell::Cell;
use std::io::{Read, Write};
use std::sync::atomic::{AtomicIsize, Ordering};

/// A thread passes on its count when that has changed by so much.
const GRAIN: isize = 1 << 16;
/// About what is resident and was never allocated: code, stacks and the allocator's own tables.
const UNCOUNTED: isize = 12 << 20;

static LIMIT: AtomicIsize = AtomicIsize::new(isize::MAX);
static ALLOCATED: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

pub fn set(bytes: usize) {
    LIMIT.store(bytes.try_into().unwrap_or(isize::MAX), Ordering::Relaxed);
}

/// Counts bytes that are about to be allocated, or with a minus sign that are freed.
#[inline]
pub fn count(bytes: isize) {
    let unreported = UNREPORTED.get() + bytes;
    if unreported.abs() < GRAIN {
        UNREPORTED.set(unreported)
    } else {
        report(unreported, bytes)
    }
}

#[cold]
fn report(unreported: isize, bytes: isize) {
    UNREPORTED.set(0);
    let (allocated, limit) = (
        ALLOCATED.fetch_add(unreported, Ordering::Relaxed) + unreported,
        LIMIT.load(Ordering::Relaxed),
    );
    // Both must be too much: room that is reserved need not be resident, and a plugin's memory is its own affair.
    if bytes > 0
        && allocated > limit - UNCOUNTED
        && resident().unwrap_or(allocated - bytes) + bytes + 16 * GRAIN > limit
    {
        set(usize::MAX);
        _ = writeln!(
            std::io::stderr(),
            "nerode: this needs more than the {} MiB of memory that it may use; raise --memory",
            limit >> 20
        );
        nerode_formats::abandon_unfinished_files();
        std::process::exit(2);
    }
}

/// Only Linux tells it. This allocates nothing.
fn resident() -> Option<isize> {
    let mut status = [0; 4096];
    let length = std::fs::File::open("/proc/self/status")
        .ok()?
        .read(&mut status)
        .ok()?;
    let (_, rest) = status[..length]
        .utf8_chunks()
        .next()?
        .valid()
        .split_once("VmRSS:")?;
    Some(rest.split_whitespace().next()?.parse::<isize>().ok()? << 10)
}
