//! Help, version, the man page and the completions.

use std::fs;
use std::path::Path;

use crate::sandbox::*;

fn page(arguments: &str) -> String {
    Sandbox::new().run(arguments).succeeds().text()
}

#[test]
fn the_shipped_man_page_and_completions_are_current() {
    let files = ["man/lzk.1", "completions/lzk.bash", "completions/_lzk", "completions/lzk.fish"];
    for (what, file) in ["man", "bash", "zsh", "fish"].into_iter().zip(files) {
        let shipped = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap();
        let is_current = shipped.lines().eq(page(&format!("--generate={what}")).lines());
        assert!(is_current, "run: cargo run -- --generate={what} > crates/cli/{file}");
    }
}

#[test]
fn help_fits_a_terminal_and_needs_no_valid_rest() {
    for arguments in ["-h --nope", "-H missing"] {
        let help = page(arguments);
        assert!(help.starts_with("Usage: lzk") && help.contains("-k, --keep"));
        assert!(help.lines().all(|line| line.len() < 80), "{help}");
    }
}

#[test]
fn scripts_can_test_the_version_as_for_xz() {
    assert!(page("--robot -V").starts_with("XZ_VERSION=50080002\nLIBLZMA_VERSION=50080002\n"));
    assert_eq!(page("-V"), format!("lzk (lzmakit) {}\n", env!("CARGO_PKG_VERSION")));
    assert!(page("--robot --filters-help").starts_with("lzma2:preset=<0-9[e]>,dict=<4KiB-"));
}
