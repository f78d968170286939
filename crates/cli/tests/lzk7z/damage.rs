//! Every truncation and every flipped bit of a small archive.

use std::collections::HashSet;
use std::fs;

use lzmakit_testkit::damaged_copies;

use crate::support::Sandbox;

#[test]
fn a_damaged_archive_is_named_and_leaves_no_wrong_file() {
    let dir = Sandbox::with(&["first", "second"]);
    dir.succeed("a -mx1 -mtm=off whole.7z");
    let mut names = Vec::new();
    for (name, bytes) in damaged_copies(&fs::read(dir.path("whole.7z")).unwrap()) {
        dir.write(&format!("in/{name}.7z"), bytes);
        names.push(name);
    }
    let refused_by = |line| -> HashSet<String> {
        let subject =
            |line: &str| Some(line.split_once(".7z: ")?.0.rsplit_once(['/', '\\'])?.1.into());
        let stderr = dir.feed(line, "", 2).stderr;
        // The others repeat these in 7-Zip's words.
        stderr
            .lines()
            .filter(|line| !line.starts_with("ERROR: "))
            .map(|line| subject(line).expect(line))
            .collect()
    };
    let [listed, tested, extracted] = ["l in/*", "t in/*", "x in/* -oout/*"].map(refused_by);
    assert!(listed.is_subset(&tested) && tested == extracted);
    for name in names {
        let is_refused = extracted.contains(&name);
        assert!(is_refused || name.starts_with("flip"), "{name}");
        let target = format!("out/{name}");
        let left = if dir.path(&target).exists() { dir.children(&target) } else { String::new() };
        assert!(is_refused || left == "first second", "{name}");
        for file in left.split_whitespace() {
            assert_eq!(dir.read(&format!("{target}/{file}")), file, "{name}");
        }
    }
}
