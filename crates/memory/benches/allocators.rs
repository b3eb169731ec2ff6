//! The chunk heap, the handle heap and the block arena, each beside the obvious alternative.

use std::collections::VecDeque;
use std::hint::black_box;
use std::sync::Arc;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion};
use throck_memory::arena::Arena;
use throck_memory::chunk::{ChunkHeap, Policy, Span};
use throck_memory::handle::HandleHeap;
use throck_memory::{History, Image, Memory};

/// A fixed sequence of numbers below `limit`, so that both sides do the same work.
fn numbers(limit: u32) -> impl Iterator<Item = u32> {
    let next = |state: &u32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    std::iter::successors(Some(1), next).map(move |state| (state >> 8) % limit)
}

/// First fit as the paper has it: the free chunks in address order, searched from the start.
struct LinearList(Vec<Span>);

impl LinearList {
    fn allocate(&mut self, len: u32) -> Span {
        let index = self.0.iter().position(|chunk| chunk.len >= len).expect("the last chunk is large");
        let chunk = self.0[index];
        if chunk.len == len {
            return self.0.remove(index);
        }
        self.0[index] = Span { address: chunk.address + len, len: chunk.len - len };
        Span { len, ..chunk }
    }

    fn free(&mut self, block: Span) {
        let index = self.0.iter().position(|chunk| chunk.address > block.address).expect("the last chunk is free");
        self.0.insert(index, block);
        for lower in [Some(index), index.checked_sub(1)].into_iter().flatten() {
            if self.0[lower].address + self.0[lower].len == self.0[lower + 1].address {
                self.0[lower].len += self.0.remove(lower + 1).len;
            }
        }
    }
}

/// Replaces one block at random with another, in a heap where every other block has been freed.
fn chunk_heap(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("free and allocate");
    for count in [100, 100_000] {
        let mut heap = ChunkHeap::new(0..1 << 30, Policy::GLULXE);
        let all: Vec<u32> = numbers(56).take(2 * count).map(|len| heap.allocate(8 + len).unwrap()).collect();
        all.iter().step_by(2).for_each(|&block| heap.free(block).unwrap());
        let changes = || numbers(count as u32).zip(numbers(56).skip(1)).map(|(index, len)| (index as usize, 8 + len));

        let (mut list, mut live) = (LinearList(heap.free_chunks().collect()), heap.blocks().collect::<Vec<_>>());
        let mut list_changes = changes();
        group.bench_function(BenchmarkId::new("linear list", count), |bencher| {
            bencher.iter(|| {
                let (index, len) = list_changes.next().unwrap();
                list.free(live[index]);
                live[index] = list.allocate(len);
            });
        });

        let (mut live, mut heap_changes) = (heap.blocks().map(|block| block.address).collect::<Vec<_>>(), changes());
        group.bench_function(BenchmarkId::new("chunk heap", count), |bencher| {
            bencher.iter(|| {
                let (index, len) = heap_changes.next().unwrap();
                heap.free(live[index]).unwrap();
                live[index] = heap.allocate(len).unwrap();
            });
        });
    }
}

const MEMORY_SIZE: u32 = 4 << 20;
const UNDO_BUDGET: usize = 32 << 20;
const STACK: [u8; 400] = [1; 400];

/// A turn that changes 1000 words in 200 places of a large story, and then saves it for undo.
fn undo(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("a turn with undo");
    let mut words = numbers(MEMORY_SIZE - 20).flat_map(|place| (0..5).map(move |word| place + 4 * word)).zip(1u32..);

    let (mut bytes, mut copies) = (vec![0; MEMORY_SIZE as usize], VecDeque::new());
    group.bench_function("Vec copies", |bencher| {
        bencher.iter(|| {
            for (address, value) in words.by_ref().take(1000) {
                bytes[address as usize..][..4].copy_from_slice(&value.to_be_bytes());
            }
            if copies.len() == UNDO_BUDGET / bytes.len() {
                copies.pop_front();
            }
            copies.push_back((bytes.clone(), STACK.to_vec()));
        });
    });

    let mut memory = Memory::new(Arc::new(Image::new([])), MEMORY_SIZE, 0..u32::MAX);
    let mut history = History::new(UNDO_BUDGET);
    group.bench_function("history", |bencher| {
        bencher.iter(|| {
            words.by_ref().take(1000).for_each(|(address, value)| memory.write_u32(address, value).unwrap());
            history.save(&mut memory, &STACK);
        });
    });
    println!(
        "levels within {} MiB: {} Vec copies, {} in the history\n",
        UNDO_BUDGET >> 20,
        copies.len(),
        history.len()
    );
}

/// The handle heap alone: stores pieces of up to 8 KB for ever, dropping the oldest.
fn handle_heap(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("store a piece");
    let (source, mut sizes) = ([7; 8192], numbers(8192).map(|size| size as usize));

    let (mut pieces, mut used) = (VecDeque::<Vec<u8>>::new(), 0);
    group.bench_function("a Vec each", |bencher| {
        bencher.iter(|| {
            let size = sizes.next().unwrap();
            used += size;
            while used > UNDO_BUDGET {
                used -= pieces.pop_front().unwrap().len();
            }
            pieces.push_back(source[..size].to_vec());
        });
    });

    let (mut heap, mut handles) = (HandleHeap::new(UNDO_BUDGET), VecDeque::new());
    group.bench_function("handle heap", |bencher| {
        bencher.iter(|| {
            if heap.available() < 2 * source.len() {
                let purged = heap.purge(UNDO_BUDGET / 8);
                handles.drain(..purged).for_each(|handle| heap.free(handle).unwrap());
            }
            let size = sizes.next().unwrap();
            let handle = heap.allocate(size).unwrap();
            heap.get_mut(handle).unwrap().copy_from_slice(&source[..size]);
            heap.set_purgeable(handle, true).unwrap();
            handles.push_back(handle);
        });
    });
}

/// Like one compilation: a growing array of 1000 instructions, each with a small array of its own.
fn arena(criterion: &mut Criterion) {
    macro_rules! compile {
        ($code:expr, $operands:expr) => {{
            let mut code = $code;
            for index in 0..1000usize {
                code.push((index, $operands(1 + index % 4, index as u32)));
            }
            black_box(&code);
        }};
    }
    let mut group = criterion.benchmark_group("a compilation");
    group.bench_function("Vec", |bencher| bencher.iter(|| compile!(Vec::new(), |len, fill| vec![fill; len])));

    let mut bump = bumpalo::Bump::new();
    group.bench_function("bumpalo", |bencher| {
        bencher.iter(|| {
            compile!(bumpalo::collections::Vec::new_in(&bump), |len, fill| &*bump.alloc_slice_fill_copy(len, fill));
            bump.reset();
        });
    });

    let mut arena = Arena::new();
    group.bench_function("block arena", |bencher| {
        bencher.iter(|| arena.scope(|arena| compile!(arena.vec(), |len, fill| &*arena.alloc_slice_fill(len, fill))));
    });
}

fn main() {
    let brief = Criterion::default().warm_up_time(Duration::from_secs(1)).measurement_time(Duration::from_secs(2));
    let mut criterion = brief.configure_from_args();
    for group in [chunk_heap, undo, handle_heap, arena] {
        group(&mut criterion);
    }
}
