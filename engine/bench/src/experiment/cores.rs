//! The cores that this process may use. Only on Linux can a thread be held to some.

/// The cores in the order in which to use them. One thread of each physical core comes first, since
/// two threads of one core slow each other down.
#[cfg(target_os = "linux")]
pub fn usable() -> Vec<usize> {
    use rustix::thread::{CpuSet, sched_getaffinity};

    let Ok(allowed) = sched_getaffinity(None) else {
        return (0..count()).collect();
    };
    let siblings = |core: usize| {
        std::fs::read_to_string(format!(
            "/sys/devices/system/cpu/cpu{core}/topology/thread_siblings_list"
        ))
        .ok()
    };
    let mut cores = physical_first(
        (0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core)),
        siblings,
    );
    // A control group can allow less time than its cores have.
    cores.truncate(count());
    cores
}

#[cfg(not(target_os = "linux"))]
pub fn usable() -> Vec<usize> {
    (0..count()).collect()
}

fn count() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Sorts the first thread of each physical core before any second one. `siblings` gives the same
/// text for the threads of one physical core, where that is known.
#[cfg(any(target_os = "linux", test))]
fn physical_first(
    cores: impl Iterator<Item = usize>,
    siblings: impl Fn(usize) -> Option<String>,
) -> Vec<usize> {
    let mut threads_seen = std::collections::HashMap::new();
    let mut ranked = Vec::new();
    for core in cores {
        let rank = match siblings(core) {
            Some(physical) => {
                let seen = threads_seen.entry(physical).or_insert(0usize);
                *seen += 1;
                *seen
            }
            None => 1,
        };
        ranked.push((rank, core));
    }

    ranked.sort_unstable();
    ranked.into_iter().map(|(_, core)| core).collect()
}

/// Holds this thread to some cores, and with it the threads and processes that it starts
/// afterwards.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn pin_this_thread(cores: &[usize]) {
    #[cfg(target_os = "linux")]
    {
        let mut set = rustix::thread::CpuSet::new();
        for &core in cores {
            set.set(core);
        }
        if let Err(error) = rustix::thread::sched_setaffinity(None, &set) {
            tracing::warn!("a job cannot be held to the cores {cores:?}: {error}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::physical_first;

    #[test]
    fn a_second_thread_of_a_core_comes_after_all_first_ones() {
        assert_eq!(
            physical_first(1..6, |core| Some((core / 2).to_string())),
            [1, 2, 4, 3, 5]
        );
        assert_eq!(physical_first(0..3, |_| None), [0, 1, 2]);
    }
}
