//! The options under every name but `lzip`: xz's, and a few of ours.

use lzmakit::xz::Check;

use super::flag::{Action, Flag, Page, Section, flag, level};
use crate::settings::Format;

pub(super) const FORMATS: [(&str, Format); 6] = [
    ("auto", Format::Auto),
    ("xz", Format::Xz),
    ("lzma", Format::Lzma),
    ("alone", Format::Lzma),
    ("lzip", Format::Lzip),
    ("raw", Format::Raw),
];

pub(super) const CHECKS: [(&str, Check); 4] = [
    ("none", Check::None),
    ("crc32", Check::Crc32),
    ("crc64", Check::Crc64),
    ("sha256", Check::Sha256),
];

pub(super) const GENERATED: [(&str, Page); 4] =
    [("man", Page::Manual), ("bash", Page::Bash), ("zsh", Page::Zsh), ("fish", Page::Fish)];

const fn chain(long: &'static str, number: usize) -> Flag {
    flag(long, Action::Chain(number), "set a chain for --block-list").takes("FILTERS").unlisted()
}

const fn filter(name: &'static str, summary: &'static str) -> Flag {
    flag(name, Action::Filter, summary).may_take("OPTIONS")
}

pub(crate) fn flags() -> impl Iterator<Item = &'static Flag> + Clone {
    SECTIONS.iter().flat_map(|section| section.flags)
}

fn names<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|&(name, _)| name).collect()
}

pub(crate) static SECTIONS: [Section; 7] = [
    Section { title: "Operations", flags: OPERATIONS },
    Section { title: "Files", flags: FILES },
    Section { title: "Compressing", flags: COMPRESSING },
    Section { title: "Decompressing", flags: DECOMPRESSING },
    Section { title: "Threads and memory", flags: RESOURCES },
    Section { title: "Filter chains", flags: FILTERS },
    Section { title: "Messages", flags: MESSAGES },
];

const OPERATIONS: &[Flag] = &[
    flag("compress", Action::Compress, "compress; the default").short('z').basic(),
    flag("decompress", Action::Decompress, "decompress")
        .short('d')
        .basic()
        .more("Also spelled --uncompress."),
    flag("uncompress", Action::Decompress, "decompress").unlisted(),
    flag("test", Action::Test, "decompress and verify, but write nothing").short('t').basic(),
    flag("list", Action::List, "show the sizes and checks of .xz files")
        .short('l')
        .basic()
        .more("With -v also their streams and blocks, with -vv their filters and memory needs."),
];

const FILES: &[Flag] = &[
    flag("keep", Action::Keep, "keep the input files").short('k').basic(),
    flag("force", Action::Force, "replace existing output files").short('f').basic().more(
        "Also take symbolic links, hard links and files with special mode bits. With -dc, copy \
         input that is not compressed as it is.",
    ),
    flag("stdout", Action::Stdout, "write to standard output and keep the input files")
        .short('c')
        .basic()
        .more("Also spelled --to-stdout."),
    flag("to-stdout", Action::Stdout, "write to standard output").unlisted(),
    flag("format", Action::Format, "use auto (the default), xz, lzma, lzip or raw")
        .short('F')
        .takes_one_of("FORMAT", || names(&FORMATS))
        .basic()
        .more(
            "With auto, lzk writes .xz and reads .xz, .lzma and .lz. A raw stream has no header: \
             give the same filter chain both ways, and either -S or -c.",
        ),
    flag("suffix", Action::Suffix, "end the names of compressed files with .SUF")
        .short('S')
        .takes(".SUF"),
    flag("files", Action::Files { terminator: b'\n' }, "read file names, each ended by a newline")
        .may_take("FILE")
        .more("They come from FILE or standard input, and follow those on the command line."),
    flag("files0", Action::Files { terminator: 0 }, "read file names, each ended by a NUL byte")
        .may_take("FILE"),
    flag("no-sync", Action::NoSync, "remove the input without waiting for the disk")
        .more("This is faster for many small files, but a power cut may then lose both copies."),
];

const COMPRESSING: &[Flag] = &[
    level('0', "level: 0 is fastest, 9 smallest, 6 the default").family("-0 ... -9").basic().more(
        "The dictionary, which a reader must hold in memory, is 256 KiB at level 0 and 1, 2, 4, \
         4, 8, 8, 16, 32 and 64 MiB at levels 1 to 9. --fast is -0 and --best is -9.",
    ),
    level('1', "level 1"),
    level('2', "level 2"),
    level('3', "level 3"),
    level('4', "level 4"),
    level('5', "level 5"),
    level('6', "level 6, the default"),
    level('7', "level 7"),
    level('8', "level 8"),
    level('9', "level 9"),
    flag("fast", Action::Level(0), "level 0").unlisted(),
    flag("best", Action::Level(9), "level 9").unlisted(),
    flag("extreme", Action::Extreme, "take longer to make smaller files").short('e').basic().more(
        "This uses the strongest parser, and chooses lc, lp and pb from the data. The dictionary \
         stays that of the level.",
    ),
    flag("auto-filter", Action::AutoFilter, "choose a filter for each .xz block from its data")
        .basic()
        .ours()
        .more(
            "It helps with machine code, sound and tables; -v says what was chosen. The ARM64 \
             filter needs xz 5.4 to read, and the RISC-V filter xz 5.6.",
        ),
    flag("check", Action::Check, "the .xz checksum: none, crc32, crc64 (the default) or sha256")
        .short('C')
        .takes_one_of("CHECK", || names(&CHECKS)),
    flag("block-size", Action::BlockSize, "start a block after every SIZE bytes of input")
        .takes("SIZE")
        .more(
            "Blocks can be decoded in parallel and one by one, and each costs a little size. The \
             default is three dictionaries, at least 1 MiB. In .lz files, blocks are members.",
        ),
    flag("single-block", Action::SingleBlock, "put all data in one block")
        .ours()
        .more("The file is smallest, and compressing it still uses threads."),
    flag("block-list", Action::BlockList, "give the .xz blocks these sizes").takes("LIST").more(
        "LIST has items [N:]SIZE between commas, where N names the chain of --filtersN. An empty \
         item repeats the one before, the last is used again and again, and a last SIZE of 0 is \
         the rest. The block size still caps each block.",
    ),
    flag("flush-timeout", Action::FlushTimeout, "flush when the input pauses").takes("MS").more(
        "Once data has waited for MS milliseconds and no more is at hand, everything so far is \
         made decodable. This does not go with LZMA1 or branch filters.",
    ),
];

const DECOMPRESSING: &[Flag] = &[
    flag("range", Action::Range, "write only LENGTH bytes, from byte START on")
        .takes("START:LENGTH")
        .ours()
        .more(
            "Use it with -dc. Without LENGTH it runs to the end. In .xz and .lz files only the \
             blocks that hold the range are decoded.",
        ),
    flag("recover", Action::Recover, "read a damaged file past the damage").basic().ours().more(
        "Use it with -d or -t. Every sound block of an .xz or .lz file is decoded, and zeros stand \
         for lost data of a known length. Each lost or unverified range is reported, and the exit \
         status is then 1. The output and the input are both kept.",
    ),
    flag("single-stream", Action::SingleStream, "stop after the first stream")
        .more("Whatever follows is ignored, so the input is kept."),
    flag("ignore-check", Action::IgnoreCheck, "do not verify the checksum of the data"),
    flag("no-sparse", Action::NoSparse, "write runs of zeros out, not as holes"),
    flag("max-output", Action::MaxOutput, "refuse a file that decodes to more than SIZE bytes")
        .takes("SIZE")
        .ours()
        .more("By default there is no limit; 0 allows only empty data."),
];

const RESOURCES: &[Flag] = &[
    flag("threads", Action::Threads, "use up to N threads; the default, 0, is all cores")
        .short('T')
        .takes("N")
        .basic()
        .more("The output is the same for every N."),
    flag("memlimit", Action::Memory, "set all three of the limits below")
        .short('M')
        .takes("LIMIT")
        .more("LIMIT is a size, a share of RAM such as 40%, 0 for the default, or max."),
    flag("memory", Action::Memory, "set all memory limits").takes("LIMIT").unlisted(),
    flag("memlimit-compress", Action::CompressMemory, "limit the memory for compressing")
        .takes("LIMIT")
        .more("To stay under it, lzk uses fewer threads, then a smaller dictionary, then a lower level."),
    flag("memlimit-decompress", Action::DecompressMemory, "limit the memory for decompressing")
        .takes("LIMIT")
        .more("A file that needs more, even on one thread, is refused."),
    flag("memlimit-mt-decompress", Action::ThreadedDecompressMemory, "limit decoding threads")
        .takes("LIMIT")
        .more("This only lowers the thread count. The default is a quarter of RAM."),
    flag("no-adjust", Action::NoAdjust, "fail rather than lower the settings to fit"),
    flag("info-memory", Action::Show(Page::Memory), "show RAM, cores and the limits in force"),
];

const FILTERS: &[Flag] = &[
    flag("filters", Action::Chain(0), "set the whole chain, in place of a level")
        .takes("FILTERS")
        .more(
            "For example 'x86 lzma2:preset=9e,lp=1'. The options below build a chain link by link \
             instead: up to three filters, then --lzma2 or --lzma1. A later level or -e drops \
             the chain.",
        ),
    chain("filters1", 1).family("--filters1 ... --filters9=FILTERS"),
    chain("filters2", 2),
    chain("filters3", 3),
    chain("filters4", 4),
    chain("filters5", 5),
    chain("filters6", 6),
    chain("filters7", 7),
    chain("filters8", 8),
    chain("filters9", 9),
    flag("filters-help", Action::Show(Page::FiltersHelp), "show the syntax of FILTERS"),
    filter("lzma2", "compress with LZMA2, for .xz and raw streams").more(
        "OPTIONS, between commas: preset=0 to 9 or 0e to 9e, which resets those before it; \
         dict=4KiB to 3840MiB; lc=, lp= and pb=0 to 4, with lc+lp at most 4; mode=fast, normal \
         or extreme; nice=2 to 273; mf=ladder (the default), hc2, hc3, hc4, bt2, bt3 or bt4; \
         depth=N for the hc and bt finders, where 0 is automatic.",
    ),
    filter("lzma1", "compress with LZMA, for .lzma, .lz and raw streams")
        .more("OPTIONS are those of --lzma2."),
    filter("x86", "filter for 32-bit and 64-bit x86 code")
        .more("This and the next seven take start=OFFSET, the address of the first byte."),
    filter("arm", "filter for 32-bit ARM code"),
    filter("armthumb", "filter for Thumb code"),
    filter("arm64", "filter for ARM64 code"),
    filter("riscv", "filter for RISC-V code"),
    filter("powerpc", "filter for big-endian PowerPC code"),
    filter("ia64", "filter for Itanium code"),
    filter("sparc", "filter for SPARC code"),
    filter("delta", "filter for samples of a fixed width")
        .more("It takes dist=1 to 256, the width in bytes; the default is 1."),
];

const MESSAGES: &[Flag] = &[
    flag("quiet", Action::Quiet, "hide warnings and progress; twice, errors too")
        .short('q')
        .basic(),
    flag("verbose", Action::Verbose, "report on each file; twice, on settings too")
        .short('v')
        .basic(),
    flag("no-warn", Action::NoWarn, "exit with 0, not 2, after a warning").short('Q'),
    flag("robot", Action::Robot, "print for scripts, in xz's columns")
        .more("This applies to --list, and to a later --info-memory, --filters-help or --version."),
    flag("generate", Action::Generate, "print the man page or a shell's completions")
        .takes_one_of("WHAT", || names(&GENERATED))
        .ours()
        .more("WHAT is man, bash, zsh or fish."),
    flag("help", Action::Show(Page::Help), "show the common options").short('h').basic(),
    flag("long-help", Action::Show(Page::LongHelp), "show all options").short('H').basic(),
    flag("version", Action::Show(Page::Version), "show the version").short('V').basic(),
];
