//! Every truncation and every flipped bit of a small archive.

use std::collections::HashSet;
use std::fs;

use lzmakit_testkit::damaged_copies;

use crate::support::Desk;

#[test]
fn a_damaged_archive_is_named_and_leaves_no_wrong_file() {
    let desk = Desk::with(&["first", "second"]);
    desk.succeed("a -mx1 -mtm=off whole.7z");
    let mut names = Vec::new();
    for (name, bytes) in damaged_copies(&fs::read(desk.path("whole.7z")).unwrap()) {
        desk.write(&format!("in/{name}.7z"), bytes);
        names.push(name);
    }
    let refused_by = |line| -> HashSet<String> {
        let subject =
            |line: &str| Some(line.split_once(".7z: ")?.0.rsplit_once(['/', '\\'])?.1.into());
        desk.feed(line, "", 2).stderr.lines().map(|line| subject(line).expect(line)).collect()
    };
    let [listed, tested, extracted] = ["l in/*", "t in/*", "x in/* -oout/*"].map(refused_by);
    assert!(listed.is_subset(&tested) && tested == extracted);
    for name in names {
        let is_refused = extracted.contains(&name);
        assert!(is_refused || name.starts_with("flip"), "{name}");
        let target = format!("out/{name}");
        let left = if desk.path(&target).exists() { desk.children(&target) } else { String::new() };
        assert!(is_refused || left == "first second", "{name}");
        for file in left.split_whitespace() {
            assert_eq!(desk.read(&format!("{target}/{file}")), file, "{name}");
        }
    }
}
