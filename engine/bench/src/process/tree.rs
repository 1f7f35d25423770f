//! A process together with those that it has started.

use std::process::{Child, Command};

use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

/// How often [`end_descendants`] looks for processes to kill before it gives up.
const MAX_KILL_ROUNDS: usize = 100;

/// Gives a child a process group of its own, which Ctrl-C at the terminal does not reach.
pub fn start_in_own_group(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
}

/// Kills a child that leads a process group of its own, and the rest of that group. The child must
/// not have been waited for, since its id may then belong to another process.
pub fn end_group(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::KILL,
    );
    _ = child.kill();
}

/// Makes this process the parent of any descendant whose own parent ends, so that
/// [`end_descendants`] still finds it. Only Linux can do that.
pub fn adopt_orphans() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
}

/// The resident memory of one process.
pub fn own_memory(id: u32) -> u64 {
    let id = Pid::from_u32(id);
    let mut system = System::new();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), true, memory_only());
    system.process(id).map_or(0, sysinfo::Process::memory)
}

/// The resident memory of all that a process has started.
pub fn memory_of_descendants(id: u32) -> u64 {
    descendants(&all_processes(), id)
        .iter()
        .map(|process| process.memory())
        .sum()
}

/// Kills all that a process has started.
pub fn end_descendants(id: u32) {
    // A descendant may start another between the listing and the killing, so this is repeated.
    for _ in 0..MAX_KILL_ROUNDS {
        let mut has_killed = false;
        for process in descendants(&all_processes(), id) {
            has_killed |= process.kill();
        }
        if !has_killed {
            return;
        }
    }
}

/// The most memory that this process has had resident. Only Linux tells it.
pub fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, rest) = status.split_once("VmHWM:")?;
    let kibibytes: u64 = rest.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}

/// The peak memory of the largest descendant that has ended and been waited for. A child's peak
/// includes what its parent had resident when it was started, so the figure is never below that.
#[allow(unsafe_code)]
pub fn peak_bytes_of_children() -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        // SAFETY: zeros are a valid `rusage`, and the call writes nothing else.
        let (status, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage), usage)
        };
        if status != 0 {
            return None;
        }
        let kibibytes = u64::try_from(usage.ru_maxrss).ok()?;
        Some(kibibytes << 10)
    }
    #[cfg(not(target_os = "linux"))]
    None
}

fn memory_only() -> ProcessRefreshKind {
    ProcessRefreshKind::nothing().without_tasks().with_memory()
}

fn all_processes() -> System {
    let mut system = System::new();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, memory_only());
    system
}

/// The descendants of a process that have not ended.
fn descendants(system: &System, id: u32) -> Vec<&sysinfo::Process> {
    let mut parents = vec![Pid::from_u32(id)];
    let mut found = Vec::new();
    while let Some(parent) = parents.pop() {
        let processes = system.processes().values();
        for child in processes.filter(|process| process.parent() == Some(parent)) {
            parents.push(child.pid());
            if child.status() != ProcessStatus::Zombie {
                found.push(child);
            }
        }
    }
    found
}
