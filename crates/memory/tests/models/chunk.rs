//! The chunk heap against the paper's own structure: sizes and links stored in an array of cells.

use proptest::prelude::*;
use proptest::sample::Index;
use throck_memory::chunk::{ChunkError, ChunkHeap, Policy, Span, Split};

const CELL: u32 = 2;
const CELLS: usize = 400;

/// A chunk is its size, then its data. A free chunk's first data cell links to the next free chunk.
/// Chunk 0 is always free, so 0 also ends the list.
struct Cells(Vec<usize>);

impl Cells {
    fn new() -> Cells {
        let mut cells = vec![0; CELLS];
        cells[0] = CELLS - 1;
        Cells(cells)
    }

    fn free_chunks(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(0), |chunk| Some(self.0[chunk + 1]).filter(|next| *next != 0))
    }

    fn after(&self, chunk: usize) -> usize {
        chunk + 1 + self.0[chunk]
    }

    fn free_below(&self, chunk: usize) -> usize {
        self.free_chunks().take_while(|free| *free < chunk).last().unwrap()
    }

    fn allocate(&mut self, size: usize) -> Option<usize> {
        let free = self.free_chunks().find(|free| self.0[*free] >= size + 2)?;
        self.0[free] -= size + 1;
        let chunk = self.after(free);
        self.0[chunk] = size;
        Some(chunk)
    }

    fn free(&mut self, chunk: usize) {
        let below = self.free_below(chunk);
        self.0[chunk + 1] = std::mem::replace(&mut self.0[below + 1], chunk);
        for lower in [chunk, below] {
            let next = self.0[lower + 1];
            if self.after(lower) == next {
                self.0[lower] += self.0[next] + 1;
                self.0[lower + 1] = self.0[next + 1];
            }
        }
    }

    fn resize(&mut self, chunk: usize, size: usize) -> Option<usize> {
        let (old, below) = (self.0[chunk], self.free_below(chunk));
        let (next, rest) = (self.0[below + 1], chunk + 1 + size);
        if size + 2 <= old {
            (self.0[chunk], self.0[rest]) = (size, old - size - 1);
            self.free(rest);
        } else if size > old && next == self.after(chunk) && self.0[next] > size - old {
            (self.0[rest], self.0[rest + 1]) = (self.0[next] + old - size, self.0[next + 1]);
            (self.0[below + 1], self.0[chunk]) = (rest, size);
        } else if size > old {
            let moved = self.allocate(size)?;
            self.free(chunk);
            return Some(moved);
        }
        Some(chunk)
    }
}

#[derive(Clone, Debug)]
enum Step {
    Allocate(u32),
    Free(Index),
    Resize(Index, u32),
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let step = prop_oneof![
        3 => (1..60u32).prop_map(Step::Allocate),
        2 => any::<Index>().prop_map(Step::Free),
        2 => (any::<Index>(), 1..90u32).prop_map(|(block, size)| Step::Resize(block, size)),
    ];
    prop::collection::vec(step, 0..150)
}

fn pick(heap: &ChunkHeap, index: &Index) -> Option<u32> {
    heap.blocks().nth(index.index(heap.blocks().len().max(1))).map(|block| block.address)
}

/// Chunks tile the region, and the free ones are in order and never adjacent.
fn assert_invariants(heap: &ChunkHeap, header: u32) {
    let free: Vec<Span> = heap.free_chunks().collect();
    assert!(free.windows(2).all(|pair| pair[0].address + pair[0].len < pair[1].address));
    assert_eq!(heap.largest_free(), free.iter().map(|chunk| chunk.len).max().unwrap_or(0));
    let live = heap.blocks().map(|block| Span { address: block.address - header, len: block.len + header });
    let mut chunks: Vec<Span> = live.chain(free).collect();
    chunks.sort();
    let end = chunks.iter().try_fold(heap.region().start, |at, chunk| (chunk.address == at).then_some(at + chunk.len));
    assert_eq!(end, Some(heap.region().end));
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn the_papers_policy_gives_the_papers_addresses(steps in steps()) {
        let (mut heap, mut model) = (ChunkHeap::new(0..CELLS as u32 * CELL, Policy::paper(CELL as u8)), Cells::new());
        let chunk_of = |address: u32| (address / CELL - 1) as usize;
        let cells = |size: u32| size.div_ceil(CELL) as usize;
        for step in steps {
            match step {
                Step::Allocate(size) => assert_eq!(heap.allocate(size).ok().map(chunk_of), model.allocate(cells(size))),
                Step::Free(index) => if let Some(address) = pick(&heap, &index) {
                    heap.free(address).unwrap();
                    model.free(chunk_of(address));
                },
                Step::Resize(index, size) => if let Some(address) = pick(&heap, &index) {
                    let moved = heap.resize(address, size, |_, _| ()).ok().map(chunk_of);
                    assert_eq!(moved, model.resize(chunk_of(address), cells(size)));
                },
            }
            let free = heap.free_chunks().map(|chunk| ((chunk.address / CELL) as usize, (chunk.len / CELL - 1) as usize));
            assert!(free.eq(model.free_chunks().map(|chunk| (chunk, model.0[chunk]))));
            assert!(heap.blocks().all(|block| cells(block.len) == model.0[chunk_of(block.address)]));
            assert_invariants(&heap, CELL);
        }
    }

    #[test]
    fn every_policy_keeps_contents_and_can_be_rebuilt(steps in steps(), headers: bool, front: bool) {
        let (policy, header) = if headers { (Policy::paper(4), 4) } else { (Policy::GLULXE, 0) };
        let policy = policy.with_split(if front { Split::Front } else { Split::Back });
        let (mut heap, mut bytes) = (ChunkHeap::new(100..900, policy), [0; 900]);
        let mut first_bytes = std::collections::BTreeMap::new();
        for (step, tag) in steps.into_iter().zip(1..) {
            match step {
                Step::Allocate(size) => if let Ok(address) = heap.allocate(size) {
                    bytes[address as usize..][..size as usize].fill(tag);
                    first_bytes.insert(address, tag);
                },
                Step::Free(index) => {
                    let address = pick(&heap, &index);
                    heap.free(address).unwrap();
                    first_bytes.retain(|block, _| Some(*block) != address);
                }
                Step::Resize(index, size) => if let Some(address) = pick(&heap, &index) {
                    let copy = |from: Span, to| {
                        bytes.copy_within(from.address as usize..(from.address + from.len) as usize, to as usize);
                    };
                    if let Ok(moved) = heap.resize(address, size, copy) {
                        assert!(heap.size(moved).unwrap() >= size);
                        let tag = first_bytes.remove(&address).unwrap();
                        first_bytes.insert(moved, tag);
                    }
                },
            }
            assert!(heap.blocks().map(|block| (block.address, bytes[block.address as usize])).eq(first_bytes.clone()));
            assert_invariants(&heap, header);
        }
        let mut blocks: Vec<Span> = heap.blocks().collect();
        blocks.reverse();
        let rebuilt = ChunkHeap::with_blocks(100..900, policy, blocks).unwrap();
        assert!(rebuilt.blocks().eq(heap.blocks()) && rebuilt.free_chunks().eq(heap.free_chunks()));
    }
}

#[test]
fn the_papers_session() {
    let mut heap = ChunkHeap::new(0..1024 * CELL, Policy::paper(CELL as u8));
    let block = heap.allocate(100).unwrap();
    assert_eq!((block, heap.size(block)), (1024 * CELL - 100, Some(100)));
    let mut copied = None;
    let moved = heap.resize(block, 120, |from, to| copied = Some((from, to))).unwrap();
    assert_eq!((copied, heap.size(moved)), (Some((Span { address: block, len: 100 }, moved)), Some(120)));
    heap.free(moved).unwrap();
    assert_eq!(heap.largest_free(), 1024 * CELL);

    let pad = heap.resize(None, 255, |_, _| unreachable!("there is nothing to copy")).unwrap();
    assert_eq!(heap.size(pad), Some(256));
    heap.clear();
    assert_eq!((heap.size(pad), heap.largest_free()), (None, 1024 * CELL));
}

#[test]
fn the_split_chooses_the_end() {
    for (split, expected) in [(Split::Front, 1000), (Split::Back, 1990)] {
        assert_eq!(ChunkHeap::new(1000..2000, Policy::GLULXE.with_split(split)).allocate(10), Ok(expected));
    }
}

#[test]
fn bad_requests_are_refused() {
    let mut heap = ChunkHeap::new(u32::MAX - 100..u32::MAX, Policy::GLULXE);
    let [block, _] = [10, 10].map(|size| heap.allocate(size).unwrap());
    assert_eq!(heap.allocate(0), Err(ChunkError::ZeroSize));
    assert_eq!(heap.allocate(u32::MAX), Err(ChunkError::NoRoom(u32::MAX)));
    assert_eq!(heap.resize_in_place(block, 11), Err(ChunkError::NoRoom(11)));
    assert_eq!(heap.free(block + 1), Err(ChunkError::NotAllocated(block + 1)));
    heap.free(block).unwrap();
    assert_eq!(heap.free(block), Err(ChunkError::NotAllocated(block)));
    assert_eq!(ChunkHeap::new(0..64, Policy::paper(4)).allocate(u32::MAX - 7), Err(ChunkError::NoRoom(u32::MAX - 7)));
}
