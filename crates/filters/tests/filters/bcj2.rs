//! BCJ2 and byte swap. The tests of lzmakit-7z hold them against other implementations.

use lzmakit_filters::{Bcj2Decoder, Bcj2Encoder, Bcj2Sides, ByteSwap, FilteredDecoder, Stored};
use lzmakit_stream::Input;
use lzmakit_testkit::{Rng, Split, decode, for_seeds};

/// Dense with opcodes, and with operands that are near, far and backward.
fn code(rng: &mut Rng) -> Vec<u8> {
    let len = rng.size(3000) - 1;
    (0..len).map(|_| rng.pick(&[0xE8, 0xE9, 0x0F, 0x84, 0, 0, 0, 0, 0xFF, 0xFF, 3])).collect()
}

fn split(code: &[u8], mut piece_len: impl FnMut() -> usize) -> (Vec<u8>, Bcj2Sides) {
    let (mut encoder, mut main, mut rest) = (Bcj2Encoder::new(), Vec::new(), code);
    encoder.start_file(Some(code.len() as u64));
    while let Some(piece) = rest.split_off(..piece_len()) {
        encoder.encode(piece, &mut main, Input::Continues);
    }
    encoder.encode(rest, &mut main, Input::Ends);
    (main, encoder.finish())
}

#[test]
fn bcj2_is_the_same_however_its_streams_are_cut() {
    let mut moved = 0;
    for_seeds(300, |rng| {
        let code = code(rng);
        let (main, sides) = split(&code, || usize::MAX);
        assert_eq!(split(&code, || rng.size(9)), (main.clone(), sides.clone()));
        moved += sides.calls.len().min(sides.jumps.len());

        let mut to_come: [&[u8]; 4] = [&main, &sides.calls, &sides.jumps, &sides.flags];
        let (mut decoder, mut offered) = (Bcj2Decoder::new(), [&[][..]; 4]);
        let (mut joined, mut done) = (vec![0; code.len()], 0);
        while done < code.len() {
            let end = code.len().min(done + rng.size(20));
            let (written, needed) = decoder.decode(&mut offered, &mut joined[done..end]);
            done += written;
            if let Some(stream) = needed.map(|stream| stream as usize) {
                assert!(offered[stream].is_empty() && !to_come[stream].is_empty());
                let len = rng.size(to_come[stream].len());
                offered[stream] = to_come[stream].split_off(..len).unwrap();
            }
        }
        assert_eq!(joined, code);
    });
    assert!(moved > 100, "the samples must have branches to move");
}

#[test]
fn bcj2_leaves_a_branch_that_leads_out_of_its_file() {
    let call_to = |distance: u8| split(&[0xE8, distance, 0, 0, 0, 0x90, 0x90], || usize::MAX);
    assert_eq!(call_to(1).1.calls, [0, 0, 0, 6]);
    assert_eq!(call_to(2).1.calls, []);
}

#[test]
fn byte_swap_leaves_the_last_partial_sample() {
    for split in [Split::Whole, Split::Bytes] {
        let swapped = |swap| {
            let mut decoder = FilteredDecoder::new(Stored::new(), swap);
            decode(&mut decoder, b"abcdefg", split).unwrap()
        };
        assert_eq!(swapped(ByteSwap::Two), b"badcfeg");
        assert_eq!(swapped(ByteSwap::Four), b"dcbaefg");
    }
}
