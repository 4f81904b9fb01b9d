//! The memory that is free, for refusing what would not fit.

use std::path::{Path, PathBuf};

/// The bytes that this process may still take, within any limit of the job or the container, if
/// Linux tells. `root` holds `proc` and `sys`.
pub fn free_memory(root: &Path) -> Option<usize> {
    let number_after = |file: &str, label: &str| -> Option<usize> {
        let text = std::fs::read_to_string(root.join(file)).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let available = number_after("proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes << 10);
    let addresses = number_after("proc/self/limits", "Max address space").map(|limit| {
        limit.saturating_sub(number_after("proc/self/status", "VmSize:").unwrap_or(0) << 10)
    });
    let of_group = |file: PathBuf| std::fs::read_to_string(file).ok()?.trim().parse().ok();
    let of_groups = group_limit_files(root).into_iter().filter_map(of_group);
    of_groups.chain(available).chain(addresses).min()
}

/// Those of this process's control groups and of their parents, in version 2 or in version 1.
fn group_limit_files(root: &Path) -> Vec<PathBuf> {
    let mut files = vec![];
    for line in std::fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default().lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<&str>>()[..] else {
            continue;
        };
        let name = match controllers {
            "" => "memory.max",
            _ if controllers.split(',').any(|one| one == "memory") => "memory.limit_in_bytes",
            _ => continue,
        };
        let mount = root.join("sys/fs/cgroup").join(controllers);
        let folders = Path::new(group.trim_start_matches('/')).ancestors();
        files.extend(folders.map(|folder| mount.join(folder).join(name)));
    }
    files
}
