//! Binary trees: the positions with one hash, sorted by the bytes that follow them.
//!
//! The newest position becomes the root. The walk that searches for it also splits the old tree
//! into the part that sorts before it and the part that sorts after it.

use crate::classic::{Search, Stamp};

const BEFORE: usize = 0;
const AFTER: usize = 1;

/// One of the two parts that the walk builds.
#[derive(Clone, Copy)]
struct Side {
    /// The link that receives the next node of this side.
    open_link: usize,
    /// The bytes that this side's last node shares with the new position.
    shared: usize,
}

#[inline(always)]
pub(crate) fn search(search: &mut Search<'_>, root: Stamp) {
    let (text, index, limit) = (search.text, search.index, search.limit);
    let mut sides =
        [BEFORE, AFTER].map(|side| Side { open_link: 2 * search.node + side, shared: 0 });
    let mut closing_links = [0; 2];
    let (mut next, mut nearer) = (root, 0);
    for _ in 0..search.depth {
        let Some((distance, node)) = search.follow(next).filter(|&(distance, _)| distance > nearer)
        else {
            break;
        };
        // Whatever sorts between the two sides shares at least the lesser of their prefixes.
        let known = sides[BEFORE].shared.min(sides[AFTER].shared);
        let len = known + text.match_len(index + known, distance, limit - known);
        search.offer(distance, len);
        if len == limit {
            // As far as the tree compares, the two are equal: the new position replaces the old.
            closing_links = [search.links[2 * node + BEFORE], search.links[2 * node + AFTER]];
            break;
        }
        let side =
            usize::from(text.bytes()[index + len - distance as usize] > text.bytes()[index + len]);
        if search.enters {
            search.links[sides[side].open_link] = next;
        }
        // The node's child towards the new position is still to be placed.
        sides[side] = Side { open_link: 2 * node + (1 - side), shared: len };
        (next, nearer) = (search.links[sides[side].open_link], distance);
    }
    if search.enters {
        for (side, link) in sides.into_iter().zip(closing_links) {
            search.links[side.open_link] = link;
        }
    }
}
