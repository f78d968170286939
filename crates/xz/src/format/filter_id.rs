//! How a block header names its filters.

use lzmakit_filters::{Architecture, Filter};

pub(crate) const LZMA2_ID: u8 = 0x21;
const DELTA_ID: u8 = 0x03;
const FIRST_BRANCH_ID: u8 = 0x04;
/// The branch filters in the order of their IDs.
const BRANCHES: [Architecture; 8] = [
    Architecture::X86,
    Architecture::PowerPc,
    Architecture::Ia64,
    Architecture::Arm,
    Architecture::ArmThumb,
    Architecture::Sparc,
    Architecture::Arm64,
    Architecture::RiscV,
];

/// The filter for an ID and `len` bytes of little-endian `properties`, if it is one that may come
/// before LZMA2.
pub(crate) fn filter_from_flags(id: u8, len: u8, properties: u32) -> Option<Filter> {
    let filter = match (id, len) {
        (DELTA_ID, 1) => Filter::Delta { distance: properties + 1 },
        (FIRST_BRANCH_ID.., 0 | 4) => {
            let architecture = *BRANCHES.get(usize::from(id - FIRST_BRANCH_ID))?;
            Filter::Branch { architecture, start_offset: properties }
        }
        _ => return None,
    };
    filter.validate().is_ok().then_some(filter)
}

/// Appends the ID, the length of the properties, and the properties of a valid filter.
#[cfg(feature = "encoder")]
pub(super) fn write_flags(
    filter: Filter,
    output: &mut alloc::vec::Vec<u8>,
) -> lzmakit_stream::Result<()> {
    let nameless = super::Fault::unsupported("the .xz format has no ID for this filter");
    match filter {
        Filter::Delta { distance } => output.extend([DELTA_ID, 1, (distance - 1) as u8]),
        Filter::Branch { architecture, start_offset } => {
            let index = BRANCHES.iter().position(|&known| known == architecture).ok_or(nameless)?;
            let len = if start_offset == 0 { 0 } else { 4 };
            output.extend([FIRST_BRANCH_ID + index as u8, len]);
            output.extend(&start_offset.to_le_bytes()[..len.into()]);
        }
        _ => return Err(nameless.into()),
    }
    Ok(())
}
