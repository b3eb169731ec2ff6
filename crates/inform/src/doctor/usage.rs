//! The part of an examination that asks what the heap is used for: leaks, growth, and running out.

use std::ops::Range;

use throck_memory::flex::WordSize;

use super::examine::{Block, Examination, State};
use super::owners::Namer;
use super::reach::Reach;
use super::text::{counted, size};
use super::{Cause, Doctor, Patient, Problem, ProblemKind, Turn};

/// The largest heap that Inform's Flex can manage on the Z-machine.
const MAX_Z_HEAP: u32 = 16384;
/// The present rate of growth is measured over at most this many turns, and at least the next.
const RATE_TURNS: usize = 50;
const LEAST_RATE_TURNS: usize = 4;

/// What the doctor needs, beyond the [`Patient`], to tell who holds each block.
#[derive(Clone)]
#[non_exhaustive]
pub struct Circumstances<'a> {
    /// The story as it was loaded.
    pub image: &'a [u8],
    /// The addresses that it can write to.
    pub writable: Range<u32>,
    /// The machine's stack, as bytes.
    pub stack: &'a [u8],
    /// Whether the story is waiting for input. If it has stopped in the middle of something, nothing is called a leak.
    pub is_waiting: bool,
    /// What the story said, if it has just run out of memory.
    pub exhaustion: Option<&'a str>,
    /// Names the owners.
    pub name_of: Namer<'a>,
}

impl<'a> Circumstances<'a> {
    /// Those of a story that is waiting for input, and has no names.
    pub fn new(image: &'a [u8], writable: Range<u32>, stack: &'a [u8]) -> Circumstances<'a> {
        Circumstances { image, writable, stack, is_waiting: true, exhaustion: None, name_of: &|_| None }
    }
}

impl Doctor {
    /// Follows the roots, and gives the new leak and the exhaustion if there are any.
    pub(super) fn examine_usage(
        &mut self,
        now: &Turn,
        heap: &Examination,
        patient: Patient<'_>,
        circumstances: &Circumstances<'_>,
    ) -> Vec<Problem> {
        let reach = Reach::of(self.facts, self.text_kind, heap, patient, circumstances);
        let born = |block: &Block| {
            let index = self.births.binary_search_by_key(&block.address, |(earlier, _)| earlier.address).ok();
            index.map(|index| self.births[index]).filter(|(earlier, _)| earlier == block).map_or(now.turn, |it| it.1)
        };
        let used = heap.blocks.iter().filter(|block| matches!(block.state, State::Used(_)));
        let births = used.map(|block| (*block, born(block))).collect();
        self.ledger.update(now.turn, &reach, |block| born(block) == now.turn);

        let (stranded, leaked): (Vec<_>, Vec<_>) =
            reach.unreached.iter().partition(|block| self.is_stranded(block, heap));
        let mut problems = Vec::new();
        // Damage cuts the paths to blocks that are not leaked.
        if circumstances.is_waiting && heap.problems.is_empty() {
            let is_new = |block: &&Block| self.leaked.binary_search_by_key(&block.address, |it| it.address).is_err();
            let new: Vec<Block> = leaked.iter().filter(is_new).copied().collect();
            problems.extend(
                new.iter().max_by_key(|block| block.size).map(|largest| self.leak(&new, largest, born(largest))),
            );
            (self.leaked, self.stranded_bytes) = (leaked, stranded.iter().map(|block| block.size).sum());
        }
        self.births = births;
        problems.extend(circumstances.exhaustion.map(|said| self.exhaustion(said, now, heap, circumstances.name_of)));
        problems
    }

    /// Inform frees a value's short block only if it lies in the first region.
    fn is_stranded(&self, block: &Block, heap: &Examination) -> bool {
        block.state == State::Used(0) && !heap.regions[0].range().contains(&block.address)
    }

    fn leak(&self, blocks: &[Block], largest: &Block, born: u32) -> Problem {
        let bytes = blocks.iter().map(|block| block.size).sum();
        let kinds =
            blocks.iter().filter_map(|block| if let State::Used(kind @ 1..) = block.state { Some(kind) } else { None });
        let mut kinds = Vec::from_iter(kinds.map(|kind| self.kind_name(kind)));
        kinds.sort_unstable();
        kinds.dedup();
        let what = if kinds.is_empty() { String::new() } else { format!(" ({})", kinds.join(", ")) };
        let detail = format!("Nothing reaches {} in {}{what}.", size(bytes), counted(blocks.len(), "block"));
        Problem { bytes, since_turn: Some(born), ..Problem::new(ProblemKind::Leak, largest.address, detail) }
    }

    fn exhaustion(&self, said: &str, now: &Turn, heap: &Examination, name_of: Namer<'_>) -> Problem {
        let total: u32 = heap.regions.iter().map(|region| region.size).sum();
        let share = |bytes: u32| format!("{:.0}% of the heap", 100.0 * f64::from(bytes) / f64::from(total.max(1)));
        let (leaked, owner) = (self.leaked_bytes(), self.owners(name_of).into_iter().next());
        let held = owner.as_ref().map_or(0, |owner| owner.bytes);
        let (mut cause, mut first) = (Cause::Story, "");
        let reason = match owner {
            _ if said.contains("simultaneous") => "Too many texts were being worked out inside each other.".to_owned(),
            _ if now.lost_bytes >= held.max(leaked).max(total / 8) => {
                (cause, first) = (Cause::Library, "Play with --mend-heap; other interpreters will still lose them. ");
                format!("The free list has lost {}, {}.", size(now.lost_bytes), share(now.lost_bytes))
            }
            _ if leaked >= held.max(total / 8) => {
                first = "Mend the leaks. ";
                format!("Leaks have taken {}, {}.", size(leaked), share(leaked))
            }
            Some(owner) if owner.bytes >= now.free_bytes => {
                first = if owner.bytes_per_turn.is_some() { "Remove what is no longer needed from it. " } else { "" };
                format!("The most, {}, is held by {}.", share(owner.bytes), owner.summary())
            }
            _ => format!("It wanted more at once than could be had from the {} that are free.", size(now.free_bytes)),
        };
        let advice = match said.contains("simultaneous") {
            true => "Put the innermost text in a variable first, with \"the substituted form of\".".to_owned(),
            false => format!("{first}{}", self.how_to_enlarge()),
        };
        let detail = format!("The story has no memory left. {reason}");
        Problem { cause, advice, ..Problem::new(ProblemKind::Exhausted, self.facts.head, detail) }
    }

    pub(super) fn how_to_enlarge(&self) -> String {
        match self.facts.word_size {
            WordSize::Bits16 if self.facts.size < MAX_Z_HEAP => {
                format!("For more room, write \"Use dynamic memory allocation of at least {}.\"", 2 * self.facts.size)
            }
            WordSize::Bits16 => "The Z-machine has no room for a larger heap: build the story for Glulx.".to_owned(),
            WordSize::Bits32 => "On Glulx the heap grows until the interpreter's limit on memory stops it.".to_owned(),
        }
    }

    pub(super) fn leaked_bytes(&self) -> u32 {
        self.leaked.iter().map(|block| block.size).sum()
    }

    /// On the Z-machine: the free bytes that go in a turn, and the turns that are left at that rate.
    pub(super) fn outlook(&self) -> Option<(f64, u32)> {
        let recent = &self.turns[self.turns.len().saturating_sub(RATE_TURNS + 1)..];
        let (first, last) = recent.first().zip(recent.last()).filter(|_| recent.len() > LEAST_RATE_TURNS)?;
        let middle = &recent[recent.len() / 2];
        // One step up is not a rate.
        let is_steady = first.free_bytes > middle.free_bytes && middle.free_bytes > last.free_bytes;
        let is_over = self.problems.iter().any(|problem| problem.kind == ProblemKind::Exhausted);
        (self.facts.word_size == WordSize::Bits16 && is_steady && !is_over).then(|| {
            let rate = f64::from(first.free_bytes - last.free_bytes) / (recent.len() - 1) as f64;
            (rate, (f64::from(self.latest_least_free) / rate) as u32)
        })
    }
}
