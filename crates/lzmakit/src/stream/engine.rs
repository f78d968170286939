use crate::inspect::{Findings, Inspect};
use crate::machine::{BoxedDecoder, BoxedEncoder};
use crate::{Decode, Encode, Flush, Input, Step};

/// The machine of a [`Stream`](super::Stream). Any stream fits any reader or writer, as in xz2, so
/// this is both an encoder and a decoder.
#[derive(Debug)]
pub(crate) enum Engine {
    Encoder(BoxedEncoder),
    Decoder(BoxedDecoder),
}

impl Engine {
    pub(crate) fn into_encoder(self) -> BoxedEncoder {
        match self {
            Self::Encoder(encoder) => encoder,
            decoder => BoxedEncoder::new(Ok(decoder)),
        }
    }

    pub(crate) fn into_decoder(self) -> BoxedDecoder {
        match self {
            Self::Decoder(decoder) => decoder,
            encoder => BoxedDecoder::new(Ok(encoder)),
        }
    }
}

impl Inspect for Engine {
    fn findings(&self) -> Findings {
        match self {
            Self::Encoder(_) => Findings::default(),
            Self::Decoder(decoder) => decoder.findings(),
        }
    }
}

impl Encode for Engine {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        match self {
            Self::Encoder(encoder) => encoder.encode(input, output, flush),
            Self::Decoder(decoder) if flush == Flush::Finish => {
                decoder.decode(input, output, Input::Ends)
            }
            Self::Decoder(decoder) => decoder.decode(input, output, Input::Continues),
        }
    }

    fn reset(&mut self) {
        match self {
            Self::Encoder(encoder) => encoder.reset(),
            Self::Decoder(decoder) => decoder.reset(),
        }
    }
}

impl Decode for Engine {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.encode(input, output, if end == Input::Ends { Flush::Finish } else { Flush::None })
    }

    fn reset(&mut self) {
        Encode::reset(self);
    }
}
