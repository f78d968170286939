//! A source or a sink that fails at each call in turn.

use std::io::{self, ErrorKind};

use lzmakit_testkit::{FaultyIo, Rng, data};

use crate::codecs::{BLOCK_SIZE, Codec, fastest, on_threads};

/// The count of pieces in which a source or sink takes its data.
const PIECES: usize = 4;

/// Fails call 0, then call 1 and so on, until `run` gets through; returns the count of failures.
pub(crate) fn fail_each_call(mut run: impl FnMut(usize) -> io::Result<()>) -> usize {
    let fails = |&call: &usize| {
        run(call).inspect_err(|error| assert_eq!(error.kind(), ErrorKind::BrokenPipe)).is_err()
    };
    (0..).take_while(fails).count()
}

/// Runs every reader and writer of `codec` into every failure, and calls `after` when each is gone.
pub(crate) fn fail_everywhere(codec: &Codec, threads: usize, after: impl Fn()) {
    let plain = data::periodic(&mut Rng::new(1), 2000, 2 * BLOCK_SIZE as usize + 9);
    let (file, lzma, reading) = (codec.encode(&plain), fastest(threads), on_threads(threads));
    for (input, output, encodes) in [(&plain, &file, true), (&file, &plain, false)] {
        let failed_reads = fail_each_call(|call| {
            let source = FaultyIo::failing_from(&input[..], call, input.len() / PIECES);
            let (mut source, mut bytes) = (io::BufReader::with_capacity(1 << 20, source), vec![]);
            let result = match encodes {
                true => (codec.encoders.bufread)(&mut source, &lzma).read_to_end(&mut bytes),
                false => (codec.decoders.bufread)(&mut source, &reading).read_to_end(&mut bytes),
            };
            after();
            assert!(if result.is_ok() { bytes == *output } else { output.starts_with(&bytes) });
            result.map(drop)
        });
        let failed_writes = fail_each_call(|call| {
            let mut sink = FaultyIo::failing_from(Vec::new(), call, output.len() / PIECES);
            let mut writer = match encodes {
                true => (codec.encoders.write)(&mut sink, &lzma),
                false => (codec.decoders.write)(&mut sink, &reading),
            };
            let result = writer.write_all(input).and_then(|()| writer.try_finish());
            drop(writer);
            after();
            assert!(sink.calls <= call + 1, "a failed sink is left alone");
            assert!(output.starts_with(&sink.inner));
            assert_eq!(result.is_ok(), sink.inner.len() == output.len());
            result
        });
        assert!(failed_reads >= PIECES && failed_writes >= PIECES);
    }
}
