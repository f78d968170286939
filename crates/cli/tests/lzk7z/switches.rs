use crate::support::Sandbox;

#[test]
fn wrong_usage_is_never_ignored() {
    let dir = Sandbox::with(&["a"]);
    let switches = "-z -bsx1 -aox -mx10 -mx=fast -mfoo=1 -m0=deflate64 -m0=zstd -m0=lzma2:q=1 -md=1k -md=40 \
        -mlc=4:lp=4 -mf=delta:0 -ms=5x -mhe -mhe=yes -mmt=many -v0 -v1x -tzip -o -x -xq!a -so -si \
        -scs999 -sccUTF-16LE -scrcX -up2 -uq -mb0:1 -m0=ppmd:o1 --max-output=big --max-speed=1 -";
    for switch in switches.split_whitespace() {
        dir.fail(&format!("a x.7z a {switch}"), 7, "lzk7z --help");
    }
    for line in ["q x.7z", "a", "-y", "d x.7z", "x x.7z -si", "a x.zip a"] {
        dir.fail(line, 7, "lzk7z --help");
    }
    assert_eq!(dir.children(""), "a");
    assert!(dir.succeed("--help").starts_with("Usage: lzk7z"));
}

#[test]
fn method_switches_reach_the_archive() {
    let dir = Sandbox::with(&["a.c", "b.c"]);
    dir.write("c.h", "0123456789".repeat(10_000));
    for (number, (switches, methods, blocks)) in [
        ("", "LZMA2:17", 1),
        ("-mx=0", "Copy", 3),
        ("-mx0 -ms=on", "Copy", 1),
        ("-MD=64K -mx1", "LZMA2:16", 1),
        ("-md14 -ms=off", "LZMA2:14", 3),
        ("-m0=LZMA:d=15:lc=8:pb0 -ms=2f", "LZMA:15:lc8:pb0", 2),
        ("-m0=BCJ -m1=LZMA2 -ms=e -mmt=off", "BCJ LZMA2:17", 2),
        ("-m0=PPMd -mo=5 -mmem=1m", "PPMD:o5:mem20", 1),
        ("-m0=Delta:2 -m1=Deflate -m2=BZip2", "Delta:2 Deflate BZip2", 1),
        (
            "-m0=BCJ2 -m1=Copy -m2=BZip2 -m3=Deflate -mb0:1 -mb0s1:3 -mb0s2:2 -ms=on",
            "BCJ2 Copy Deflate BZip2",
            1,
        ),
        ("-mf=Delta:4 -ms=1k -mmt3", "Delta:4 LZMA2:17", 2),
    ]
    .into_iter()
    .enumerate()
    {
        dir.succeed(&format!("a {number}.7z *.? {switches}"));
        let archive = dir.archive(&format!("{number}.7z"));
        let found = (archive.entry("c.h").unwrap().methods(), archive.block_count());
        assert_eq!(found, (methods.into(), blocks), "{switches}");
    }
    dir.succeed("a timeless.7z a.c -mtm=off");
    assert_eq!(dir.archive("timeless.7z").entry("a.c").unwrap().modified(), None);
}

#[test]
fn limits_are_refused_by_name() {
    let dir = Sandbox::with(&["first", "second"]);
    dir.succeed("a x.7z -pw");
    dir.fail("l x.7z --max-entries=1", 2, "2 entries, but the limit is 1");
    dir.fail("l x.7z --max-header=100b", 2, "the limit is 100");
    dir.fail("t x.7z -pw --max-output=10", 2, "11 bytes are needed");
    dir.fail("t x.7z -pw --max-key-rounds=1000", 2, "524288 rounds");
    dir.fail("t x.7z -pw -mmemuse=1k", 2, "the limit is 1024");
    dir.fail("a y.7z first -mmemuse=1m", 2, "the limit is 1048576");
}
