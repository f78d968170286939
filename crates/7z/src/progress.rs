use std::ops::ControlFlow;

/// How far a long operation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub(crate) done: u64,
    pub(crate) total: Option<u64>,
}

impl Progress {
    /// Uncompressed bytes handled so far.
    pub const fn done(self) -> u64 {
        self.done
    }

    /// Uncompressed bytes to handle, as far as that is known.
    pub const fn total(self) -> Option<u64> {
        self.total
    }
}

pub(crate) type OnProgress<'a> = Box<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a>;

/// Tells `callback`, and turns its wish to stop into an error.
pub(crate) fn tell(callback: Option<&OnProgress>, progress: Progress) -> crate::Result<()> {
    match callback.map(|callback| callback(progress)) {
        Some(ControlFlow::Break(())) => Err(crate::Error::cancelled()),
        _ => Ok(()),
    }
}
