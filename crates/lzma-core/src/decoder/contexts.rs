use crate::Properties;

/// `lc`, `lp` and `pb` as the masks and the shift that choose probabilities. The careful decoder
/// keeps its state in memory, so it would otherwise derive them anew for every packet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contexts {
    pos_state_mask: u8,
    literal_shift: u8,
    /// Of the position's low bits, followed by the previous byte.
    literal_mask: u16,
}

impl Contexts {
    pub(super) const UNSET: Self = Self { pos_state_mask: 0, literal_shift: 0, literal_mask: 0 };

    pub(super) const fn new(properties: Properties) -> Self {
        Self {
            pos_state_mask: (1 << properties.pb()) - 1,
            literal_shift: 8 - properties.lc() as u8,
            literal_mask: (0x100 << properties.lp()) - 1,
        }
    }

    #[inline(always)]
    pub(super) const fn pos_state(self, position: usize) -> u8 {
        position as u8 & self.pos_state_mask
    }

    /// Which literal table codes the byte at `position`, after the byte `previous`.
    #[inline(always)]
    pub(super) const fn literal(self, position: usize, previous: u8) -> usize {
        ((position << 8 | previous as usize) & self.literal_mask as usize) >> self.literal_shift
    }
}
