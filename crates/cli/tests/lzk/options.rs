//! Spellings, order, and the environment.

use std::process::Command;

use crate::sandbox::*;

/// The first chain, as `-vv` shows it.
fn chain(command: &mut Command) -> String {
    let run = Outcome::of(command.arg("-vv")).exits(0, "Filter chain: ");
    let messages = String::from_utf8(run.0.stderr).unwrap();
    messages.lines().find_map(|line| line.split_once("Filter chain: ")).unwrap().1.to_owned()
}

#[test]
fn levels_and_chains_override_each_other_in_order() {
    for (arguments, expected) in [
        ("", "--lzma2=preset=6,dict=8MiB"),
        ("-e -9 -1", "--lzma2=preset=1e,dict=1MiB"),
        ("--best --fast", "--lzma2=preset=0,dict=256KiB"),
        ("-2e --x86 --lzma2", "--x86 --lzma2=preset=6,dict=8MiB"),
        ("--x86 --lzma2=lc=1 -2", "--lzma2=preset=2,dict=2MiB"),
        ("-2 --lzma2=preset=1 -e", "--lzma2=preset=6e,dict=8MiB"),
        ("--x86 --filters=3e", "--lzma2=preset=3e,dict=4MiB"),
        (
            "--filters=x86--lzma2 --delta --lzma2=preset=0",
            "--delta=dist=1 --lzma2=preset=0,dict=256KiB",
        ),
        ("-F lzma --lzma1=pb=0,mf=bt4", "--lzma1=preset=6,dict=8MiB,lc=3,lp=0,pb=0,mf=bt4"),
    ] {
        assert_eq!(chain(&mut Sandbox::new().command(arguments)), expected, "{arguments}");
    }
}

#[test]
fn the_environment_comes_first_and_names_no_files() {
    let dir = Sandbox::new();
    let with_environment = |arguments, defaults, opt| {
        chain(dir.command(arguments).env("XZ_DEFAULTS", defaults).env("XZ_OPT", opt))
    };
    assert_eq!(with_environment("", " -1\t-e\nstray", ""), "--lzma2=preset=1e,dict=1MiB");
    assert_eq!(with_environment("", "-1", "-T 1 -2"), "--lzma2=preset=2,dict=2MiB");
    assert_eq!(with_environment("-3", "-1", "-2"), "--lzma2=preset=3,dict=4MiB");
    Outcome::of(dir.command("").env("XZ_OPT", "--nope")).fails("XZ_OPT: Unknown option '--nope'");
}

#[test]
fn abbreviations_mean_what_they_mean_to_xz() {
    let two_streams = [xz(b"one"), xz(b"two")].concat();
    assert_eq!(filter("--dec --std --th 1 --form=xz", &two_streams), b"onetwo");
    assert_eq!(filter("--unc --si", &two_streams), b"one");
    assert_eq!(filter("-d --single", &two_streams), b"one");
    assert_eq!(filter("-d --ra=2:2", &two_streams), b"et");
    Sandbox::new().run("--de").fails("could mean --decompress, --delta");
}

#[test]
fn options_may_follow_files_until_a_double_dash() {
    let dir = Sandbox::new().with("a", "1").with("-k", "2");
    dir.run("a -kT1 -- -k").succeeds();
    assert_eq!(dir.names(), "-k -k.xz a a.xz");
    Outcome::of(dir.command("-f a -k").env("POSIXLY_CORRECT", "1")).succeeds();
    assert_eq!(dir.names(), "-k.xz a.xz");
}

#[test]
fn a_bad_option_is_named_before_any_file_is_touched() {
    let dir = Sandbox::new().with("a", "data");
    for (arguments, message) in [
        ("-r", "Unknown option '-r'"),
        ("--keep=yes", "--keep: takes no value"),
        ("-T", "--threads: needs N"),
        ("-T=2", "--threads: '=2' is not a whole number"),
        ("-T 16385", "outside the range 0 to 16384"),
        ("-M 101%", "outside the range 1 to 100"),
        ("-F gzip", "'gzip' is not one of auto, xz"),
        ("-S a/b", "--suffix"),
        ("--lzma2=dict=1k", "--lzma2: dict: '1k' is outside"),
        ("--lzma2=lc=4,lp=1", "add up to at most 4"),
        ("--x86", "must end with lzma2"),
        ("--arm=start=1 --lzma2", "offset"),
        ("--lzma1", ".xz cannot hold LZMA1"),
        ("-F lzma --x86 --lzma1", "no other filter"),
        ("-F lzip --lzma1=lc=0", "lc"),
        ("-F raw --lzma2", "give one with -S"),
        ("--x86 --lzma2 --flush-timeout=5", "cannot flush"),
        ("--robot", "--robot goes with --list"),
    ] {
        dir.run(&format!("a {arguments}")).fails(message);
        assert_eq!(dir.names(), "a");
    }
}

#[test]
fn quiet_hides_messages_but_not_the_status() {
    let dir = Sandbox::new().with("a.xz", "data");
    dir.run("-q a.xz").warns("");
    dir.run("-qQ a.xz").succeeds();
    dir.run("-qQ missing").fails("missing");
    dir.run("-qqQ missing").fails("");
}

#[test]
fn verbose_reports_sizes_and_ratio() {
    let packed = xz(&[b'x'; 1000]);
    let line = format!("a.xz: {0} B / 1000 B = 0.{0:03}", packed.len());
    Sandbox::new().with("a.xz", packed).run("-tv a.xz").exits(0, &line);
}
