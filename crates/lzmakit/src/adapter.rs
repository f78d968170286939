//! What [`read`](crate::read), [`bufread`](crate::bufread) and [`write`](crate::write) share.
//!
//! Each of them has an `Encoder<T, M>` and a `Decoder<T, M>` with a private `wrap`. The macros
//! here give those their names for each format, their constructors and their getters.

/// The size of the buffers between a machine and an unbuffered source or sink.
pub(crate) const BUFFER_SIZE: usize = 64 << 10;

/// The aliases and constructors of a module whose I/O objects implement `$io`.
macro_rules! constructors {
    ($io:path, is_reader: $is_reader:literal) => {
        /// Compresses to .xz.
        /// Its options are [`XzOptions`](crate::xz::XzOptions).
        #[cfg(all(feature = "encoder", feature = "xz"))]
        pub type XzEncoder<T> = Encoder<T, crate::xz::XzEncoder>;
        /// Compresses to .lzma, or to LZMA1 behind another header.
        /// Its options are [`AloneOptions`](crate::lzma::AloneOptions).
        #[cfg(all(feature = "encoder", feature = "lzma"))]
        pub type LzmaEncoder<T> = Encoder<T, crate::lzma::LzmaEncoder>;
        /// Compresses to raw LZMA2.
        /// Its options are [`LzmaOptions`](crate::LzmaOptions).
        #[cfg(all(feature = "encoder", feature = "lzma2"))]
        pub type Lzma2Encoder<T> = Encoder<T, crate::lzma2::Lzma2Encoder>;
        /// Compresses to .lz.
        /// Its options are [`LzipOptions`](crate::lzip::LzipOptions).
        #[cfg(all(feature = "encoder", feature = "lzip"))]
        pub type LzipEncoder<T> = Encoder<T, crate::lzip::LzipEncoder>;

        /// Decompresses .xz, .lzma or .lz, whichever the data starts as.
        /// Its options are [`AutoDecoderOptions`](crate::AutoDecoderOptions).
        pub type AutoDecoder<T> = Decoder<T, crate::AutoDecoder>;
        /// Decompresses .xz.
        /// Its options are [`XzDecoderOptions`](crate::xz::XzDecoderOptions).
        #[cfg(feature = "xz")]
        pub type XzDecoder<T> = Decoder<T, crate::xz::XzDecoder>;
        /// Decompresses .lzma, or LZMA1 behind another header.
        /// Its options are [`LzmaDecoderOptions`](crate::lzma::LzmaDecoderOptions).
        #[cfg(feature = "lzma")]
        pub type LzmaDecoder<T> = Decoder<T, crate::lzma::LzmaDecoder>;
        /// Decompresses raw LZMA2.
        /// Its options are [`Lzma2DecoderOptions`](crate::lzma2::Lzma2DecoderOptions).
        #[cfg(feature = "lzma2")]
        pub type Lzma2Decoder<T> = Decoder<T, crate::lzma2::Lzma2Decoder>;
        /// Decompresses .lz.
        /// Its options are [`LzipDecoderOptions`](crate::lzip::LzipDecoderOptions).
        #[cfg(feature = "lzip")]
        pub type LzipDecoder<T> = Decoder<T, crate::lzip::LzipDecoder>;

        #[cfg(feature = "encoder")]
        impl<T: $io, M> Encoder<T, M>
        where
            M: crate::machine::Machine<Options: From<crate::LzmaOptions>> + crate::Encode,
        {
            /// An encoder at `level`, from 0 to 9, which may carry
            /// [`Level::EXTREME_FLAG`](crate::Level::EXTREME_FLAG). Any other level is an error at
            /// first use.
            pub fn new(io: T, level: u32) -> Self {
                Self::at_level(io, level, crate::Threads::ONE)
            }

            /// As [`new`](Self::new), on every core. The bytes are the same.
            pub fn new_parallel(io: T, level: u32) -> Self {
                Self::at_level(io, level, crate::Threads::available())
            }

            /// An encoder with the options of its format, which the encoder's alias links to.
            ///
            /// # Errors
            /// If an option is invalid, or the memory limit too low.
            pub fn with_options(io: T, options: &M::Options) -> crate::Result<Self> {
                Ok(Self::wrap(io, BoxedEncoder::new(Ok(M::build(options)?))))
            }

            fn at_level(io: T, level: u32, threads: crate::Threads) -> Self {
                let options = crate::Level::new(level).map(crate::LzmaOptions::new);
                let encoder = options.and_then(|lzma| M::build(&lzma.with_threads(threads).into()));
                Self::wrap(io, BoxedEncoder::new(encoder))
            }
        }

        impl<T: $io, M: crate::machine::Machine + crate::Decode> Decoder<T, M> {
            /// A decoder with the options of its format, which the decoder's alias links to.
            ///
            /// # Errors
            /// If an option is invalid, or the options alone show the memory limit to be too low.
            pub fn with_options(io: T, options: &M::Options) -> crate::Result<Self> {
                Ok(Self::wrap(io, BoxedDecoder::build::<M>(options).checked()?))
            }
        }

        impl<T: $io, M: crate::machine::SelfDescribing> Decoder<T, M> {
            /// A decoder of all the concatenated streams in the data.
            pub fn new(io: T) -> Self {
                Self::wrap(io, BoxedDecoder::build::<M>(&Default::default()))
            }

            /// The same as [`new`](Self::new), under the name that xz2 has for it. As in xz2, an
            /// `XzDecoder` that is read from then detects the format, so it accepts .lzma and .lz too.
            pub fn new_multi_decoder(io: T) -> Self {
                if $is_reader && M::IS_XZ {
                    return Self::wrap(io, BoxedDecoder::new(Ok(crate::AutoDecoder::default())));
                }
                Self::new(io)
            }

            /// As [`new`](Self::new), on every core that the data allows.
            pub fn new_parallel(io: T) -> Self {
                Self::wrap(io, BoxedDecoder::build::<M>(&M::parallel_options()))
            }
        }

        #[cfg(feature = "lzma2")]
        impl<T: $io> Lzma2Decoder<T> {
            /// A decoder of one stream. LZMA2 does not record its dictionary size, so give the
            /// encoder's, or a larger one.
            pub fn new(io: T, dictionary_size: u32) -> Self {
                let options = crate::lzma2::Lzma2DecoderOptions::new(dictionary_size);
                Self::wrap(io, BoxedDecoder::new(crate::lzma2::Lzma2Decoder::new(&options)))
            }
        }

        #[cfg(feature = "xz2-compat")]
        impl<T: $io> XzEncoder<T> {
            /// Runs a [`Stream`](crate::stream::Stream), of any format.
            pub fn new_stream(io: T, stream: crate::stream::Stream) -> Self {
                Self::wrap(io, stream.into_engine().into_encoder())
            }
        }

        #[cfg(feature = "xz2-compat")]
        impl<T: $io> XzDecoder<T> {
            /// Runs a [`Stream`](crate::stream::Stream), of any format.
            pub fn new_stream(io: T, stream: crate::stream::Stream) -> Self {
                Self::wrap(io, stream.into_engine().into_decoder())
            }
        }
    };
}

/// The counts of an `Encoder` or a `Decoder`.
macro_rules! totals {
    () => {
        /// The count of bytes that have gone into the coder.
        pub fn total_in(&self) -> u64 {
            self.inner.total_in()
        }

        /// The count of bytes that have come out of the coder.
        pub fn total_out(&self) -> u64 {
            self.inner.total_out()
        }
    };
}

/// What a `Decoder` tells about its input.
macro_rules! decoder_findings {
    () => {
        crate::inspect::findings_getters!();

        fn findings(&self) -> crate::inspect::Findings {
            self.inner.coder().findings()
        }
    };
}

/// `Read` for a reader, and `Write` for the other direction of a source such as a socket.
macro_rules! reader_io {
    ($coder:ident, $source:path) => {
        impl<R: $source, M> Read for $coder<R, M> {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                self.inner.read(buffer)
            }
        }

        /// Writes to the source as it is, with no coding.
        impl<R: io::Write, M> io::Write for $coder<R, M> {
            fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                self.get_mut().write(bytes)
            }

            fn flush(&mut self) -> io::Result<()> {
                self.get_mut().flush()
            }
        }
    };
}

pub(crate) use {constructors, decoder_findings, reader_io, totals};
