//! What is written, and that it is read back.

use lzmakit_testkit::{Rng, data};

use crate::sandbox::*;

#[test]
fn liblzma_reads_every_format_and_level() {
    for plain in [Vec::new(), vec![7], text(30_000)] {
        for format in ["xz", "lzma", "lzip"] {
            for level in ["-0", "-3", "-6", "-9e"] {
                let packed = filter(&format!("-F {format} {level}"), &plain);
                assert!(unpack(&packed) == plain, "{format} {level}");
                assert!(filter("-d", &packed) == plain, "{format} {level}");
            }
        }
    }
}

#[test]
fn every_filter_check_and_finder_reaches_the_file() {
    let plain = data::mixed(&mut Rng::new(3), 40_000);
    let branch = ["x86", "arm", "armthumb", "arm64", "riscv", "powerpc", "ia64", "sparc"];
    let flags = branch.map(|name| format!("--{name}")).into_iter();
    for flag in flags.chain(["--delta=dist=3 --arm=start=4KiB".to_owned()]) {
        let packed = filter(&format!("{flag} --lzma2=dict=64k"), &plain);
        assert_eq!(block_filters(&packed), [format!("{flag} --lzma2=dict=64KiB")]);
        assert!(unpack(&packed) == plain, "{flag}");
    }
    for (check, name) in [("none", "None"), ("crc32", "CRC32"), ("sha256", "SHA-256")] {
        let packed = filter(&format!("-C {check}"), &plain);
        assert_eq!(block_column(&packed, 9), [name]);
        assert!(unpack(&packed) == plain);
    }
    for finder in ["ladder", "hc2", "hc3", "hc4", "bt2", "bt3", "bt4"] {
        let packed = filter(&format!("--lzma2=mf={finder},nice=32,depth=9,mode=fast"), &plain);
        assert!(unpack(&packed) == plain, "{finder}");
    }
}

#[test]
fn threads_and_pipes_never_change_the_bytes() {
    let plain = data::mixed(&mut Rng::new(4), 2_500_000);
    let dir = Sandbox::new().with("a", &plain);
    for options in ["-0", "-0 --single-block", "-0 -F lzip", "-0 -F lzma"] {
        let packed = filter(&format!("{options} -T1"), &plain);
        for threads in ["", "-T+1", "-T3"] {
            dir.run(&format!("-c {options} {threads} a")).succeeds().prints(&packed);
        }
        for threads in ["-T1", "-T3"] {
            dir.feed(&format!("-d {threads}"), &packed).succeeds().prints(&plain);
        }
    }
}

#[test]
fn one_run_gives_each_file_the_bytes_it_would_get_alone() {
    let (a, b) = (text(50_000), noise(3000));
    let dir = Sandbox::new().with("a", &a).with("b", &b);
    for format in ["-F xz", "-F lzma", "-F lzip", "-e --auto-filter"] {
        let alone = [&a, &b, &a].map(|plain| filter(format, plain)).concat();
        dir.run(&format!("-c {format} a b a")).succeeds().prints(&alone);
    }
}

#[test]
fn one_run_reads_a_mix_of_formats() {
    let plain = text(5000);
    let dir = Sandbox::new().with("a", &plain).with("x", xz(&plain));
    let dir = dir.with("m", filter("-F lzma", &plain)).with("z", filter("-F lzip", &plain));
    dir.run("-dcf x x m m a z z x").succeeds().prints(&plain.repeat(8));
}

#[test]
fn blocks_end_where_they_are_told_to() {
    let plain = text(2_200_000);
    let sizes = |options: &str, len| block_sizes(&filter(&format!("-0 {options}"), &plain[..len]));
    assert_eq!(sizes("", plain.len()), [1 << 20, 1 << 20, 2_200_000 - (2 << 20)]);
    assert_eq!(sizes("--single-block", plain.len()), [2_200_000]);
    assert_eq!(sizes("--single-block --block-size=400", 1000), [400, 400, 200]);
    assert_eq!(sizes("--block-list=100,,300", 1000), [100, 100, 300, 300, 200]);
    assert_eq!(sizes("--block-list=100,0", 1000), [100, 900]);
    assert_eq!(sizes("--block-list=500,100,0 --block-size=300", 1000), [300, 200, 100, 300, 100]);
}

#[test]
fn listed_blocks_take_their_own_chains() {
    let plain = text(3000);
    let packed = filter("-1 --filters2=x86--lzma2:dict=4k --block-list=2:1000,1000,2:0", &plain);
    let own = "--x86 --lzma2=dict=4KiB";
    assert_eq!(block_filters(&packed), [own, "--lzma2=dict=1MiB", own]);
    assert!(unpack(&packed) == plain);
    Sandbox::new().run("--block-list=3:1k").fails("--filters3 is missing");
}

#[test]
fn lzip_members_follow_the_block_size() {
    let members = |options| {
        let packed = filter(options, &text(10_000));
        packed.windows(5).filter(|window| window == b"LZIP\x01").count()
    };
    assert_eq!(members("-F lzip --block-size=4k"), 3);
    assert_eq!(members("-F lzip --block-size=4k --single-block"), 1);
}

#[test]
fn raw_streams_round_trip_and_refuse_trailing_bytes() {
    let plain = text(20_000);
    for chain in
        ["--lzma2", "--lzma1=preset=6e", "--x86 --lzma1=lc=0,lp=2", "--delta --lzma2=dict=4k"]
    {
        let mut packed = filter(&format!("-F raw {chain}"), &plain);
        assert!(filter(&format!("-dF raw {chain}"), &packed) == plain, "{chain}");
        packed.push(0);
        Sandbox::new().feed(&format!("-dF raw {chain}"), &packed).fails("after the stream");
        assert!(filter(&format!("-dF raw {chain} --single-stream"), &packed) == plain);
    }
}

#[test]
fn an_odd_lzma_header_is_read_when_the_name_or_the_user_says_lzma() {
    let plain = text(2000);
    let mut packed = filter("-F lzma --lzma1=lc=1", &plain);
    packed[1..5].copy_from_slice(&70_001u32.to_le_bytes());
    packed[5..13].copy_from_slice(&2000u64.to_le_bytes());
    let dir = Sandbox::new().with("a.lzma", &packed).with("a.bin", &packed);
    dir.run("-dc a.lzma").succeeds().prints(&plain);
    dir.run("-dcF lzma a.bin").succeeds().prints(&plain);
    dir.run("-dc a.bin").fails("not recognized");
}

#[test]
fn auto_filter_says_what_it_chose() {
    let mut rng = Rng::new(5);
    let mut sample = 0u32;
    let samples = std::iter::repeat_with(|| {
        sample = sample.wrapping_add(rng.within(0..=40) as u32 * 0x0101_0101);
        sample.to_le_bytes()
    });
    let plain: Vec<u8> = samples.flatten().take(300_000).collect();
    let packed =
        Sandbox::new().feed("-v --auto-filter", &plain).exits(0, "Chose --delta=dist=").0.stdout;
    assert!(packed.len() < filter("", &plain).len());
    assert!(unpack(&packed) == plain);
}
