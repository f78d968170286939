//! The command i, in the layout of 7z. Front ends search it for the types and methods they need.

use crate::hash::Algorithm;
use crate::outcome::Status;
use crate::output::console::print;

/// `C` marks a type that is written, `E` and `D` an encoder and a decoder, and `F` a filter.
const FORMATS_AND_CODECS: &str = "
Formats:
   C...F..........c.a.m+..  7z       7z            7 z BC AF ' 1C
    ......................  Split    001
   CK.....O...............  lzma     lzma
   CK.....................  xz       xz txz (.tar) FD 7 z X Z 00

Codecs:
   4ED   303011B BCJ2
    EDF  3030103 BCJ
    EDF  3030205 PPC
    EDF  3030401 IA64
    EDF  3030501 ARM
    EDF  3030701 ARMT
    EDF  3030805 SPARC
    EDF        A ARM64
    EDF        B RISCV
    EDF    20302 Swap2
    EDF    20304 Swap4
    ED     40202 BZip2
    ED         0 Copy
     D     40109 Deflate64
    ED     40108 Deflate
    EDF        3 Delta
    ED        21 LZMA2
    ED     30101 LZMA
    ED     30401 PPMD
    EDF  6F10701 7zAES

Hashers:";

pub(crate) fn run() -> Status {
    FORMATS_AND_CODECS.lines().for_each(print);
    for Algorithm { name, id, size, .. } in Algorithm::ALL {
        print(format_args!("{size:7} {id:8X} {name}"));
    }
    Status::Ok
}
