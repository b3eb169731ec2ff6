//! Random numbers: xoshiro128**, seeded as Glulxe seeds it, so that recorded transcripts replay.

use std::hash::{BuildHasher, RandomState};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Random {
    state: [u32; 4],
    /// Feeds `@setrandom 0`, so that a seeded run stays repeatable after one.
    entropy: u32,
}

impl Random {
    pub(crate) fn new(seed: Option<u32>) -> Random {
        let seed = seed.filter(|&seed| seed != 0).unwrap_or_else(|| RandomState::new().hash_one(0) as u32 | 1);
        let mut random = Random { state: [0; 4], entropy: !seed };
        random.seed(seed);
        random
    }

    /// `@setrandom`.
    pub(crate) fn seed(&mut self, seed: u32) {
        let mut seed = if seed == 0 { split_mix(&mut self.entropy) } else { seed };
        self.state = std::array::from_fn(|_| split_mix(&mut seed));
    }

    /// `@random`.
    pub(crate) fn within(&mut self, range: u32) -> u32 {
        match range as i32 {
            0 => self.next(),
            1.. => self.next() % range,
            ..0 => (self.next() % range.wrapping_neg()).wrapping_neg(),
        }
    }

    fn next(&mut self) -> u32 {
        let [a, b, c, d] = self.state;
        let (c, d) = (c ^ a, d ^ b);
        self.state = [a ^ d, b ^ c, c ^ (b << 9), d.rotate_left(11)];
        b.wrapping_mul(5).rotate_left(7).wrapping_mul(9)
    }
}

fn split_mix(counter: &mut u32) -> u32 {
    *counter = counter.wrapping_add(0x9E37_79B9);
    let mixed = (*counter ^ *counter >> 15).wrapping_mul(0x85EB_CA6B);
    let mixed = (mixed ^ mixed >> 13).wrapping_mul(0xC2B2_AE35);
    mixed ^ mixed >> 16
}

#[cfg(test)]
mod tests {
    use super::Random;
    use std::collections::HashSet;

    #[test]
    fn seed_one_gives_the_numbers_of_glulxe() {
        let mut random = Random::new(Some(1));
        assert_eq!([(); 3].map(|()| random.within(0) as i32), [1144403687, 1290228702, -643257014]);
    }

    #[test]
    fn low_bits_differ_between_seeds() {
        let line = |seed| {
            let mut random = Random::new(Some(seed));
            [(); 20].map(|()| random.within(4))
        };
        assert_eq!((1..=100).map(line).collect::<HashSet<_>>().len(), 100);
    }

    #[test]
    fn a_negative_range_counts_down_from_zero() {
        let mut random = Random::new(Some(7));
        let seen: HashSet<i32> = (0..100).map(|_| random.within(-3i32 as u32) as i32).collect();
        assert_eq!(seen, HashSet::from([0, -1, -2]));
    }
}
