//! The `-u` switch: what an update does with each name.

use std::ffi::OsStr;
use std::path::PathBuf;

use super::Command;
use super::values::{Result, tail};

/// How a name stands between the archive and the disk, in the order of the letters `pqrxyzw`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// An entry that the names on the command line do not match.
    NotMatched,
    OnlyInArchive,
    OnlyOnDisk,
    NewerInArchive,
    OlderInArchive,
    Same,
    /// They differ, and their times do not say which is newer.
    Unknown,
}

/// In the order of the digits 0 to 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    LeaveOut,
    KeepEntry,
    PackFile,
    WriteAntiItem,
}

/// An [`Action`] for each [`State`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct UpdateRules([Action; 7]);

impl UpdateRules {
    pub(crate) fn action(self, state: State) -> Action {
        self.0[state as usize]
    }
}

/// The actions that one switch names.
type Overrides = [Option<Action>; 7];

#[derive(Default)]
pub(crate) struct UpdateSwitches {
    leaves_archive_alone: bool,
    of_archive: Overrides,
    new_archives: Vec<(PathBuf, Overrides)>,
}

impl UpdateSwitches {
    /// Takes what follows `-u`. `lower` is `given` in lower case.
    pub(super) fn set(&mut self, given: &OsStr, lower: &str) -> Result<()> {
        match lower.split_once('!') {
            None if lower == "-" => self.leaves_archive_alone = true,
            None => parse(lower, &mut self.of_archive)?,
            Some((_, "")) => return Err("the name of the new archive is missing".into()),
            Some((rules, _)) => {
                let mut overrides = Overrides::default();
                parse(rules, &mut overrides)?;
                self.new_archives.push((tail(given, rules.len() + 1).into(), overrides));
            }
        }
        Ok(())
    }

    /// The archives to write, each with its rules. `None` is the one that is being updated.
    pub(crate) fn targets(&self, command: Command) -> Vec<(Option<&PathBuf>, UpdateRules)> {
        use Action::{KeepEntry as Keep, LeaveOut, PackFile as Pack};
        let usual = match command {
            Command::Add => [Keep, Keep, Pack, Pack, Pack, Pack, Pack],
            Command::Delete => [Keep, LeaveOut, LeaveOut, LeaveOut, LeaveOut, LeaveOut, LeaveOut],
            _ => [Keep, Keep, Pack, Keep, Pack, Keep, Pack],
        };
        let rules = |overrides: &Overrides| {
            UpdateRules(std::array::from_fn(|at| overrides[at].unwrap_or(usual[at])))
        };
        let new = self.new_archives.iter().map(|(path, overrides)| (Some(path), rules(overrides)));
        // The old archive comes last, since the others are made from it.
        new.chain((!self.leaves_archive_alone).then(|| (None, rules(&self.of_archive)))).collect()
    }
}

fn parse(text: &str, overrides: &mut Overrides) -> Result<()> {
    const FORM: &str = "expected pairs of a letter from pqrxyzw and a digit from 0 to 3";
    for pair in text.as_bytes().chunks(2) {
        let action = match pair {
            [b'p' | b'q', b'2'] => return Err("without a file there is nothing to pack".into()),
            [b'r', b'1'] => return Err("without an entry there is nothing to keep".into()),
            [_, b'0'] => Action::LeaveOut,
            [_, b'1'] => Action::KeepEntry,
            [_, b'2'] => Action::PackFile,
            [_, b'3'] => Action::WriteAntiItem,
            _ => return Err(FORM.into()),
        };
        overrides[b"pqrxyzw".iter().position(|letter| *letter == pair[0]).ok_or(FORM)?] =
            Some(action);
    }
    Ok(())
}
