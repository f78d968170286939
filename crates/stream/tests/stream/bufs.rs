use bytes::{Buf, BufMut};
use lzmakit_stream::{Flush, Input, Status, decode_buf, encode_buf};
use lzmakit_testkit::for_seeds;

use crate::toy::{Packer, Unpacker, packed, runs};

#[test]
fn chained_input_and_limited_output_give_the_same_bytes() {
    for_seeds(20, |rng| {
        let plain = runs(rng);
        let (front, back) = plain.split_at(rng.within(0..=plain.len()));
        let mut stream = Vec::new();
        let step =
            encode_buf(&mut Packer::default(), &mut front.chain(back), &mut stream, Flush::Finish);
        assert_eq!((step.read, step.written), (plain.len(), stream.len()));
        assert_eq!((step.status, &stream), (Ok(Status::Done), &packed(&plain)));

        let (front, back) = stream.split_at(rng.within(0..=stream.len()));
        let (mut input, mut decoder, mut output) = (front.chain(back), Unpacker::default(), vec![]);
        loop {
            let mut room = (&mut output).limit(rng.size(50_000));
            match decode_buf(&mut decoder, &mut input, &mut room, Input::Ends).status.unwrap() {
                Status::Done => break,
                status => assert_eq!((status, room.remaining_mut()), (Status::NeedsOutput, 0)),
            }
        }
        assert_eq!(output, plain);
    });
}
