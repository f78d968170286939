//! The formats behind one interface, so that each test runs on all of them.

use std::io::{self, BufRead, Read, Write};

use liblzma::stream::{CONCATENATED, Filters, Stream};
use lzmakit::{AutoDecoderOptions, Decode, Encode, Level, Limits, LzmaOptions, Threads};
use lzmakit::{bufread, lzip, lzma, lzma2, read, write, xz};

/// The input in one .xz block or .lz member, small so that modest data gets threads.
pub(crate) const BLOCK_SIZE: u64 = 600_000;

pub(crate) trait Finish: Write {
    fn try_finish(&mut self) -> io::Result<()>;
}

impl<W: Write, M> Finish for write::Encoder<W, M> {
    fn try_finish(&mut self) -> io::Result<()> {
        self.try_finish()
    }
}

impl<W: Write, M> Finish for write::Decoder<W, M> {
    fn try_finish(&mut self) -> io::Result<()> {
        self.try_finish()
    }
}

/// One direction of one format, made from settings `S`.
pub(crate) struct Coders<S, M: ?Sized> {
    pub(crate) machine: fn(&S) -> Box<M>,
    pub(crate) read: for<'a> fn(&'a mut dyn Read, &S) -> Box<dyn Read + 'a>,
    pub(crate) bufread: for<'a> fn(&'a mut dyn BufRead, &S) -> Box<dyn Read + 'a>,
    pub(crate) write: for<'a> fn(&'a mut dyn Write, &S) -> Box<dyn Finish + 'a>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    pub(crate) limits: Limits,
    pub(crate) threads: Threads,
}

pub(crate) struct Codec {
    pub(crate) name: &'static str,
    pub(crate) encoders: Coders<LzmaOptions, dyn Encode + Send>,
    pub(crate) decoders: Coders<Reading, dyn Decode + Send>,
    reference: fn() -> Stream,
    /// Whether it has a checksum, and whether streams can be concatenated. The two go together.
    pub(crate) is_container: bool,
    pub(crate) can_flush: bool,
}

macro_rules! coders {
    ($module:ident::$name:ident, $options:expr) => {
        Coders {
            machine: |settings| Box::new($module::$name::new(&$options(settings)).unwrap()),
            read: |io, settings| {
                Box::new(read::$name::with_options(io, &$options(settings)).unwrap())
            },
            bufread: |io, settings| {
                Box::new(bufread::$name::with_options(io, &$options(settings)).unwrap())
            },
            write: |io, settings| {
                Box::new(write::$name::with_options(io, &$options(settings)).unwrap())
            },
        }
    };
}

macro_rules! threaded {
    ($options:expr) => {
        |reading: &Reading| $options.with_limits(reading.limits).with_threads(reading.threads)
    };
}

fn any_container() -> Stream {
    Stream::new_auto_decoder(u64::MAX, CONCATENATED).unwrap()
}

pub(crate) const XZ: Codec = Codec {
    name: "xz",
    encoders: coders!(xz::XzEncoder, |lzma: &LzmaOptions| {
        xz::XzOptions::new(lzma.clone()).with_block_size(BLOCK_SIZE)
    }),
    decoders: coders!(xz::XzDecoder, threaded!(xz::XzDecoderOptions::new())),
    reference: any_container,
    is_container: true,
    can_flush: true,
};

pub(crate) const LZIP: Codec = Codec {
    name: "lzip",
    encoders: coders!(lzip::LzipEncoder, |lzma: &LzmaOptions| {
        lzip::LzipOptions::new(lzma.clone()).with_member_size(BLOCK_SIZE)
    }),
    decoders: coders!(lzip::LzipDecoder, threaded!(lzip::LzipDecoderOptions::new())),
    reference: || Stream::new_lzip_decoder(u64::MAX, CONCATENATED).unwrap(),
    ..XZ
};

pub(crate) const LZMA: Codec = Codec {
    name: "lzma",
    encoders: coders!(lzma::LzmaEncoder, |lzma: &LzmaOptions| lzma.clone().into()),
    decoders: coders!(lzma::LzmaDecoder, |reading: &Reading| {
        lzma::LzmaDecoderOptions::new().with_limits(reading.limits)
    }),
    reference: any_container,
    is_container: false,
    can_flush: false,
};

pub(crate) const LZMA2: Codec = Codec {
    name: "lzma2",
    encoders: coders!(lzma2::Lzma2Encoder, LzmaOptions::clone),
    decoders: coders!(
        lzma2::Lzma2Decoder,
        threaded!(lzma2::Lzma2DecoderOptions::new(Level::FASTEST.dictionary_size()))
    ),
    reference: || Stream::new_raw_decoder(Filters::new().lzma2_properties(&[30]).unwrap()).unwrap(),
    is_container: false,
    can_flush: true,
};

const AUTO: Coders<Reading, dyn Decode + Send> =
    coders!(lzmakit::AutoDecoder, threaded!(AutoDecoderOptions::new()));

pub(crate) const FORMATS: [Codec; 4] = [XZ, LZIP, LZMA, LZMA2];

pub(crate) const DETECTED: [Codec; 3] = [
    Codec { name: "detected xz", decoders: AUTO, ..XZ },
    Codec { name: "detected lzip", decoders: AUTO, ..LZIP },
    Codec { name: "detected lzma", decoders: AUTO, ..LZMA },
];

/// Each format, by name and by detection. The name is printed, for the output of a failed test.
pub(crate) fn all() -> impl Iterator<Item = Codec> {
    FORMATS.into_iter().chain(DETECTED).inspect(|codec| println!("{}", codec.name))
}

pub(crate) fn formats() -> impl Iterator<Item = Codec> {
    all().take(FORMATS.len())
}

pub(crate) fn fastest(threads: usize) -> LzmaOptions {
    LzmaOptions::new(Level::FASTEST).with_threads(Threads::new(threads))
}

pub(crate) fn on_threads(threads: usize) -> Reading {
    Reading { threads: Threads::new(threads), limits: Limits::NONE }
}

impl Codec {
    pub(crate) fn encode(&self, plain: &[u8]) -> Vec<u8> {
        lzmakit::encode_to_vec(&mut (self.encoders.machine)(&fastest(1)), plain).unwrap()
    }

    #[track_caller]
    pub(crate) fn liblzma_decode(&self, file: &[u8]) -> Vec<u8> {
        let mut plain = Vec::new();
        let mut decoder = liblzma::read::XzDecoder::new_stream(file, (self.reference)());
        decoder.read_to_end(&mut plain).unwrap();
        plain
    }
}
