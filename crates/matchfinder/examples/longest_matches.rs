//! Prints a greedy parse of a sentence.

use lzmakit_matchfinder::{Candidates, Finder, Method, OutOfMemory, Rung, Window};

const DICTIONARY: u32 = 4096;

fn main() -> Result<(), OutOfMemory> {
    let input = b"how much wood would a woodchuck chuck if a woodchuck could chuck wood";
    let ladder =
        Method::Ladder([3, 6].into_iter().filter_map(|key_len| Rung::new(key_len, 12)).collect());
    let mut window = Window::new(DICTIONARY + Finder::LAG, input.len());
    let mut candidates = Candidates::default();
    window.append(input)?;
    let (text, mut rest) = (window.text(), window.pending());
    Finder::new(&ladder, DICTIONARY).scan(text, rest.clone(), &mut candidates)?;

    while !rest.is_empty() {
        let measure = |distance| (text.match_len(rest.start, distance, rest.len()), distance);
        match candidates.at(rest.start).map(measure).max() {
            Some((len @ 3.., distance)) => {
                print!("<{len} from {distance} back>");
                rest.start += len;
            }
            _ => {
                print!("{}", char::from(text.bytes()[rest.start]));
                rest.start += 1;
            }
        }
    }
    println!();
    Ok(())
}
