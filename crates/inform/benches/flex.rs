//! Intrinsic Flex beside a story's own routines: 3000 random allocations, resizes and frees, from the start of the story.

#![allow(dead_code, missing_docs, reason = "the tests use the rest, and criterion's macros make public items")]

#[path = "../tests/runtime/build.rs"]
mod build;
#[path = "../tests/runtime/story.rs"]
mod story;

use criterion::{Criterion, criterion_group, criterion_main};
use story::Intrinsics;

fn flex(criterion: &mut Criterion) {
    for (machine, name) in build::MACHINES.into_iter().zip(["flex/glulx", "flex/z-machine"]) {
        let Some(story) = build::taught(machine, 0, &[("ROUNDS", 3000)]) else { return };
        let mut group = criterion.benchmark_group(name);
        for (name, intrinsics) in [("intrinsic", Intrinsics::On), ("story's own", Intrinsics::Off)] {
            group
                .sample_size(10)
                .bench_function(name, |bencher| bencher.iter(|| story.play(intrinsics, 1, &[]).fuel_used));
        }
    }
}

criterion_group!(benches, flex);
criterion_main!(benches);
