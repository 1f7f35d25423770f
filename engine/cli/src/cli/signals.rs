//! Ending on a signal with no unfinished file left.

use super::status::Status;

/// With `stops_by_itself`, the first signal only asks the benchmark to save what it has.
pub fn handle(stops_by_itself: bool) {
    let is_under_nohup = ignore_hangup();
    // Without a handler the process still ends on a signal, and only a hidden temporary file stays.
    _ = ctrlc::set_handler(move || {
        if stops_by_itself && !nerode_bench::interrupt() {
            return;
        }
        nerode_formats::remove_unfinished_files();
        std::process::exit(Status::Interrupted as i32);
    });
    if is_under_nohup {
        ignore_hangup();
    }
}

/// Has the process ignore SIGHUP from now on, and tells whether it did before.
#[cfg(unix)]
#[allow(unsafe_code)]
fn ignore_hangup() -> bool {
    // SAFETY: ignoring a signal runs no code.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) == libc::SIG_IGN }
}

#[cfg(not(unix))]
fn ignore_hangup() -> bool {
    false
}
