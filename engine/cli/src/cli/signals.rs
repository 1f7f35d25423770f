//! Ending on a signal with no unfinished file left.

use super::status::Status;

/// Installs the handler. During a benchmark, the first signal only asks it to stop and save what it
/// has measured, and the second ends the process.
pub fn handle(is_benchmark: bool) {
    // The handler takes over SIGHUP too. Under `nohup` that signal was ignored, and must stay so.
    let is_under_nohup = ignore_hangup();

    // Without a handler the process still ends on a signal, and only a hidden temporary file stays.
    _ = ctrlc::set_handler(move || {
        if is_benchmark {
            let was_asked_before = nerode_bench::interrupt();
            if !was_asked_before {
                return;
            }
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
