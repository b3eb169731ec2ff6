//! Story memory, undo and three of the allocators, each run against a plain model.

mod arena;
mod chunk;
mod glulx_heap;
mod handle;
mod history;
mod story;

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};
use throck_memory::{Image, Memory};

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x7468_726f), failure_persistence: None, ..Config::default() }
}

/// A Glulx-like memory of zeros: one page of ROM, then RAM that can grow.
fn blank_memory(len: u32) -> Memory {
    Memory::new(Arc::new(Image::new([0; 256])), len, 256..u32::MAX)
}
