use alloc::vec::Vec;

use lzmakit_lzma_core::{Engine, LzmaOptions, OutputFormat, Packer, Properties, Slice, Stop};
use lzmakit_stream::{Encode, Flush, Result, Step};

const MAX_UNPACKED: u64 = 2 << 20;
/// The most bytes after a chunk's header, packed or stored.
const MAX_BODY: usize = 64 << 10;

/// Writes raw LZMA2.
///
/// [`Flush::Sync`] ends the chunk, and [`Flush::Block`] also resets the dictionary, which lets a
/// decoder start another thread there.
///
/// ```
/// use lzmakit_lzma_core::LzmaOptions;
/// use lzmakit_lzma2::Lzma2Encoder;
/// use lzmakit_stream::{Encode, Flush, Status};
///
/// let mut encoder = Lzma2Encoder::new(&LzmaOptions::default())?;
/// let mut packed = [0; 64];
/// let step = encoder.encode(b"short", &mut packed, Flush::Finish);
/// assert_eq!(step.status?, Status::Done);
/// assert_eq!(&packed[..step.written], b"\x01\x00\x04short\x00");
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct Lzma2Encoder(Engine<Chunks>);

impl Lzma2Encoder {
    /// An encoder for one stream.
    ///
    /// # Errors
    /// `InvalidOption` for an option out of range, or if `lc + lp` is above 4; `MemoryLimit` if
    /// even one thread needs more than the options allow.
    pub fn new(options: &LzmaOptions) -> Result<Self> {
        let first = if options.preset_dictionary().is_empty() {
            Reset::Dictionary
        } else {
            Reset::Properties
        };
        let chunks =
            Chunks { packer: Packer::new(), properties: Properties::DEFAULT, first, due: first };
        Engine::new(options, chunks).map(Self)
    }

    /// The most memory that an encoder with these options touches, in bytes, for any input.
    /// Each large table reserves up to 4 MiB of address space more, to lie on huge pages.
    ///
    /// # Errors
    /// `InvalidOption`, as for [`new`](Self::new).
    pub fn memory_usage(options: &LzmaOptions) -> Result<u64> {
        Engine::<Chunks>::memory_usage(options)
    }

    /// Codes all later input with `properties`, whose `lc + lp` is at most 4. No input may have
    /// come since the start or the last flush.
    #[doc(hidden)]
    pub fn fix_properties(&mut self, properties: Properties) {
        self.0.fix_properties(properties);
    }
}

impl Encode for Lzma2Encoder {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.0.encode(input, output, flush)
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

/// What a packed chunk starts afresh. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Reset {
    Nothing,
    State,
    Properties,
    Dictionary,
}

#[derive(Debug)]
struct Chunks {
    packer: Packer,
    properties: Properties,
    /// What a stream's first chunk resets.
    first: Reset,
    /// What the open chunk, or the next, resets.
    due: Reset,
}

impl Chunks {
    /// Writes the open chunk, packed or stored, whichever is shorter.
    fn close(&mut self, slice: &Slice<'_>, output: &mut Vec<u8>) {
        let (unpacked, packed) = (self.packer.unpacked_len() as usize, self.packer.packed_len());
        if unpacked == 0 {
            return;
        }
        if unpacked <= packed + 2 {
            self.packer.discard_run();
            return self.store(slice.passed(unpacked), output);
        }
        let [_, high, middle, low] = (unpacked as u32 - 1).to_be_bytes();
        output.extend([0x80 | (self.due as u8) << 5 | high, middle, low]);
        output.extend(((packed - 1) as u16).to_be_bytes());
        if self.due >= Reset::Properties {
            output.push(self.properties.to_byte());
        }
        self.packer.finish_run(output);
        self.due = Reset::Nothing;
    }

    fn store(&mut self, bytes: &[u8], output: &mut Vec<u8>) {
        for body in bytes.chunks(MAX_BODY) {
            output.push(if self.due == Reset::Dictionary { 1 } else { 2 });
            output.extend(((body.len() - 1) as u16).to_be_bytes());
            output.extend_from_slice(body);
            self.due = self.due.clamp(Reset::State, Reset::Properties);
        }
    }
}

impl OutputFormat for Chunks {
    const CHUNKED: bool = true;

    fn packer(&self) -> &Packer {
        &self.packer
    }

    fn write(&mut self, mut slice: Slice<'_>, output: &mut Vec<u8>) {
        if slice.properties() != self.properties {
            self.close(&slice, output);
            self.properties = slice.properties();
            self.due = self.due.max(Reset::Properties);
        }
        loop {
            if self.due > Reset::Nothing && self.packer.unpacked_len() == 0 {
                self.packer.reset_model(self.properties);
            }
            match self.packer.pack(&mut slice, MAX_UNPACKED, MAX_BODY) {
                Stop::End => return,
                Stop::Full => self.close(&slice, output),
                Stop::Incompressible(_) => {
                    self.close(&slice, output);
                    self.store(slice.take_incompressible(), output);
                }
            }
        }
    }

    fn flush(&mut self, end: Slice<'_>, flush: Flush, output: &mut Vec<u8>) {
        self.close(&end, output);
        match flush {
            Flush::Block => self.due = Reset::Dictionary,
            Flush::Finish => output.push(0),
            _ => {}
        }
    }

    fn reset(&mut self) {
        self.packer.discard_run();
        self.due = self.first;
    }
}
