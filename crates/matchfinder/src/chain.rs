//! Hash chains: each position links to the one before it with the same hash.

use crate::classic::{Search, Stamp};

#[inline(always)]
pub(crate) fn search(search: &mut Search<'_>, head: Stamp) {
    if search.enters {
        search.links[search.node] = head;
    }
    let mut next = head;
    for _ in 0..search.depth {
        let Some((distance, node)) = search.follow(next) else { return };
        let len = search.text.match_len(search.index, distance, search.limit);
        search.offer(distance, len);
        next = search.links[node];
        // Links only lead backwards; one that does not is left over from a wrapped position.
        if len == search.limit || search.follow(next).is_none_or(|(farther, _)| farther <= distance)
        {
            return;
        }
    }
}
