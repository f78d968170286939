//! Indexes: built, walked, stored and read back, and found in files.

use std::ptr;

use lzmakit_testkit::{Rng, for_seeds};

use crate::decoding::xz_file;
use crate::library::*;

pub(crate) struct Index(Library, *mut lzma_index);

fn place(iter: &lzma_index_iter) -> Vec<u64> {
    let lzma_index_iter { stream: s, block: b, .. } = iter;
    // SAFETY: the flags are null, or belong to an index that still exists.
    let flags =
        unsafe { s.flags.as_ref() }.map_or([0; 2], |it| [it.check.into(), it.backward_size]);
    let mut place = vec![b.number_in_file, b.compressed_file_offset, b.uncompressed_file_offset];
    place.extend([b.number_in_stream, b.compressed_stream_offset, b.uncompressed_stream_offset]);
    place.extend([b.uncompressed_size, b.unpadded_size, b.total_size]);
    place.extend([s.number, s.block_count, s.compressed_offset, s.uncompressed_offset]);
    place.extend([s.compressed_size, s.uncompressed_size, s.padding, flags[0], flags[1]]);
    place
}

impl Index {
    /// An index after random calls, whose codes are added to `codes`.
    fn build(library: Library, rng: &mut Rng, depth: u32, codes: &mut Vec<lzma_ret>) -> Self {
        let none = ptr::null();
        let index = Self(library, c!(library, lzma_index_init(none)));
        for _ in 0..rng.size(30) - 1 {
            let size = if rng.one_in(4) { 0 } else { any_size(rng) };
            let code = match rng.within(0..=9) {
                0 => c!(library, lzma_index_stream_padding(index.1, size & !2)),
                1 => {
                    let (check, backward_size) = (rng.size(17) as u32 - 1, size & !3);
                    let flags = lzma_stream_flags { check, backward_size, ..zeroed() };
                    c!(library, lzma_index_stream_flags(index.1, &flags))
                }
                2 if depth > 0 => {
                    let mut next = Self::build(library, rng, depth - 1, codes);
                    let code = c!(library, lzma_index_cat(index.1, next.1, none));
                    if code == LZMA_OK {
                        next.1 = ptr::null_mut();
                    }
                    code
                }
                _ => c!(library, lzma_index_append(index.1, none, any_size(rng), size)),
            };
            codes.push(code);
        }
        index
    }

    fn iterator(&self) -> lzma_index_iter {
        let mut iter = zeroed();
        c!(self.0, lzma_index_iter_init(&mut iter, self.1));
        iter
    }

    fn walk(&self, mode: lzma_index_iter_mode) -> Vec<Vec<u64>> {
        let mut iter = self.iterator();
        let next =
            || (c!(self.0, lzma_index_iter_next(&mut iter, mode)) == 0).then(|| place(&iter));
        std::iter::from_fn(next).collect()
    }

    pub(crate) fn blocks(&self) -> Vec<Vec<u64>> {
        self.walk(LZMA_INDEX_ITER_BLOCK)
    }

    fn summary(&self) -> (Vec<u64>, Vec<Vec<u64>>) {
        let &Self(library, index) = self;
        let sizes = vec![
            c!(library, lzma_index_stream_count(index)),
            c!(library, lzma_index_block_count(index)),
            c!(library, lzma_index_size(index)),
            c!(library, lzma_index_stream_size(index)),
            c!(library, lzma_index_total_size(index)),
            c!(library, lzma_index_file_size(index)),
            c!(library, lzma_index_uncompressed_size(index)),
        ];
        let memory = c!(library, lzma_index_memusage(sizes[0], sizes[1]));
        assert_eq!(c!(library, lzma_index_memused(index)), memory);
        (sizes, self.walk(LZMA_INDEX_ITER_ANY))
    }

    fn stored(&self) -> Vec<u8> {
        let mut stream = Stream::new(self.0);
        c!(self.0, lzma_index_encoder(&mut stream.raw, self.1));
        assert_eq!(stream.complete(&[], 7, LZMA_RUN), LZMA_OK);
        assert_eq!(stream.complete(&[], 7, LZMA_FINISH), LZMA_STREAM_END);
        let (mut bytes, mut len) = (vec![0; stream.output.len()], 0);
        for (room, code) in [(bytes.len() - 1, LZMA_BUF_ERROR), (bytes.len(), LZMA_OK)] {
            assert_eq!(
                c!(self.0, lzma_index_buffer_encode(self.1, bytes.as_mut_ptr(), &mut len, room)),
                code
            );
        }
        assert_eq!(bytes, stream.output);
        bytes
    }
}

impl Drop for Index {
    fn drop(&mut self) {
        c!(self.0, lzma_index_end(self.1, ptr::null()));
    }
}

#[test]
fn building_walking_and_searching_agree() {
    for_seeds(500, |rng| {
        same(rng, |library, rng| {
            let mut codes = Vec::new();
            let original = Index::build(library, rng, 2, &mut codes);
            let index = Index(library, c!(library, lzma_index_dup(original.1, ptr::null())));
            assert_eq!(index.summary(), original.summary());
            let (mut iter, mut places) = (index.iterator(), Vec::new());
            for _ in 0..40 {
                let failed = match rng.within(0..=9) {
                    0 => (c!(library, lzma_index_iter_rewind(&mut iter)), 1).1,
                    1 | 2 => c!(library, lzma_index_iter_locate(&mut iter, any_size(rng))),
                    _ => c!(library, lzma_index_iter_next(&mut iter, rng.within(0..=4) as u32)),
                };
                places.push((failed, place(&iter)));
            }
            (
                codes,
                index.summary(),
                c!(library, lzma_index_checks(index.1)),
                places,
                index.stored(),
            )
        });
    });
}

#[test]
fn stored_indexes_are_read_and_hashed_alike() {
    for_seeds(1500, |rng| {
        let original = Index::build(Library::Real, rng, 0, &mut Vec::new());
        let (mut bytes, none) = (original.stored(), ptr::null());
        if !rng.one_in(3) {
            damage(rng, &mut bytes);
        }
        same(rng, |library, rng| {
            let [mut streamed, mut whole] = [(); 2].map(|()| Index(library, ptr::null_mut()));
            let (mut stream, mut code) = (Stream::new(library), LZMA_OK);
            c!(library, lzma_index_decoder(&mut stream.raw, &mut streamed.1, u64::MAX));
            for piece in bytes.chunks(rng.size(50)) {
                code = if code == LZMA_OK { stream.complete(piece, 0, LZMA_RUN) } else { code };
            }
            let (mut read, mut limit) = (0, rng.pick(&[1, u64::MAX]));
            let at_once = c!(
                library,
                lzma_index_buffer_decode(
                    &mut whole.1,
                    &mut limit,
                    none,
                    bytes.as_ptr(),
                    &mut read,
                    bytes.len()
                )
            );
            let summaries = [streamed, whole].map(|it| (!it.1.is_null()).then(|| it.summary()));

            let (hash, mut hashed) = (c!(library, lzma_index_hash_init(ptr::null_mut(), none)), 0);
            let append =
                |block: &Vec<u64>| c!(library, lzma_index_hash_append(hash, block[7], block[6]));
            let mut hash_codes = Vec::from_iter(original.blocks().iter().map(append));
            hash_codes.push(c!(
                library,
                lzma_index_hash_decode(hash, bytes.as_ptr(), &mut hashed, bytes.len())
            ));
            let hash_size = c!(library, lzma_index_hash_size(hash));
            c!(library, lzma_index_hash_end(hash, none));
            (
                code,
                stream.raw.total_in,
                at_once,
                read,
                limit > 1,
                summaries,
                hash_codes,
                hashed,
                hash_size,
            )
        });
    });
}

/// Reads `file` in pieces of `piece_len` bytes, from wherever the decoder asks.
pub(crate) fn read_file_info(
    library: Library,
    file: &[u8],
    piece_len: usize,
) -> Result<Index, lzma_ret> {
    let (mut index, mut stream) = (Index(library, ptr::null_mut()), Stream::new(library));
    c!(library, lzma_file_info_decoder(&mut stream.raw, &mut index.1, 1, file.len() as u64));
    let mut position = 0;
    loop {
        let mut piece = &file[position..file.len().min(position + piece_len)];
        position += piece.len();
        match stream.call(&mut piece, 0, LZMA_RUN) {
            LZMA_OK => assert!(piece.is_empty()),
            LZMA_MEMLIMIT_ERROR => {
                let need = c!(library, lzma_memusage(&stream.raw));
                assert_eq!(
                    c!(library, lzma_memlimit_set(&mut stream.raw, need.max(1 << 40))),
                    LZMA_OK
                );
                position -= piece.len();
            }
            LZMA_SEEK_NEEDED => position = stream.raw.seek_pos as usize,
            LZMA_STREAM_END => return Ok(index),
            code => return Err(code),
        }
    }
}

#[test]
fn file_info_agrees() {
    for_seeds(400, |rng| {
        let mut file = xz_file(rng);
        if rng.one_in(2) {
            damage(rng, &mut file);
        }
        let piece_len = rng.size(50_000);
        let _ = same(rng, |library, _| {
            read_file_info(library, &file, piece_len).map(|it| it.summary())
        });
    });
}

#[test]
fn file_info_reads_a_long_index_and_seeks_only_outside_its_input() {
    let mut encoder = Stream::new(Library::Ours);
    let options = lzma_mt { threads: 1, block_size: 1, ..zeroed() };
    c!(encoder.library, lzma_stream_encoder_mt(&mut encoder.raw, &options));
    assert_eq!(encoder.complete(&[7; 9000], 1 << 16, LZMA_FINISH), LZMA_STREAM_END);
    let file = [&encoder.output[..], &[0; 20_000], &encoder.output].concat();
    let _ = same(&mut Rng::new(0), |library, _| {
        read_file_info(library, &file, 777).map(|it| it.summary())
    });

    let (mut index, mut stream) =
        (Index(Library::Ours, ptr::null_mut()), Stream::new(Library::Ours));
    c!(index.0, lzma_file_info_decoder(&mut stream.raw, &mut index.1, u64::MAX, file.len() as u64));
    assert_eq!(stream.call(&mut &file[..], 0, LZMA_RUN), LZMA_STREAM_END);
    assert_eq!(index.blocks().len(), 18_000);
}
