//! The rules that `lzma_code` keeps for every coder.

use crate::coder::{Action, Buffers, Coder, Outcome};
use crate::error::{Error, Result};

/// What an `lzma_stream` holds from its initialisation to its end.
pub(crate) struct Session {
    pub(crate) coder: Box<dyn Coder>,
    state: State,
    /// Whether the last call neither read nor wrote.
    was_stalled: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Running,
    /// The action has to be repeated, with the input that it left unread, until it is complete.
    Flushing {
        action: Action,
        unread: usize,
    },
    Ended,
    Failed,
}

impl Session {
    pub(crate) fn new(coder: impl Coder + 'static) -> Self {
        Self { coder: Box::new(coder), state: State::Running, was_stalled: false }
    }

    pub(crate) fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        let offered = buffers.input.len();
        match self.state {
            State::Ended => return Ok(Outcome::End),
            State::Running => {}
            state => Error::Program.unless(state == State::Flushing { action, unread: offered })?,
        }
        // This stays if the coder panics.
        self.state = State::Failed;
        let result = self.coder.code(buffers, action);

        let unread = buffers.input.len();
        self.state = match result {
            Ok(Outcome::End) if matches!(action, Action::Run | Action::Finish) => State::Ended,
            Ok(Outcome::End | Outcome::Seek(_)) => State::Running,
            Err(error) if !error.is_recoverable() => State::Failed,
            _ if action == Action::Run => State::Running,
            _ => State::Flushing { action, unread },
        };
        // One call without progress is normal: the last one may have filled the output exactly.
        let is_stalled =
            result == Ok(Outcome::Unfinished) && unread == offered && buffers.written == 0;
        let was_stalled = core::mem::replace(&mut self.was_stalled, is_stalled);
        Error::Buffer.unless(!(is_stalled && was_stalled))?;
        result
    }
}
