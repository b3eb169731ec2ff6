//! Random numbers (§2.4), drawn as dfrotz draws them so that seeded transcripts carry over.

use std::hash::{BuildHasher, RandomState};

use serde::{Deserialize, Serialize};

use crate::Machine;

/// A story's own seed below this gives a rising sequence rather than random numbers.
const FIRST_RANDOM_SEED: u16 = 1000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Random {
    source: Source,
    generator: Generator,
}

/// What the generator goes back to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Source {
    Seed(u32),
    /// The state of a second generator, so that a machine and its fork stay in step.
    Entropy(u64),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Generator {
    Congruential(u32),
    Counting { next: u16, period: u16 },
}

impl Machine {
    /// From now on the random numbers are those of a game with no seed, drawn from these bits and not the system's.
    pub fn set_entropy(&mut self, entropy: u64) {
        self.state.random.source = Source::Entropy(entropy);
        self.state.random.reset();
    }
}

impl Random {
    pub(crate) fn new(seed: Option<u32>) -> Random {
        let source = seed.map_or_else(|| Source::Entropy(RandomState::new().hash_one(0)), Source::Seed);
        let mut random = Random { source, generator: Generator::Congruential(0) };
        random.reset();
        random
    }

    pub(crate) fn reset(&mut self) {
        self.generator = Generator::Congruential(match &mut self.source {
            Source::Seed(seed) => *seed,
            Source::Entropy(state) => {
                *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                (*state >> 32) as u32
            }
        });
    }

    /// `@random`: a number from 1 to `range`, or a new seed if that is not positive.
    pub(crate) fn draw(&mut self, range: i16) -> u16 {
        let size = range.unsigned_abs();
        match range {
            1.. => return self.next() % size + 1,
            0 => self.reset(),
            _ if size < FIRST_RANDOM_SEED => self.generator = Generator::Counting { next: 0, period: size },
            _ => self.generator = Generator::Congruential(size.into()),
        }
        0
    }

    fn next(&mut self) -> u16 {
        match &mut self.generator {
            Generator::Congruential(state) => {
                *state = state.wrapping_mul(0x015A_4E35).wrapping_add(1);
                (*state >> 16) as u16 & 0x7FFF
            }
            Generator::Counting { next, period } => std::mem::replace(next, next.wrapping_add(1) % (*period).max(1)),
        }
    }
}
