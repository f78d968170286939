//! The memory limits of Linux's control groups, which is how containers and systemd limit memory.
//! A process that exceeds one is killed.

use std::fs;
use std::path::{Path, PathBuf};

/// Version 1 writes "no limit" as a number close to 2^63.
const NO_LIMIT: u64 = 1 << 62;

/// What differs between the two versions of cgroups.
struct Version {
    /// As `/proc/self/cgroup` names the hierarchy.
    controller: &'static str,
    file_system: &'static str,
    usual_mount_point: &'static str,
    limit_files: &'static [&'static str],
    /// The fields of `memory.stat` that count memory which the kernel cannot simply drop.
    used_fields: [&'static str; 2],
}

const VERSIONS: [Version; 2] = [
    Version {
        controller: "memory",
        file_system: "cgroup",
        usual_mount_point: "sys/fs/cgroup/memory",
        limit_files: &["memory.limit_in_bytes"],
        used_fields: ["total_rss", "total_shmem"],
    },
    Version {
        controller: "",
        file_system: "cgroup2",
        usual_mount_point: "sys/fs/cgroup",
        // Above `memory.high` a process is not killed, but slowed almost to a stop.
        limit_files: &["memory.max", "memory.high"],
        used_fields: ["anon", "shmem"],
    },
];

/// The least memory that is left in this process's group or any above it; `None` if none has a
/// limit. `root` is the root of the file system.
pub(super) fn room(root: &Path) -> Option<u64> {
    let memberships = fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let rooms = VERSIONS.iter().filter_map(|version| {
        let (mount_point, group) = version.locate(root, version.group_in(&memberships)?);
        group.ancestors().filter_map(|group| version.room_in(&mount_point.join(group))).min()
    });
    rooms.min()
}

impl Version {
    /// The path of our group, from lines such as `4:cpu,memory:/path`.
    fn group_in<'a>(&self, memberships: &'a str) -> Option<&'a Path> {
        memberships.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            let is_ours = controllers.split(',').any(|name| name == self.controller);
            is_ours.then(|| relative(path))
        })
    }

    /// Where the hierarchy is mounted, and the path of `group` from there.
    fn locate<'a>(&self, root: &Path, group: &'a Path) -> (PathBuf, &'a Path) {
        let usual = root.join(self.usual_mount_point);
        // The list of mounts can be long, so it is read only when the usual place fails.
        if usual.join(group).is_dir() {
            return (usual, group);
        }
        let mounts = fs::read_to_string(root.join("proc/self/mountinfo")).unwrap_or_default();
        let mounted = mounts.lines().find_map(|line| {
            let (mounted_group, mount_point) = self.parse_mount(line)?;
            Some((root.join(mount_point), group.strip_prefix(mounted_group).ok()?))
        });
        mounted.unwrap_or((usual, group))
    }

    /// The group that is mounted and its mount point, if this line of `mountinfo` is about us.
    fn parse_mount<'a>(&self, line: &'a str) -> Option<(&'a Path, &'a Path)> {
        let (mount, file_system) = line.split_once(" - ")?;
        let (mut mount, mut file_system) = (mount.split(' ').skip(3), file_system.split(' '));
        let (kind, options) = (file_system.next()?, file_system.nth(1)?);
        let has_controller =
            self.controller.is_empty() || options.split(',').any(|name| name == self.controller);
        let paths = (relative(mount.next()?), relative(mount.next()?));
        (kind == self.file_system && has_controller).then_some(paths)
    }

    fn room_in(&self, directory: &Path) -> Option<u64> {
        let read = |name: &str| fs::read_to_string(directory.join(name)).ok();
        let limits = self.limit_files.iter().filter_map(|name| read(name)?.trim().parse().ok());
        let limit: u64 = limits.filter(|&limit| limit < NO_LIMIT).min()?;
        let statistics = read("memory.stat").unwrap_or_default();
        let used = statistics.lines().filter_map(|line| {
            let (field, bytes) = line.split_once(' ')?;
            bytes.parse::<u64>().ok().filter(|_| self.used_fields.contains(&field))
        });
        Some(used.fold(limit, u64::saturating_sub))
    }
}

fn relative(path: &str) -> &Path {
    Path::new(path.trim_start_matches('/'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        room(root.path())
    }

    #[test]
    fn the_tightest_group_above_the_process_counts_less_what_it_uses() {
        let files = [
            ("proc/self/cgroup", "0::/pod/app\n"),
            ("sys/fs/cgroup/pod/app/memory.max", "max\n"),
            ("sys/fs/cgroup/pod/app/memory.high", "900\n"),
            ("sys/fs/cgroup/pod/memory.max", "1000\n"),
            ("sys/fs/cgroup/pod/memory.stat", "anon 300\nfile 600\nshmem 20\nanon_thp 100\n"),
        ];
        assert_eq!(room_with(&files), Some(680));
        assert_eq!(room_with(&files[..3]), Some(900));
        assert_eq!(room_with(&files[..2]), None);
        assert_eq!(room_with(&[]), None);
    }

    #[test]
    fn version_1_has_its_own_files() {
        let files = [
            ("proc/self/cgroup", "5:cpu:/other\n4:blkio,memory:/job\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "1000\n"),
            ("sys/fs/cgroup/memory/job/memory.stat", "rss 1\ntotal_rss 100\n"),
        ];
        assert_eq!(room_with(&files), Some(900));
        assert_eq!(room_with(&files[..2]), None);
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_mount_point() {
        let files = [
            ("proc/self/cgroup", "4:memory:/docker/abc/step\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"),
            ("sys/fs/cgroup/memory/step/memory.limit_in_bytes", "500\n"),
            (
                "proc/self/mountinfo",
                "33 32 0:30 /docker/abc /sys/fs/cgroup/cpu ro - cgroup cgroup rw,cpu\n\
                 36 32 0:33 /docker/abc /sys/fs/cgroup/memory ro master:9 - cgroup none rw,memory\n",
            ),
        ];
        assert_eq!(room_with(&files), Some(500));
        assert_eq!(room_with(&files[..3]), Some(1000));
    }

    #[test]
    fn the_hierarchy_may_be_mounted_anywhere() {
        let files = [
            ("proc/self/cgroup", "0::/app\n"),
            ("proc/self/mountinfo", "42 32 0:39 / /cg rw - cgroup2 cgroup2 rw\n"),
            ("cg/app/memory.max", "1000\n"),
        ];
        assert_eq!(room_with(&files), Some(1000));
    }
}
