//! A process together with those that it has started.

use std::process::{Child, Command};

use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

/// Gives a child a process group of its own, which Ctrl-C at the terminal does not reach.
pub fn start_in_own_group(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
}

/// Ends a child that was set apart and has not been waited for, with its group.
pub fn end_group(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::KILL,
    );
    _ = child.kill();
}

/// From now on a descendant whose parent ends stays a descendant of this process. Only Linux can do that.
pub fn adopt_orphans() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
}

/// The resident memory of one process.
pub fn own_memory(id: u32) -> u64 {
    let (mut system, id) = (System::new(), Pid::from_u32(id));
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), true, wanted());
    system.process(id).map_or(0, sysinfo::Process::memory)
}

/// The resident memory of all that a process has started.
pub fn memory_of_descendants(id: u32) -> u64 {
    descendants(&everyone(), id)
        .iter()
        .map(|process| process.memory())
        .sum()
}

pub fn end_descendants(id: u32) {
    // Any of them may start another while it is looked at.
    for _ in 0..100 {
        if descendants(&everyone(), id)
            .iter()
            .filter(|process| process.kill())
            .count()
            == 0
        {
            return;
        }
    }
}

/// The most memory that this process has had resident. Only Linux tells it.
pub fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: u64 = status
        .split_once("VmHWM:")?
        .1
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kibibytes << 10)
}

/// The same for the largest of the processes that this one has waited for, and that those have. A child counts
/// what its parent had resident when it was started, so no figure is below that.
#[allow(unsafe_code)]
pub fn peak_bytes_of_children() -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        // SAFETY: zeros are a valid `rusage`, and the call writes nothing else.
        let (status, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage), usage)
        };
        u64::try_from(usage.ru_maxrss)
            .ok()
            .filter(|_| status == 0)
            .map(|kibibytes| kibibytes << 10)
    }
    #[cfg(not(target_os = "linux"))]
    None
}

fn wanted() -> ProcessRefreshKind {
    ProcessRefreshKind::nothing().without_tasks().with_memory()
}

fn everyone() -> System {
    let mut system = System::new();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, wanted());
    system
}

/// Those that have not ended.
fn descendants(system: &System, id: u32) -> Vec<&sysinfo::Process> {
    let (mut parents, mut found) = (vec![Pid::from_u32(id)], Vec::new());
    while let Some(parent) = parents.pop() {
        for child in system
            .processes()
            .values()
            .filter(|process| process.parent() == Some(parent))
        {
            parents.push(child.pid());
            found.extend((child.status() != ProcessStatus::Zombie).then_some(child));
        }
    }
    found
}
