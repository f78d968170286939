//! The names under which the program stands in for xz and lzip.

/// Whose options, exit statuses and version line the program has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Interface {
    /// xz's options and statuses, with our own version line.
    #[default]
    Lzk,
    Xz,
    Lzip,
}
