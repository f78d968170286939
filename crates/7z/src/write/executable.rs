//! Reads from the header of an ELF, PE or Mach-O file which processor its code is for.

use lzmakit_filters::Architecture::{self, Arm, Arm64, ArmThumb, Ia64, PowerPc, RiscV, Sparc, X86};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Endian {
    Little,
    Big,
}
use Endian::{Big, Little};

/// The branch filter for the file that starts with `head`, if it is linked code that has one.
pub(super) fn architecture(head: &[u8]) -> Option<Architecture> {
    match head.first_chunk()? {
        b"\x7FELF" => elf(head),
        [b'M', b'Z', ..] => pe(head),
        [0xCE | 0xCF, 0xFA, 0xED, 0xFE] => mach_o(head, Little),
        [0xFE, 0xED, 0xFA, 0xCE | 0xCF] => mach_o(head, Big),
        _ => None,
    }
}

fn field(head: &[u8], offset: usize, len: usize, endian: Endian) -> Option<u32> {
    let bytes = head.get(offset..)?.get(..len)?.iter();
    let push = |value, byte: &u8| value << 8 | u32::from(*byte);
    Some(if endian == Big { bytes.fold(0, push) } else { bytes.rfold(0, push) })
}

fn elf(head: &[u8]) -> Option<Architecture> {
    const RELOCATABLE: u32 = 1;
    let endian = if *head.get(5)? == 2 { Big } else { Little };
    // The calls in an object file have no targets yet, and a filter would only scatter the zeros.
    if field(head, 16, 2, endian)? == RELOCATABLE {
        return None;
    }
    match (field(head, 18, 2, endian)?, endian) {
        (3 | 6 | 62, Little) => Some(X86),
        // An odd entry point is Thumb code.
        (40, Little) => Some(if field(head, 24, 4, endian)? & 1 == 1 { ArmThumb } else { Arm }),
        (183, _) => Some(Arm64),
        (243, _) => Some(RiscV),
        (20 | 21, Big) => Some(PowerPc),
        (2 | 18 | 43, Big) => Some(Sparc),
        (50, _) => Some(Ia64),
        _ => None,
    }
}

fn pe(head: &[u8]) -> Option<Architecture> {
    let header = head.get(field(head, 0x3C, 4, Little)? as usize..)?.strip_prefix(b"PE\0\0")?;
    match field(header, 0, 2, Little)? {
        0x014C | 0x8664 => Some(X86),
        0x01C0 => Some(Arm),
        0x01C2 | 0x01C4 => Some(ArmThumb),
        0xAA64 => Some(Arm64),
        0x5032 | 0x5064 => Some(RiscV),
        0x0200 => Some(Ia64),
        _ => None,
    }
}

fn mach_o(head: &[u8], endian: Endian) -> Option<Architecture> {
    const OBJECT: u32 = 1;
    if field(head, 12, 4, endian)? == OBJECT {
        return None;
    }
    // The top byte of the processor type is set for the 64-bit variants.
    let processor = field(head, 4, 4, endian)?;
    match (processor & 0xFF_FFFF, processor >> 24) {
        (7, _) => Some(X86),
        (12, 0) => Some(ArmThumb),
        (12, _) => Some(Arm64),
        (14, _) => Some(Sparc),
        (18, _) => Some(PowerPc),
        _ => None,
    }
}
