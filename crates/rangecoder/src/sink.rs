use crate::Probability;

/// Takes modelled bits. [`BitWriter`](crate::BitWriter) codes them; other sinks can price them
/// or only adapt the model.
pub trait BitSink {
    /// Takes `bit` under `probability`, and adapts that.
    fn bit(&mut self, probability: &mut Probability, bit: bool);

    /// Takes the low `count` bits of `value`, highest first, each as likely 0 as 1.
    fn direct_bits(&mut self, value: u32, count: u32);

    /// Takes the low `log2(N)` bits of `value`, highest first, down a tree whose root is at 1.
    #[inline(always)]
    fn tree<const N: usize>(&mut self, tree: &mut [Probability; N], value: u32) {
        let leaf = N | (value as usize % N);
        for below in (0..N.ilog2()).rev() {
            self.bit(&mut tree[leaf >> (below + 1)], (leaf >> below) & 1 == 1);
        }
    }

    /// Takes the low `count` bits of `value`, lowest first, down a tree whose root is at 1.
    ///
    /// # Panics
    /// If `tree` has fewer than `1 << count` probabilities.
    #[inline(always)]
    fn reverse_tree(&mut self, tree: &mut [Probability], value: u32, count: u32) {
        let mut node = 1;
        for index in 0..count {
            let bit = (value >> index) & 1 == 1;
            self.bit(&mut tree[node], bit);
            node = 2 * node + usize::from(bit);
        }
    }
}
