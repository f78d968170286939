//! `*` and `?` in names.

use std::fs;
use std::path::{Component, Path, PathBuf};

/// Whether `name` matches `pattern`, in which `*` is any text and `?` any one character.
pub fn wildcard_matches(pattern: &str, name: &str) -> bool {
    let (mut pattern, mut name) = (pattern.chars(), name.chars());
    // Going back only to the latest `*` is enough, and keeps the time quadratic at worst.
    let mut fallback = None;
    loop {
        let (wanted, before) = (pattern.next(), name.clone());
        match (wanted, name.next()) {
            (None, None) => return true,
            (Some('*'), _) => (name, fallback) = (before.clone(), Some((pattern.clone(), before))),
            (Some(a), Some(b)) if a == '?' || a == b => {}
            _ => {
                let Some((after_star, resume)) = &mut fallback else { return false };
                if resume.next().is_none() {
                    return false;
                }
                (pattern, name) = (after_star.clone(), resume.clone());
            }
        }
    }
}

/// The paths that match, in order and ignoring case; or `pattern` itself if none does.
///
/// The shells of Windows leave this to the program. No name there can hold `*` or `?`, so it does
/// not matter whether they were quoted.
pub fn expand_wildcards(pattern: &Path) -> Vec<PathBuf> {
    let is_wild = |it: &Component| matches!(it, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']));
    let mut paths = vec![PathBuf::new()];
    for component in pattern.components() {
        paths = match is_wild(&component) {
            true => {
                paths.iter().flat_map(|directory| matching_children(directory, component)).collect()
            }
            false => paths.iter().map(|path| path.join(component)).collect(),
        };
    }
    paths.retain(|path| path.symlink_metadata().is_ok());
    paths.sort();
    if paths.is_empty() || !pattern.components().any(|it| is_wild(&it)) {
        vec![pattern.to_owned()]
    } else {
        paths
    }
}

fn matching_children(directory: &Path, pattern: Component) -> Vec<PathBuf> {
    let pattern = pattern.as_os_str().to_string_lossy().to_lowercase();
    let children = fs::read_dir(Path::new(".").join(directory)).into_iter().flatten().flatten();
    let names = children.map(|child| child.file_name());
    let matching =
        names.filter(|name| wildcard_matches(&pattern, &name.to_string_lossy().to_lowercase()));
    matching.map(|name| directory.join(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_expand_in_any_component_and_brackets_are_plain() {
        let root = tempfile::tempdir().unwrap();
        let paths =
            ["d1/a.txt", "d1/b[1].TXT", "d2/a.txt", "d2/c.log"].map(|name| root.path().join(name));
        for path in &paths {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        }
        let expand = |pattern: &str| expand_wildcards(&root.path().join(pattern));
        assert_eq!(expand("d?/*.txt"), paths[..3]);
        assert_eq!(expand("*/c.log"), paths[3..]);
        assert_eq!(expand("d1/b[1].*"), paths[1..2]);
        assert_eq!(expand("*.none"), [root.path().join("*.none")]);
    }
}
