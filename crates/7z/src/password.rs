use std::fmt;

/// A password as 7-Zip hashes it: UTF-16, little-endian. Wiped on drop, and never printed.
#[derive(Clone)]
pub(crate) struct Password {
    #[cfg(feature = "aes")]
    pub(crate) bytes: zeroize::Zeroizing<Vec<u8>>,
}

impl Password {
    #[cfg_attr(not(feature = "aes"), allow(unused_variables))]
    pub(crate) fn new(text: &str) -> Self {
        Self {
            #[cfg(feature = "aes")]
            bytes: {
                // Room for all of it, so that no copy is left behind by growing.
                let mut bytes = Vec::with_capacity(2 * text.len());
                bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
                bytes.into()
            },
        }
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(..)")
    }
}
