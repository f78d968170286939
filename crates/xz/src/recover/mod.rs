//! Reading a damaged file, in three steps.
//!
//! 1. [`survey`] goes through the file without decoding it, and lists the headers, blocks and
//!    indexes that it finds. After damage it scans for the next.
//! 2. [`plan`] matches those blocks with the records of each surviving index. That gives the place
//!    and the size of every block that was not found.
//! 3. [`block`] decodes each block of the plan and verifies it.

mod block;
mod chunks;
mod parts;
mod plan;
mod survey;

use std::io::{self, Read, Seek, Write};

use lzmakit_blocks::recover::{DamagedFile, RecoveryOutput};
use lzmakit_stream::{Error, ErrorKind, Finding, FindingKind, Limits};

use self::block::BlockRecoverer;
use self::plan::{Action, Step};

/// Decodes all that can be decoded of the .xz file that is all of `source`, and returns the count
/// of bytes written to `sink`.
///
/// Damage is no error: decoding goes on at the next block. What was decoded before the damage is
/// kept, and the rest of that block becomes zeros if its length is known. `on_finding` is told of
/// each range that is lost or not verified, in the order of the file, and at last of any that the
/// device could not read. It takes one thread, and time in proportion to the size of the file.
///
/// ```
/// use std::io::Cursor;
/// use lzmakit_stream::{FindingKind, Limits, encode_to_vec};
/// use lzmakit_xz::{XzEncoder, XzOptions, recover};
///
/// let mut encoder = XzEncoder::new(&XzOptions::default().with_block_size(4))?;
/// let mut file = encode_to_vec(&mut encoder, b"one two six")?;
/// file[..32].fill(0);
///
/// let (mut text, mut findings) = (Vec::new(), Vec::new());
/// recover(Cursor::new(file), &mut text, Limits::NONE, |finding| findings.push(finding))?;
/// assert_eq!(text, b"\0\0\0\0two six");
/// assert!(findings.iter().any(|it| it.kind == FindingKind::Zeroed && it.output == (0..4)));
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// Those of `sink`, and those of `source` but for unreadable sectors. An [`Error`] inside an I/O
/// error is `NotThisFormat` if no part of a stream was found, and then nothing has been written;
/// `OutputLimit`; or `MemoryLimit` if the list of blocks is too large. A single block that needs
/// too much memory is reported as lost.
pub fn recover(
    mut source: impl Read + Seek,
    mut sink: impl Write,
    limits: Limits,
    mut on_finding: impl FnMut(Finding),
) -> io::Result<u64> {
    let file = &mut DamagedFile::new(&mut source)?;
    let (parts, memory) = survey::survey(file, limits)?;
    if parts.is_empty() {
        return Err(Error::new(ErrorKind::NotThisFormat, "no part of an .xz stream is left").into());
    }
    let steps = plan::plan(parts, file.size());
    let mut output = RecoveryOutput::new(file, &mut sink, limits, &mut on_finding);
    let blocks = BlockRecoverer::new(limits.memory() - memory);
    let outcome = follow(&steps, file, blocks, &mut output);
    output.finish(file, outcome)
}

fn follow(
    steps: &[Step],
    file: &mut DamagedFile<'_>,
    mut blocks: BlockRecoverer,
    output: &mut RecoveryOutput<'_>,
) -> io::Result<()> {
    // All input before this has been decoded or reported.
    let mut done = 0;
    for step in steps {
        let input = step.input.clone();
        if done < input.start {
            output.report_skipped(FindingKind::Missing, done..input.start, None);
        }
        let end = match step.action {
            Action::Skip => input.end,
            Action::ReportFraming(detail) => {
                let cause = Error::new(ErrorKind::Corrupt, detail).at(input.start);
                output.report_skipped(FindingKind::Framing, input.clone(), Some(cause));
                input.end
            }
            Action::ReportMissing => {
                output.report_skipped(FindingKind::Missing, input.clone(), None);
                input.end
            }
            Action::Decode(ref block) => blocks.recover(file, input, block, output)?,
        };
        done = done.max(end);
    }
    if done < file.size() {
        output.report_skipped(FindingKind::Missing, done..file.size(), None);
    }
    Ok(())
}
