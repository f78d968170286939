//! Pairs entries with files, and decides what goes into the new archive.

use std::cmp::Ordering;
use std::collections::HashMap;

use lzmakit_7z::{Archive, Entry, EntryKind, NewEntry};

use super::sources::{Source, Sources, key};
use crate::arguments::{Action, Arguments, Command, State, UpdateRules};
use crate::select::entry_path;

/// What becomes of an old entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Kept,
    Dropped,
    /// By the source with this index. The entry stays if that cannot be read.
    Replaced(usize),
}

#[derive(Default)]
pub(super) struct Plan {
    /// By the index of the entry.
    pub(super) fates: Vec<Fate>,
    /// The indices of the sources to pack.
    pub(super) packed: Vec<usize>,
    pub(super) anti_items: Vec<NewEntry>,
}

impl Plan {
    pub(super) fn new(
        arguments: &Arguments,
        rules: UpdateRules,
        old: Option<&Archive>,
        sources: &Sources,
    ) -> Self {
        let entries = || old.into_iter().flat_map(Archive::entries);
        let paired: Vec<_> =
            entries().map(|it| sources.by_path.get(&key(&entry_path(it))).copied()).collect();
        // Of several entries for one path, the last is what extraction leaves. It decides for all.
        let last_entries: HashMap<_, _> =
            entries().filter_map(|it| Some((paired[it.index()]?, it))).collect();
        let action_for = |index: usize| {
            let source = &sources.all[index];
            rules.action(
                last_entries.get(&index).map_or(State::OnlyOnDisk, |old| compare(source, *old)),
            )
        };

        let mut plan = Self::default();
        for (index, source) in sources.all.iter().enumerate() {
            match action_for(index) {
                Action::PackFile => plan.packed.push(index),
                Action::WriteAntiItem => plan.anti_items.push(source.entry.clone().into_anti()),
                Action::KeepEntry | Action::LeaveOut => {}
            }
        }
        for entry in entries() {
            let action = match paired[entry.index()] {
                Some(index) => action_for(index),
                None => rules.action(state_without_file(arguments, entry)),
            };
            plan.fates.push(match (action, paired[entry.index()]) {
                (Action::KeepEntry, _) => Fate::Kept,
                (Action::PackFile, Some(index)) => Fate::Replaced(index),
                (Action::WriteAntiItem, None) => {
                    let new = if entry.kind() == EntryKind::Directory {
                        NewEntry::directory
                    } else {
                        NewEntry::file
                    };
                    plan.anti_items.push(new(entry.name_or_default()).into_anti());
                    Fate::Dropped
                }
                _ => Fate::Dropped,
            });
        }
        plan
    }

    /// Whether an encrypted block loses some of its entries but not all, and must be decoded.
    pub(super) fn repacks_encrypted(&self, old: &Archive) -> bool {
        let is_kept = |entry: Entry| self.fates[entry.index()] == Fate::Kept;
        let encrypted: Vec<_> = old.entries().filter(|entry| entry.is_encrypted()).collect();
        encrypted
            .windows(2)
            .any(|it| it[0].block() == it[1].block() && is_kept(it[0]) != is_kept(it[1]))
    }
}

fn state_without_file(arguments: &Arguments, entry: Entry) -> State {
    let is_matched = match arguments.command {
        Command::Delete => arguments.selection.has_entry(entry),
        _ => arguments.stdin_name.is_none() && arguments.selection.covers(entry),
    };
    if is_matched { State::OnlyInArchive } else { State::NotMatched }
}

fn compare(file: &Source, old: Entry) -> State {
    let differs = file.entry.kind() != old.kind()
        || (old.kind() != EntryKind::Directory && file.entry.size_hint() != Some(old.size()));
    match file.modified.zip(old.modified()).map(|(new, old)| new.cmp(&old)) {
        Some(Ordering::Less) => State::NewerInArchive,
        Some(Ordering::Greater) => State::OlderInArchive,
        Some(Ordering::Equal) if !differs => State::Same,
        Some(Ordering::Equal) | None => State::Unknown,
    }
}

/// The name that an entry has in the new archive: that of the first pair of `rn` which matches it
/// or one of its directories.
pub(super) fn new_name(arguments: &Arguments, entry: Entry) -> String {
    let renamed = |(old, new): &(String, String)| {
        let is_marked = old.ends_with('/');
        let (old, new) = (old.trim_end_matches('/'), new.trim_end_matches('/'));
        let case = arguments.selection.case();
        [entry_path(entry), entry.name().into()].iter().find_map(|name| {
            let (start, rest) = name.split_at_checked(old.len())?;
            let is_whole = rest.starts_with('/')
                || (rest.is_empty() && (!is_marked || entry.kind() == EntryKind::Directory));
            (is_whole && case.fold(start) == case.fold(old)).then(|| new.to_owned() + rest)
        })
    };
    let new = arguments.packing.renames.iter().find_map(renamed);
    new.filter(|_| arguments.selection.has_entry(entry)).unwrap_or_else(|| entry.name().to_owned())
}
