//! The paths to each position ahead: the cheapest, and some dearer ones that are worth
//! keeping for their last distance.

use alloc::vec::Vec;

use lzmakit_arch::{OutOfMemory, Simd, make_room};

use crate::encoder::emit::Distance;
use crate::encoder::price::{PriceKey, UNREACHED};
use crate::model::MAX_LEN;

/// The most dearer arrivals at one position.
/// Their marks fill two vectors.
pub(super) const ALTERNATIVES: usize = 16;
/// More positions than a packet spans.
const RING: usize = 512;
/// The positions past the end that a group of eight lengths may touch.
const PADDING: usize = MAX_LEN + 16;

/// A path from the start of the stretch to some position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PathId(pub(super) u32);

/// A packet that ends at some position, and the path that it continues.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrival {
    pub(super) price: PriceKey,
    pub(super) from: PathId,
    /// That of [`Packet::LITERAL`](crate::encoder::emit::Packet::LITERAL) for a literal.
    pub(super) distance: Distance,
}

/// One position's dearer arrivals, at most one for each mark.
#[derive(Clone, Copy, Debug)]
pub(super) struct Alternatives {
    marks: [[u32; 8]; ALTERNATIVES / 8],
    arrivals: [Arrival; ALTERNATIVES],
    len: usize,
}

impl Alternatives {
    #[inline(always)]
    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, Arrival)> {
        self.marks.as_flattened().iter().copied().zip(self.arrivals[..self.len].iter().copied())
    }
}

/// Positions are given as offsets from the start of the stretch.
#[derive(Debug)]
pub(super) struct Arrivals {
    /// The cheapest arrivals, one field to an array so that eight are compared at once.
    prices: Vec<PriceKey>,
    froms: Vec<u32>,
    distances: Vec<u32>,
    alternatives: Vec<Alternatives>,
}

impl Arrivals {
    pub(super) fn new() -> Self {
        let none = Arrival { price: UNREACHED, from: PathId(0), distance: Distance::ONE };
        let alternatives = Alternatives {
            marks: [[0; 8]; ALTERNATIVES / 8],
            arrivals: [none; ALTERNATIVES],
            len: 0,
        };
        Self {
            prices: Vec::new(),
            froms: Vec::new(),
            distances: Vec::new(),
            alternatives: alloc::vec![alternatives; RING],
        }
    }

    pub(super) const fn memory_usage(len: usize) -> u64 {
        (3 * size_of::<u32>() * (len + PADDING) + RING * size_of::<Alternatives>()) as u64
    }

    pub(super) fn make_room(&mut self, len: usize) -> Result<(), OutOfMemory> {
        let fields = [&mut self.prices, &mut self.froms, &mut self.distances];
        fields.into_iter().try_for_each(|field| make_room(field, len + PADDING))
    }

    pub(super) fn restart(&mut self, len: usize) {
        for field in [&mut self.prices, &mut self.froms, &mut self.distances] {
            field.clear();
            field.resize(len + PADDING, UNREACHED);
        }
        self.prices[0] = 0;
        self.alternatives.iter_mut().for_each(|alternatives| alternatives.len = 0);
    }

    #[inline(always)]
    pub(super) fn price(&self, offset: usize) -> PriceKey {
        self.prices[offset]
    }

    #[inline(always)]
    pub(super) fn cheapest(&self, offset: usize) -> Arrival {
        Arrival {
            price: self.prices[offset],
            from: PathId(self.froms[offset]),
            distance: Distance(self.distances[offset]),
        }
    }

    #[inline(always)]
    pub(super) fn alternatives(&self, offset: usize) -> &Alternatives {
        &self.alternatives[offset % RING]
    }

    /// Frees a position's place in the ring.
    #[inline(always)]
    pub(super) fn leave(&mut self, offset: usize) {
        self.alternatives[offset % RING].len = 0;
    }

    /// Keeps `arrival` if it is the cheapest so far.
    #[inline(always)]
    pub(super) fn offer(&mut self, offset: usize, arrival: Arrival) {
        if arrival.price < self.prices[offset] {
            (self.prices[offset], self.froms[offset], self.distances[offset]) =
                (arrival.price, arrival.from.0, arrival.distance.0);
        }
    }

    /// As [`offer`](Self::offer), for eight positions.
    #[inline(always)]
    pub(super) fn offer_eight<S: Simd>(
        &mut self,
        simd: S,
        offset: usize,
        prices: S::Lanes,
        from: PathId,
        distances: S::Lanes,
    ) {
        let old = simd.load(eight(&mut self.prices, offset));
        let cheaper = simd.min(prices, old);
        *eight(&mut self.prices, offset) = simd.unload(cheaper);
        for (field, new) in
            [(&mut self.froms, simd.splat(from.0)), (&mut self.distances, distances)]
        {
            let field = eight(field, offset);
            *field = simd.unload(simd.where_equal(cheaper, old, simd.load(field), new));
        }
    }

    /// Keeps `arrival` if it is the cheapest with its `mark`, and among the cheapest of all.
    #[inline(always)]
    pub(super) fn offer_alternative(
        &mut self,
        simd: impl Simd,
        offset: usize,
        mark: u32,
        arrival: Arrival,
    ) {
        let Alternatives { marks, arrivals, len } = &mut self.alternatives[offset % RING];
        let mut same = 1 << *len;
        for (group, marks) in marks.iter().enumerate() {
            same |= u32::from(simd.equal_lanes(simd.load(marks), simd.splat(mark))) << (8 * group);
        }
        let mut place = same.trailing_zeros() as usize;
        if place == ALTERNATIVES {
            place = (0..ALTERNATIVES).max_by_key(|&place| arrivals[place].price).unwrap_or(0);
        }
        if place == *len || arrival.price < arrivals[place].price {
            (marks.as_flattened_mut()[place], arrivals[place]) = (mark, arrival);
            *len += usize::from(place == *len);
        }
    }
}

#[inline(always)]
fn eight(field: &mut [u32], offset: usize) -> &mut [u32; 8] {
    field[offset..].first_chunk_mut().expect("the fields are padded")
}
