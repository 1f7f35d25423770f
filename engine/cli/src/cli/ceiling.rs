//! Enforces `--memory` in the allocator, where no command can forget it.
//!
//! Readers and algorithms count what they hold, and refuse one automaton while the rest go on. This
//! module catches what they overlook: an allocation that would take the process past the limit ends
//! it with an error, and leaves no unfinished file behind.

use std::cell::Cell;
use std::io::{Read, Write};
use std::sync::atomic::{AtomicIsize, Ordering};

use crate::cli::status::Status;

/// A thread adds its own count to the shared one when it has changed by this many bytes, so that
/// most allocations touch no shared memory.
const REPORT_AFTER: isize = 1 << 16;
/// Resident memory must stay this far below the limit, since allocations are checked only when a
/// thread reports.
const MARGIN: isize = 16 * REPORT_AFTER;
/// About what is resident and was never allocated: code, stacks and the allocator's own tables.
const UNCOUNTED: isize = 12 << 20;

static LIMIT: AtomicIsize = AtomicIsize::new(isize::MAX);
static ALLOCATED: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

/// Sets the limit for the whole process.
pub fn set(bytes: usize) {
    LIMIT.store(bytes.try_into().unwrap_or(isize::MAX), Ordering::Relaxed);
}

/// Counts bytes that are about to be allocated, or that are freed if the number is negative.
#[inline]
pub fn count(bytes: isize) {
    let unreported = UNREPORTED.get() + bytes;
    if unreported.abs() < REPORT_AFTER {
        UNREPORTED.set(unreported)
    } else {
        report(unreported, bytes)
    }
}

/// Adds a thread's count to the shared one, and checks the allocation of `bytes` against the limit.
#[cold]
fn report(unreported: isize, bytes: isize) {
    UNREPORTED.set(0);
    let allocated = ALLOCATED.fetch_add(unreported, Ordering::Relaxed) + unreported;
    let limit = LIMIT.load(Ordering::Relaxed);

    // Both the allocated and the resident memory must be too much. Memory that is allocated need
    // not be resident, and what a plugin allocates is resident but is not held to the limit.
    if bytes > 0 && allocated > limit - UNCOUNTED {
        let resident = resident_bytes().unwrap_or(allocated - bytes);
        if resident + bytes + MARGIN > limit {
            exit_over_limit(limit);
        }
    }
}

fn exit_over_limit(limit: isize) -> ! {
    // Cleaning up may allocate, and must not come back here.
    set(usize::MAX);
    _ = writeln!(
        std::io::stderr(),
        "nerode: this needs more than the {} MiB of memory that it may use; raise --memory",
        limit >> 20
    );
    nerode_formats::abandon_unfinished_files();
    std::process::exit(Status::Trouble as i32)
}

/// The resident memory of the process, which is known only on Linux. It is called from the
/// allocator, so it allocates nothing.
fn resident_bytes() -> Option<isize> {
    let mut buffer = [0; 4096];
    let mut file = std::fs::File::open("/proc/self/status").ok()?;
    let length = file.read(&mut buffer).ok()?;
    let status = buffer[..length].utf8_chunks().next()?.valid();

    let (_, rest) = status.split_once("VmRSS:")?;
    let kibibytes: isize = rest.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}
