//! Every finder against a search of all positions.

use lzmakit_matchfinder::{Candidates, Classic, Finder, Method, Rung, Structure, Window};
use lzmakit_testkit::{Rng, data, for_seeds};

const DICTIONARY: u32 = 1500;
const BATCH: usize = 2048;
const NICE_LEN: usize = 40;

fn classic(structure: Structure, key_len: usize) -> Method {
    Method::Classic(Classic::new(structure, key_len, NICE_LEN, u32::MAX).unwrap())
}

fn ladder() -> Method {
    let rung = |key_len| Rung::new(key_len, 20).unwrap();
    Method::Ladder(vec![rung(2), rung(3), rung(4), rung(7), rung(19), rung(33).sampled(2)])
}

fn all_methods() -> impl Iterator<Item = Method> {
    let structures = [Structure::HashChain, Structure::BinaryTree].into_iter();
    structures
        .flat_map(|structure| (2..=4).map(move |key_len| classic(structure, key_len)))
        .chain([ladder()])
}

/// What one position's candidates were, and how many bytes the finder had from it on.
struct Found {
    distances: Vec<u32>,
    available: usize,
}

/// Scans `input` in stretches of random sizes. After `skip_at` bytes, positions jump by `skip`.
fn scan(rng: &mut Rng, method: &Method, input: &[u8], (skip_at, skip): (usize, u64)) -> Vec<Found> {
    let mut window = Window::new(DICTIONARY + Finder::LAG, BATCH);
    let (mut finder, mut candidates) = (Finder::new(method, DICTIONARY), Candidates::default());
    let mut found = Vec::new();
    while found.len() < input.len() {
        let end = if found.len() < skip_at { skip_at } else { input.len() };
        window.append(&input[found.len()..end.min(found.len() + rng.size(BATCH))]).unwrap();
        let stretch = window.pending();
        finder.scan(window.text(), stretch.clone(), &mut candidates).unwrap();
        for index in stretch.clone() {
            assert_eq!(window.text().bytes()[index], input[found.len()]);
            let distances: Vec<_> = (0..candidates.rows())
                .map(|row| candidates.row(row)[index - stretch.start])
                .collect();
            assert!(
                distances
                    .iter()
                    .all(|&distance| distance <= DICTIONARY && distance as usize <= found.len())
            );
            found.push(Found { distances, available: stretch.end - index });
        }
        window.consume();
        if found.len() == skip_at {
            window.skip_ahead(skip);
        }
    }
    found
}

fn match_len(input: &[u8], position: usize, distance: usize, limit: usize) -> usize {
    (position..position + limit).take_while(|&at| input[at] == input[at - distance]).count()
}

fn in_reach(position: usize) -> impl Iterator<Item = usize> {
    1..=position.min(DICTIONARY as usize)
}

/// Asserts that from `start` on, each position has its longest match among its candidates.
fn assert_longest_found(input: &[u8], found: &[Found], start: usize, key_len: usize) {
    // Near the end of a stretch, a tree has not yet entered the positions just before.
    for (position, found) in
        found.iter().enumerate().skip(start).filter(|(_, found)| found.available >= NICE_LEN)
    {
        let len = |distance| match_len(input, position, distance, NICE_LEN);
        let longest = in_reach(position).map(len).max().unwrap_or(0);
        let reported = found
            .distances
            .iter()
            .filter(|&&distance| distance > 0)
            .map(|&distance| len(distance as usize))
            .max();
        assert!(
            longest < key_len || reported == Some(longest),
            "{longest} bytes at {position}, but {reported:?}"
        );
    }
}

/// Asserts that from `start` on, each unsampled rung nearly always has the nearest match.
fn assert_nearest_found(input: &[u8], found: &[Found], start: usize) {
    for (row, key_len) in ladder().key_lens().enumerate().take(5) {
        let (mut exist, mut reported) = (0, 0);
        for (position, found) in
            found.iter().enumerate().skip(start).filter(|(_, found)| found.available >= key_len)
        {
            if let Some(nearest) = in_reach(position)
                .find(|&distance| match_len(input, position, distance, key_len) == key_len)
            {
                exist += 1;
                reported += usize::from(found.distances[row] as usize == nearest);
            }
        }
        assert!(reported * 10 >= exist * 8, "{reported} of {exist} matches of {key_len} bytes");
    }
}

#[test]
fn chains_and_trees_find_the_longest_match() {
    for_seeds(6, |rng| {
        let input = data::mixed(rng, 7000);
        for structure in [Structure::HashChain, Structure::BinaryTree] {
            for key_len in 2..=4 {
                let found = scan(rng, &classic(structure, key_len), &input, (0, 0));
                assert_longest_found(&input, &found, 0, key_len);
            }
        }
    });
}

#[test]
fn rungs_find_the_nearest_match() {
    for_seeds(6, |rng| {
        let input = [data::text(rng, 5000), data::records(rng, 3000)].concat();
        assert_nearest_found(&input, &scan(rng, &ladder(), &input, (0, 0)), 0);
    });
}

#[test]
fn a_sampled_rung_shows_a_long_match() {
    for_seeds(20, |rng| {
        let part = data::random(rng, 400);
        let input = [&part[..], &data::random(rng, 300), &part].concat();
        let mut window = Window::new(DICTIONARY + Finder::LAG, BATCH);
        window.append(&input).unwrap();
        let mut candidates = Candidates::default();
        Finder::new(&ladder(), DICTIONARY)
            .scan(window.text(), window.pending(), &mut candidates)
            .unwrap();
        assert!(
            candidates.row(5)[700..1060].iter().filter(|&&distance| distance == 700).count() > 200
        );
    });
}

#[test]
fn finders_keep_working_where_positions_wrap() {
    for_seeds(2, |rng| {
        let input = data::text(rng, 9000);
        for wrap in [1 << 31, 1 << 32, 1 << 33] {
            for method in all_methods() {
                // What was entered before the jump is lost, so the check starts a dictionary later.
                let found = scan(rng, &method, &input, (4000, wrap - 7008));
                match method {
                    Method::Classic(_) => assert_longest_found(&input, &found, 6000, 4),
                    _ => assert_nearest_found(&input, &found, 6000),
                }
            }
        }
    });
}

#[test]
fn a_reset_finder_gives_what_a_new_one_does() {
    for_seeds(3, |rng| {
        let (first, second) = (data::mixed(rng, BATCH), data::mixed(rng, 700));
        for method in all_methods() {
            let (mut window, mut finder) =
                (Window::new(DICTIONARY, BATCH), Finder::new(&method, DICTIONARY));
            let mut run = |input: &[u8]| {
                let mut candidates = Candidates::default();
                window.reset();
                finder.reset();
                window.append(input).unwrap();
                finder.scan(window.text(), window.pending(), &mut candidates).unwrap();
                window
                    .pending()
                    .map(|index| candidates.at(index).collect())
                    .collect::<Vec<Vec<_>>>()
            };
            let fresh = run(&second);
            run(&first);
            assert_eq!(run(&second), fresh);
        }
    });
}

#[test]
fn sliding_keeps_the_low_bits_of_every_index() {
    let (rng, mut window) = (&mut Rng::new(1), Window::new(DICTIONARY, BATCH));
    let (first, mut position) = (window.pending().start, 0);
    for _ in 0..200 {
        let len = rng.size(BATCH);
        window.append(&vec![0; len]).unwrap();
        assert_eq!(
            (window.pending().start - first) % Window::ALIGNMENT,
            position % Window::ALIGNMENT
        );
        window.consume();
        position += len;
    }
    assert!(window.pending().start < position / 4);
}

#[test]
fn settings_out_of_range_are_refused() {
    assert!(
        [Rung::new(1, 16), Rung::new(129, 16), Rung::new(4, 7), Rung::new(4, 29)]
            .iter()
            .all(Option::is_none)
    );
    for (key_len, nice_len, depth) in [(1, 8, 1), (5, 8, 1), (4, 3, 1), (4, 274, 1), (4, 8, 0)] {
        assert_eq!(Classic::new(Structure::BinaryTree, key_len, nice_len, depth), None);
    }
}
