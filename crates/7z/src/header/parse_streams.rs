//! The part of a header that describes packs, folders, and how folders divide into entries.

use std::vec;

use lzmakit_stream::ErrorKind;

use super::cursor::Cursor;
use super::folder::flag;
use super::{Coder, Feed, Folder, Pack, Span, tag};
use crate::method::{Coding, MethodId};
use crate::{Error, Result};

/// The most coders in a folder, and the most inputs among them, as in 7-Zip.
const MAX_GRAPH_SIZE: usize = 64;

#[derive(Default)]
pub(super) struct Streams {
    pub(super) folders: Vec<Folder>,
    pub(super) spans: Vec<Span>,
}

impl Streams {
    pub(super) fn parse<'a>(cursor: &mut Cursor<'a>, external: &'a [Vec<u8>]) -> Result<Self> {
        let (mut packs, mut folders) = (Vec::new(), Vec::new());
        if cursor.accept(tag::PACK_INFO) {
            packs = parse_packs(cursor)?;
        }
        if cursor.accept(tag::UNPACK_INFO) {
            folders = parse_folders(cursor, packs, external)?;
        }
        let is_divided = cursor.accept(tag::SUBSTREAMS);
        let spans = if is_divided {
            parse_spans(cursor, &mut folders)?
        } else {
            parse_spans(&mut cursor.over(&[tag::END]), &mut folders)?
        };
        cursor.expect(tag::END)?;
        Ok(Self { folders, spans })
    }
}

fn parse_packs(cursor: &mut Cursor) -> Result<Vec<Pack>> {
    let mut offset = cursor.place.data.saturating_add(cursor.number()?);
    let count = cursor.count::<Pack>()?;
    let mut packs = Vec::new();
    if count > 0 || cursor.rest().starts_with(&[tag::SIZES]) {
        cursor.expect(tag::SIZES)?;
    }
    for _ in 0..count {
        let size = cursor.number()?;
        packs.push(Pack { offset, size, crc: None });
        offset = offset.saturating_add(size);
        if offset > cursor.place.end {
            let detail = "packed data lies past the end of the archive";
            return Err(Error::format(ErrorKind::Truncated, detail, cursor.place.end));
        }
    }
    if cursor.accept(tag::CRCS) {
        packs.iter_mut().zip(cursor.crcs(count)?).for_each(|(pack, crc)| pack.crc = crc);
    }
    cursor.expect(tag::END)?;
    Ok(packs)
}

fn parse_folders<'a>(
    cursor: &mut Cursor<'a>,
    packs: Vec<Pack>,
    external: &'a [Vec<u8>],
) -> Result<Vec<Folder>> {
    cursor.expect(tag::FOLDERS)?;
    let count = cursor.count::<Folder>()?;
    let mut elsewhere = cursor.elsewhere(external)?;
    let (graphs, mut packs) = (elsewhere.as_mut().unwrap_or(cursor), packs.into_iter());
    let mut folders: Vec<_> =
        (0..count).map(|_| parse_folder(graphs, &mut packs)).collect::<Result<_>>()?;
    cursor.expect(tag::CODER_SIZES)?;
    for coder in folders.iter_mut().flat_map(|folder| &mut folder.coders) {
        coder.size = cursor.number()?;
    }
    if cursor.accept(tag::CRCS) {
        folders.iter_mut().zip(cursor.crcs(count)?).for_each(|(folder, crc)| folder.crc = crc);
    }
    cursor.expect(tag::END)?;
    Ok(folders)
}

fn parse_folder(cursor: &mut Cursor, packs: &mut vec::IntoIter<Pack>) -> Result<Folder> {
    let coder_count = graph_size(cursor)?;
    let codings: Vec<_> = (0..coder_count).map(|_| parse_coding(cursor)).collect::<Result<_>>()?;
    let input_count: usize = codings.iter().map(|(_, inputs)| inputs).sum();
    cursor.budget.spend((input_count * (size_of::<Coder>() + size_of::<Feed>())) as u64)?;

    // Inputs are numbered through all the coders. Each is fed once, and each output used once.
    let (mut feeds, mut is_used) = (vec![None; input_count], vec![false; coder_count]);
    let mut is_tree = true;
    for _ in 1..coder_count {
        let (input, coder) = (cursor.index(input_count)?, cursor.index(coder_count)?);
        is_tree &= feeds[input].replace(Feed::Coder(coder)).is_none();
        is_used[coder] = true;
    }
    let pack_count = input_count - (coder_count - 1);
    for pack in 0..pack_count {
        let input = match pack_count {
            1 => feeds.iter().position(Option::is_none).unwrap_or_default(),
            _ => cursor.index(input_count)?,
        };
        is_tree &= feeds[input].replace(Feed::Pack(pack)).is_none();
    }
    is_tree &= is_used.iter().filter(|used| !**used).count() == 1;
    let root = is_used.iter().position(|used| !used).unwrap_or_default();

    let mut feeds = feeds.into_iter().flatten();
    let coder = |(coding, n)| Coder { coding, inputs: feeds.by_ref().take(n).collect(), size: 0 };
    let coders: Vec<_> = codings.into_iter().map(coder).collect();
    if !is_tree || count_reachable(&coders, root) != coder_count {
        return Err(cursor.corrupt("the coders of a folder do not form a tree"));
    }
    let packs: Vec<_> = packs.take(pack_count).collect();
    if packs.len() < pack_count {
        return Err(cursor.corrupt("the folders need more packed streams than there are"));
    }
    Ok(Folder { coders, root, packs, crc: None, entry_count: 1 })
}

/// The recursion ends: no output is used twice and the root's is not used at all, so no cycle can
/// be reached from the root.
fn count_reachable(coders: &[Coder], from: usize) -> usize {
    let below = coders[from].inputs.iter().map(|feed| match *feed {
        Feed::Coder(coder) => count_reachable(coders, coder),
        Feed::Pack(_) => 0,
    });
    1 + below.sum::<usize>()
}

fn graph_size(cursor: &mut Cursor) -> Result<usize> {
    match usize::try_from(cursor.number()?) {
        Ok(size @ 1..=MAX_GRAPH_SIZE) => Ok(size),
        _ => Err(cursor.unsupported("a folder has no coders or inputs, or more than 64")),
    }
}

/// A method and the count of its inputs.
fn parse_coding(cursor: &mut Cursor) -> Result<(Coding, usize)> {
    let flags = cursor.byte()?;
    let id_len = flags & flag::ID_LEN;
    if id_len > 8 || flags & !(flag::ID_LEN | flag::HAS_STREAM_COUNTS | flag::HAS_PROPERTIES) != 0 {
        return Err(cursor.unsupported("a coder has reserved flags"));
    }
    let id = cursor.take(id_len.into())?.iter().fold(0, |id, &byte| id << 8 | u64::from(byte));
    let mut inputs = 1;
    if flags & flag::HAS_STREAM_COUNTS != 0 {
        inputs = graph_size(cursor)?;
        if cursor.number()? != 1 {
            return Err(cursor.unsupported("a coder does not have exactly one output"));
        }
    }
    let properties = if flags & flag::HAS_PROPERTIES != 0 { cursor.sized()? } else { &[] };
    cursor.budget.spend(properties.len() as u64)?;
    Ok((Coding { id: MethodId(id), properties: properties.to_vec() }, inputs))
}

fn parse_spans(cursor: &mut Cursor, folders: &mut [Folder]) -> Result<Vec<Span>> {
    let (has_counts, mut total) = (cursor.accept(tag::SUBSTREAM_COUNTS), 0_u64);
    for folder in folders.iter_mut() {
        let count = if has_counts { cursor.number()? } else { folder.entry_count as u64 };
        total = total.saturating_add(count);
        // A count too large for `usize` is cut here, but the check of the total refuses it below.
        folder.entry_count = count as usize;
    }
    cursor.budget.table::<Span>(total)?;

    let has_sizes = cursor.accept(tag::SIZES);
    let mut spans = Vec::new();
    for (index, folder) in folders.iter().enumerate() {
        let mut offset = 0;
        for to_come in (0..folder.entry_count).rev() {
            let left = folder.size() - offset;
            let size = match to_come {
                0 => left,
                _ if has_sizes => cursor.number()?,
                _ => return Err(cursor.corrupt("the sizes of a folder's entries are missing")),
            };
            if size > left {
                return Err(cursor.corrupt("the entries of a folder are larger than the folder"));
            }
            let crc = folder.crc.filter(|_| folder.entry_count == 1);
            spans.push(Span { folder: index, offset, size, crc });
            offset += size;
        }
    }
    if cursor.accept(tag::CRCS) {
        let unknown = spans.iter().filter(|span| span.crc.is_none()).count();
        let lacking = spans.iter_mut().filter(|span| span.crc.is_none());
        lacking.zip(cursor.crcs(unknown)?).for_each(|(span, crc)| span.crc = crc);
    }
    cursor.expect(tag::END)?;
    Ok(spans)
}
