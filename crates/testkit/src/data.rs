//! Inputs of the kinds that steer a compressor down different paths.

use crate::Rng;

/// Bytes that do not compress.
pub fn random(rng: &mut Rng, len: usize) -> Vec<u8> {
    let words = std::iter::repeat_with(|| rng.bits().to_le_bytes());
    words.flatten().take(len).collect()
}

/// Words from a skewed vocabulary: many short matches.
pub fn text(rng: &mut Rng, len: usize) -> Vec<u8> {
    let word = |rng: &mut Rng| -> Vec<u8> {
        (0..rng.within(2..=9)).map(|_| b"etaoinshrdlucmfwypvbgkqjxz"[rng.size(26) - 1]).collect()
    };
    let vocabulary: Vec<_> = (0..(len / 16).clamp(4, 4096)).map(|_| word(rng)).collect();
    let mut text = Vec::with_capacity(len + 16);
    while text.len() < len {
        text.extend(&vocabulary[rng.size(vocabulary.len()) - 1]);
        text.push(if rng.one_in(12) { b'\n' } else { b' ' });
    }
    text.truncate(len);
    text
}

/// Fixed-size records that differ in a few fields: repeated distances.
pub fn records(rng: &mut Rng, len: usize) -> Vec<u8> {
    let width = rng.within(4..=48);
    let mut record = random(rng, width);
    let mut records = Vec::with_capacity(len + width);
    while records.len() < len {
        record[0] = record[0].wrapping_add(1);
        record[rng.size(width) - 1] = rng.bits() as u8;
        records.extend(&record);
    }
    records.truncate(len);
    records
}

/// `period` random bytes, repeated.
pub fn periodic(rng: &mut Rng, period: usize, len: usize) -> Vec<u8> {
    random(rng, period).into_iter().cycle().take(len).collect()
}

/// Stretches of all the other kinds, with copies of earlier stretches between them.
pub fn mixed(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut mixed = Vec::with_capacity(len);
    while mixed.len() < len {
        let stretch = rng.size(len.div_ceil(3)).min(len - mixed.len());
        match rng.within(0..=5) {
            0 => mixed.extend(random(rng, stretch)),
            1 => mixed.extend(records(rng, stretch)),
            2 => {
                let period = rng.size(40);
                mixed.extend(periodic(rng, period, stretch));
            }
            3 if stretch <= mixed.len() => {
                let from = rng.within(0..=mixed.len() - stretch);
                mixed.extend_from_within(from..from + stretch);
            }
            _ => mixed.extend(text(rng, stretch)),
        }
    }
    mixed
}

/// The numbers from one on, one to a line, as `seq` prints them.
pub fn counter(len: usize) -> Vec<u8> {
    (1_u64..).flat_map(|number| format!("{number}\n").into_bytes()).take(len).collect()
}

/// Lines of a structured log: long repeats between a few short fields that vary.
pub fn log(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (mut log, mut clock) = (Vec::with_capacity(len + 128), 1_700_000_000_000);
    while log.len() < len {
        clock += rng.size(900) as u64;
        let unit = rng.pick(&["router", "storage", "login", "queue"]);
        let event = rng.pick(&["connection opened", "connection closed", "timed out", "flushed"]);
        let (peer, bytes) = (rng.size(250), rng.size(70_000));
        let line = format!("at={clock} unit={unit} event=\"{event}\" peer={peer} bytes={bytes}\n");
        log.extend(line.into_bytes());
    }
    log.truncate(len);
    log
}

/// Four letters in lines of 70, with copies of earlier stretches in which a few letters differ.
pub fn genome(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bases = Vec::with_capacity(len + 4000);
    while bases.len() < len {
        let stretch = rng.within(100..=4000);
        let source =
            (stretch < bases.len() && rng.one_in(3)).then(|| rng.within(0..=bases.len() - stretch));
        for offset in 0..stretch {
            let copied = source.filter(|_| !rng.one_in(60)).map(|start| bases[start + offset]);
            bases.push(copied.unwrap_or_else(|| rng.pick(b"ACGT")));
        }
    }
    bases.chunks(70).flat_map(|line| line.iter().copied().chain([b'\n'])).take(len).collect()
}
