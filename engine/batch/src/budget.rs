//! How the memory of a run is divided.

use std::io;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use nerode_automata::{Automaton, Limits, Refusal, Setting};

/// The program itself, its stacks and its buffers.
const FIXED: usize = 10 << 20;
const FOR_EACH_THREAD: usize = 3 << 20;

/// What is left after the fixed costs is divided in eighths: three for the sink, such as the table
/// of languages; one for all workers together; one for pieces and results in the queues. The rest,
/// with whatever the sink is not using, is for one automaton at a time that is too large for a
/// worker's share.
#[derive(Debug)]
pub(crate) struct Budget {
    pub threads: usize,
    eighth: usize,
    limits: Limits,
    held_by_sink: AtomicUsize,
    /// Held by the one test at a time that is tried again with the exclusive limits.
    retry_lock: Mutex<()>,
}

impl Budget {
    pub fn new(memory: usize, threads: usize, limits: Limits) -> Self {
        // Threads that the memory cannot feed are not started.
        let threads = threads.min(memory / 4 / FOR_EACH_THREAD).max(1);
        let eighth = (memory.saturating_sub(FIXED + threads * FOR_EACH_THREAD) / 8).max(1 << 20);
        Self {
            threads,
            eighth,
            limits,
            held_by_sink: AtomicUsize::new(0),
            retry_lock: Mutex::default(),
        }
    }

    /// The limits for an automaton that runs beside others. Its time counts from now.
    pub fn shared(&self) -> Limits {
        self.limits
            .with_max_bytes(self.limits.max_bytes.min(self.eighth / self.threads))
            .restarted()
    }

    /// The limits for an automaton that was too large for that.
    pub fn exclusive(&self) -> Limits {
        let free = (6 * self.eighth).saturating_sub(self.held_by_sink.load(Ordering::Relaxed));
        self.limits
            .with_max_bytes(self.limits.max_bytes.min(free))
            .restarted()
    }

    pub fn sink(&self) -> usize {
        3 * self.eighth
    }

    /// Notes the bytes of the inputs that a job holds together, and refuses too many.
    pub fn hold_all(&self, bytes: usize) -> io::Result<()> {
        self.set_held_by_sink(bytes);
        if bytes > self.sink() {
            return Err(io::Error::other(format!(
                "the automata do not fit in memory together, as this command needs; raise {memory}, or `dedup` them first",
                memory = Setting::Memory
            )));
        }
        Ok(())
    }

    /// Runs a test within a thread's share of memory. If that is too little, the test runs again
    /// with the exclusive limits, which only one test at a time may do.
    pub fn with_enough_memory<T: Send>(
        &self,
        test: impl Fn(&Limits) -> Result<T, Refusal> + Sync,
    ) -> Result<T, Refusal> {
        match test(&self.shared()) {
            // A thread of the pool that waits takes up other tests, which could want the lock that
            // it holds. So the retry gets a thread of its own.
            Err(Refusal::Memory(_)) => std::thread::scope(|scope| {
                let retry = scope.spawn(|| {
                    let _guard = self.retry_lock.lock();
                    test(&self.exclusive())
                });
                retry
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }),
            outcome => outcome,
        }
    }

    pub fn set_held_by_sink(&self, bytes: usize) {
        self.held_by_sink.store(bytes, Ordering::Relaxed);
    }

    /// What a spool may hold before it goes to disk.
    pub fn spool(&self) -> usize {
        (self.eighth / 4).min(8 << 20)
    }

    pub fn queues(&self) -> usize {
        self.eighth
    }

    /// The limits for the text or the block of one automaton.
    pub fn for_piece(&self) -> Limits {
        self.limits.with_max_bytes(self.eighth)
    }
}

/// What holding an automaton costs beside its tables: a dozen small allocations, and room in lists that double.
pub(crate) const OVERHEAD_OF_HELD: usize = 1024;

/// The memory that minimizing an automaton can take. The factors cover Hopcroft's algorithm, the
/// input, the result and its encoding.
pub(crate) fn weight(automaton: &Automaton) -> usize {
    64 * automaton.states() + 32 * automaton.transitions()
}

/// Refuses an automaton whose minimization could pass the limit on memory.
pub(crate) fn admit(automaton: &Automaton, limits: &Limits) -> Result<(), Refusal> {
    limits.admit(0, weight(automaton))
}

/// Half of what is [offered](offered_memory).
pub fn default_memory() -> usize {
    usize::try_from(offered_memory() / 2).unwrap_or(usize::MAX)
}

/// What the machine offers this process: all it has, or what its control group or its `ulimit` allows.
pub fn offered_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let installed = Some(system.total_memory())
        .filter(|&bytes| bytes > 0)
        .unwrap_or(4 << 30);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let allowed = [
        cgroup_limit(&groups, Path::new("/sys/fs/cgroup")),
        resource_limit(&limits),
    ];
    let allowed = allowed.into_iter().flatten().min().unwrap_or(u64::MAX);
    installed.min(allowed)
}

/// The lesser of the soft limits on address space and on data.
fn resource_limit(limits: &str) -> Option<u64> {
    let soft = |line: &str| {
        line.strip_prefix("Max address space")
            .or(line.strip_prefix("Max data size"))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    limits.lines().filter_map(soft).min()
}

/// The least limit of the process's groups and of those above them, in either version of cgroups.
fn cgroup_limit(groups: &str, root: &Path) -> Option<u64> {
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (folder, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers
                .split(',')
                .any(|controller| controller == "memory") =>
            {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read = |group: &Path| {
            std::fs::read_to_string(folder.join(group).join(file))
                .ok()?
                .trim()
                .parse()
                .ok()
        };
        Path::new(group.trim_start_matches('/'))
            .ancestors()
            .filter_map(read)
            .min()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_above_the_group_counts() {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        };
        write("slurm/job/step/memory.max", "max\n");
        write("slurm/job/memory.max", "2000\n");
        write("slurm/memory.max", "9000\n");
        write("memory/old/memory.limit_in_bytes", "700\n");
        assert_eq!(
            cgroup_limit("0::/slurm/job/step\n", root.path()),
            Some(2000)
        );
        assert_eq!(
            cgroup_limit("5:cpu:/slurm\n4:blkio,memory:/old\n", root.path()),
            Some(700)
        );
        assert_eq!(cgroup_limit("0::/\n", root.path()), None);
    }
}
