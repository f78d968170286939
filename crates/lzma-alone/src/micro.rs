use lzmakit_lzma_core::{Fitted, LzmaOptions, encode_to_fit};
use lzmakit_stream::Result;

use crate::{AloneOptions, Framing};

/// Compresses as much of `input` as fits in `output`, as MicroLZMA. File systems with
/// fixed-size clusters, such as EROFS, fill each cluster this way.
///
/// The reader needs the count of bytes read: decode with [`Framing::Micro`] and that size.
///
/// # Errors
/// [`ErrorKind::InvalidOption`](lzmakit_stream::ErrorKind::InvalidOption) if an option is out of
/// range or `output` is too short for any stream.
///
/// ```
/// let text: Vec<u8> = (0..9000).flat_map(|n| format!("{n} ").into_bytes()).collect();
/// let mut cluster = [0; 512];
/// let fitted = lzmakit_lzma_alone::encode_micro(&Default::default(), &text, &mut cluster)?;
/// assert!(fitted.read > 512 && fitted.read < text.len());
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
pub fn encode_micro(options: &LzmaOptions, input: &[u8], output: &mut [u8]) -> Result<Fitted> {
    let options = AloneOptions::new(options.clone()).with_framing(Framing::Micro).checked_lzma()?;
    let fitted = encode_to_fit(&options, input, output)?;
    output[0] = !fitted.properties.to_byte();
    Ok(fitted)
}
