//! Every truncation and every flipped bit of a small file, through each way of reading one.

use std::collections::HashSet;

use lzmakit_testkit::damaged_copies;

use crate::sandbox::*;

/// A directory of the damaged copies of one file, each with the suffix `.z`.
struct Wreckage {
    dir: Sandbox,
    names: Vec<String>,
}

impl Wreckage {
    fn of(packed: &[u8]) -> Self {
        let (mut dir, mut names) = (Sandbox::new(), Vec::new());
        for (name, bytes) in damaged_copies(packed) {
            dir = dir.with(format!("{name}.z"), bytes);
            names.push(name);
        }
        Self { dir, names }
    }

    /// Runs over all copies; returns the names of those that were refused, and the output.
    #[track_caller]
    fn run(&self, arguments: &str) -> (HashSet<String>, Vec<u8>) {
        let list: String = self.names.iter().map(|name| format!("{name}.z\n")).collect();
        let run =
            self.dir.feed(&format!("{arguments} --files"), list.as_bytes()).fails("cut20.z: ");
        let messages = String::from_utf8(run.0.stderr).unwrap();
        let subject = |line: &str| Some(line.split_once(".z: ")?.0.rsplit_once(' ')?.1.to_owned());
        let refused: HashSet<_> = messages.lines().map(|line| subject(line).expect(line)).collect();
        let mut cuts = self.names.iter().filter(|name| name.starts_with("cut"));
        assert_eq!(cuts.find(|name| !refused.contains(*name)), None, "{arguments}");
        (refused, run.0.stdout)
    }
}

#[test]
fn a_damaged_file_is_refused_and_kept_or_gives_the_right_bytes() {
    let plain = text(60);
    for (format, reading, has_check) in [
        ("-F xz", "", true),
        ("-F lzip", "", true),
        ("-F lzma", "", false),
        ("-F raw --lzma2", "-F raw --lzma2", false),
    ] {
        let wreckage = Wreckage::of(&filter(format, &plain));
        let (failed_the_test, _) = wreckage.run(&format!("-t -T1 {reading}"));
        let (refused, _) = wreckage.run(&format!("-d -T2 --no-sync -S .z {reading}"));
        assert_eq!(refused, failed_the_test, "{format}");
        let Wreckage { dir, names } = wreckage;
        for name in names {
            let is_refused = refused.contains(&name);
            assert_eq!(dir.path(format!("{name}.z")).exists(), is_refused, "{format} {name}");
            assert_eq!(dir.path(&name).exists(), !is_refused, "{format} {name}");
            assert!(is_refused || !has_check || dir.read(&name) == plain, "{format} {name}");
        }
    }
}

#[test]
fn a_range_of_a_damaged_file_is_refused_or_right() {
    let plain = text(60);
    for format in ["xz", "lzip"] {
        let wreckage = Wreckage::of(&filter(&format!("-F {format}"), &plain));
        let (refused, output) = wreckage.run("-dc --range=7:9");
        assert_eq!(output, plain[7..16].repeat(wreckage.names.len() - refused.len()), "{format}");
    }
}

#[test]
fn a_damaged_file_is_listed_with_the_right_size_or_not_at_all() {
    let wreckage = Wreckage::of(&xz(&text(60)));
    let (refused, output) = wreckage.run("--robot -lvv");
    let listing = String::from_utf8(output).unwrap();
    let files = listing.lines().filter(|line| line.starts_with("file\t"));
    let sizes: Vec<_> = files.map(|line| line.split('\t').nth(4).unwrap()).collect();
    // A listing does not read the data, so flips there pass.
    assert!(!sizes.is_empty());
    assert_eq!(sizes, vec!["60"; wreckage.names.len() - refused.len()]);
}
