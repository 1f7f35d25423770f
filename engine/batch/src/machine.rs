//! How much memory the machine offers this process.

use std::path::Path;

/// What is assumed if the system does not tell how much memory it has.
const ASSUMED_MEMORY: u64 = 4 << 30;

/// Half of what is [offered](offered_memory).
pub fn default_memory() -> usize {
    usize::try_from(offered_memory() / 2).unwrap_or(usize::MAX)
}

/// What the machine offers this process: all it has, or what its control group or its `ulimit`
/// allows.
pub fn offered_memory() -> u64 {
    let installed = installed_memory();
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let allowed = [
        cgroup_limit(&groups, Path::new("/sys/fs/cgroup")),
        resource_limit(&limits),
    ];
    allowed.into_iter().flatten().fold(installed, u64::min)
}

fn installed_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    match system.total_memory() {
        0 => ASSUMED_MEMORY,
        bytes => bytes,
    }
}

/// The lesser of the soft limits on address space and on data.
fn resource_limit(limits: &str) -> Option<u64> {
    let soft_limit = |line: &str| {
        let columns = line
            .strip_prefix("Max address space")
            .or(line.strip_prefix("Max data size"))?;
        columns.split_whitespace().next()?.parse().ok()
    };
    limits.lines().filter_map(soft_limit).min()
}

/// The least limit of the process's groups and of those above them, in either version of cgroups.
fn cgroup_limit(groups: &str, root: &Path) -> Option<u64> {
    groups
        .lines()
        .filter_map(|line| hierarchy_limit(line, root))
        .min()
}

/// The least limit in one hierarchy, which a line `id:controllers:group` names.
fn hierarchy_limit(line: &str, root: &Path) -> Option<u64> {
    let (_id, rest) = line.split_once(':')?;
    let (controllers, group) = rest.split_once(':')?;
    let (folder, file) = if controllers.is_empty() {
        // Version 2 has one hierarchy for all controllers.
        (root.to_owned(), "memory.max")
    } else if controllers.split(',').any(|name| name == "memory") {
        (root.join("memory"), "memory.limit_in_bytes")
    } else {
        return None;
    };

    let limit_of = |group: &Path| {
        let text = std::fs::read_to_string(folder.join(group).join(file)).ok()?;
        text.trim().parse().ok()
    };
    let group = Path::new(group.trim_start_matches('/'));
    group.ancestors().filter_map(limit_of).min()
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
