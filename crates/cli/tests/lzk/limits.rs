//! Limits on memory and output.

use crate::sandbox::*;

/// The number that follows `label` in the messages of `run`.
fn figure(run: &Checked, label: &str) -> u64 {
    let messages = String::from_utf8_lossy(&run.0.stderr);
    let rest = messages.split_once(label).unwrap().1;
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn a_refused_decoder_names_a_need_that_is_enough() {
    let plain = vec![7; 3 << 20];
    for format in ["-F xz", "-F lzma", "-F lzip", "-F raw --lzma2"] {
        let dir = Sandbox::new().with("a.z", filter(format, &plain));
        let run = dir.run(&format!("-d -S .z {format} -M 1MiB a.z")).fails("the limit is 1 MiB");
        assert_eq!(dir.names(), "a.z");
        let need = figure(&run, "limit reached: ");
        dir.run(&format!("-dc -T4 {format} --memlimit-decompress={need}MiB a.z"))
            .succeeds()
            .prints(&plain);
        dir.run(&format!("-dc -T4 {format} --memlimit-mt-decompress=1 a.z"))
            .succeeds()
            .prints(&plain);
    }
}

#[test]
fn an_encoder_gives_up_threads_first_and_then_dictionary() {
    let (dir, plain) = (Sandbox::new(), text(20_000));
    let alone = dir.feed("-vv -T1", &plain).exits(0, "Threads: up to 1\n");
    let need = figure(&alone, "Memory: up to ");

    let fewer = dir.feed(&format!("-vv -T64 --no-adjust -M {need}MiB"), &plain).exits(0, "Threads");
    assert!(figure(&fewer, "Threads: up to ") < 64 && figure(&fewer, "Memory: up to ") <= need);
    fewer.prints(&alone.0.stdout);

    let streamed = dir.feed(&format!("-vv -T64 --no-adjust -M {}MiB", need - 1), &plain);
    let streamed = streamed.exits(0, "Threads: up to 1\n");
    assert!(unpack(&streamed.0.stdout) == plain);

    let need = figure(&streamed, "Memory: up to ");
    let tight = format!("-T64 --memlimit-compress={}MiB", need - 1);
    let smaller =
        dir.feed(&tight, &plain).exits(0, "Lowered the settings to --lzma2=preset=6,dict=");
    assert!(unpack(&smaller.0.stdout) == plain);
    dir.feed(&format!("{tight} --no-adjust"), &plain)
        .fails(&format!("{need} MiB of memory is required"));
    let lowest = dir.feed("-9e -M 20MiB", &plain).exits(0, "Lowered the settings");
    assert!(unpack(&lowest.0.stdout) == plain);
    dir.feed("-M 1000", &plain).fails("the limit is 1000 B");
}

#[test]
fn every_level_works_under_a_limit_that_was_sized_for_xz() {
    let (dir, plain) = (Sandbox::new(), text(2000));
    for (level, limit) in [3 + 4, 9 + 4, 17 + 4, 32, 48, 94, 94, 186, 370, 674].iter().enumerate() {
        let run = dir.feed(&format!("-{level} --no-adjust -M {limit}MiB"), &plain).succeeds();
        assert!(unpack(&run.0.stdout) == plain);
    }
}

#[test]
fn the_output_limit_is_exact() {
    let plain = text(5000);
    for format in ["-F xz", "-F lzma", "-F lzip", "-F raw --lzma2"] {
        let packed = filter(format, &plain);
        let dir = Sandbox::new().with("a.z", &packed);
        dir.run(&format!("-dc {format} --max-output=5000 a.z")).succeeds().prints(&plain);
        dir.run(&format!("-d -S .z {format} --max-output=4999 a.z")).fails("a.z: Output limit");
        assert_eq!(dir.names(), "a.z");
        dir.run(&format!("-dc {format} --max-output=0 a.z")).fails("Output limit").prints(b"");
        let piped = dir.feed(&format!("-d {format} --max-output=4999"), &packed).fails("4999 B");
        assert!(piped.0.stdout.len() < 5000);
    }
}

#[test]
fn an_index_lets_the_refusal_come_first_and_name_the_size() {
    let dir = Sandbox::new().with("a.xz", xz(&vec![0; 1 << 20]).repeat(10_000));
    dir.run("-dc --max-output=1GiB a.xz").fails("the data is 10485760000 B").prints(b"");
    dir.run("-dc --max-output=9 --range=5GiB:9 a.xz").succeeds().prints(&[0; 9]);
    dir.run("-dc --max-output=9 --range=5GiB:10 a.xz").fails("the data is 10 B");
}

#[test]
fn info_memory_shows_the_limits_so_far() {
    let arguments = "--robot -M 50% --memlimit-decompress=3k --info-memory -M 1";
    let line = Sandbox::new().run(arguments).succeeds().text();
    let fields: Vec<u64> = line.split('\t').map(|field| field.trim().parse().unwrap()).collect();
    assert_eq!(fields[1..4], [fields[0] / 2, 3072, 3072]);
    assert!(fields.len() == 6 && fields[4] <= fields[0] / 4 && fields[5] >= 1);
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_the_system_refuses_is_an_error_and_leaves_no_output() {
    // A member of 70 MB of zeros with a dictionary of 512 MiB, in an address space of 64 MiB.
    let mut packed = filter("-0 -F lzip --single-block", &vec![0; 70_000_000]);
    packed[5] = 29;
    let dir = Sandbox::new().with("a.lz", packed);
    Outcome::of(&mut dir.shell("ulimit -v 65536; $LZK -d -T1 a.lz"))
        .fails("a.lz: Cannot allocate memory");
    assert_eq!(dir.names(), "a.lz");
}
