//! The heap doctor: examines a story's Flex heap after each command, and reports on it.

mod examine;
mod kinds;
mod owners;
mod picture;
pub(crate) mod probe;
mod problem;
mod reach;
mod report;
#[cfg(test)]
mod tests;
mod text;
mod usage;
mod value;

use std::collections::{BTreeMap, HashSet};

use throck_memory::chunk::Span;
use throck_memory::flex::{Dialect, WordSize};

pub use examine::Region;
use examine::{Block, Examination, State};
use owners::Ledger;
pub use owners::{Namer, Owner};
pub use probe::{Probe, Sightings};
pub use problem::{Cause, Problem, ProblemKind};
pub use report::{GrowingCommand, Growth, Headroom, HeapReport, KindUse, Outlook, SizeClass, Turn};
pub use usage::Circumstances;
pub use value::BadBlock;

use crate::debug::{DebugSymbols, Variable};
use crate::{HeapFacts, Survey};

/// A report lists at most this many problems.
pub const MAX_PROBLEMS: usize = 200;
/// A command must add to the heap this many times before it is reported.
const LEAST_REPEATS: u32 = 3;

/// What the doctor looks at: a story that is waiting for input, or has stopped.
#[derive(Clone, Copy, Debug)]
pub struct Patient<'a> {
    /// All of its memory.
    pub memory: &'a [u8],
    /// Its live `@malloc` blocks, in address order.
    pub allocations: &'a [Span],
}

/// What the runs of one command have added to the heap.
#[derive(Clone, Copy, Debug, Default)]
struct Repeats {
    times: u32,
    bytes: u64,
    /// Whether some run but the first added nothing.
    cleared: bool,
}

/// Follows one heap through a game. An examination takes time in proportion to the number of blocks.
#[derive(Clone, Debug)]
pub struct Doctor {
    facts: HeapFacts,
    kind_names: BTreeMap<u32, &'static str>,
    latest: Examination,
    turns: Vec<Turn>,
    growth: Vec<Growth>,
    problems: Vec<Problem>,
    /// Damage stays, and is reported only when it is new.
    reported: HashSet<(ProblemKind, u32)>,
    repeats: BTreeMap<String, Repeats>,
    headroom: Option<Headroom>,
    met_uncut_run: bool,
    text_kind: Option<u32>,
    ledger: Ledger,
    /// Each block in use, and the turn since which it has been.
    births: Vec<(Block, u32)>,
    /// The blocks that nothing reaches, and the size of those others that Inform never frees.
    leaked: Vec<Block>,
    stranded_bytes: u32,
    /// The least free space in the last turn.
    latest_least_free: u32,
}

impl Doctor {
    /// A doctor for the heap that a survey found or, failing that, that the symbols name.
    pub fn new(survey: &Survey, symbols: Option<&DebugSymbols>) -> Option<Doctor> {
        let kind_names = kinds::names(survey, symbols);
        let facts = survey.heap.or_else(|| heap_named_in(symbols?))?;
        Some(Doctor {
            facts: HeapFacts { value_stack: facts.value_stack.or_else(|| value_stack_named_in(symbols?)), ..facts },
            text_kind: kind_names.iter().find(|(_, name)| **name == "text").map(|(kind, _)| *kind),
            kind_names,
            ledger: Ledger::default(),
            births: Vec::new(),
            leaked: Vec::new(),
            stranded_bytes: 0,
            latest_least_free: 0,
            latest: Examination::default(),
            turns: Vec::new(),
            growth: Vec::new(),
            problems: Vec::new(),
            reported: HashSet::new(),
            repeats: BTreeMap::new(),
            headroom: None,
            met_uncut_run: false,
        })
    }

    /// Examines the heap after `command`, or at the start for `None`, and returns the problems that are new.
    /// `sightings` are what the machine's [`Probe`] saw meanwhile, if it is on.
    pub fn examine(&mut self, command: Option<&str>, patient: Patient<'_>, sightings: Sightings) -> &[Problem] {
        self.examine_in(None, command, patient, sightings)
    }

    /// The same. Given the `circumstances`, it also finds who holds each block, and what has leaked.
    pub fn examine_in(
        &mut self,
        circumstances: Option<&Circumstances<'_>>,
        command: Option<&str>,
        patient: Patient<'_>,
        sightings: Sightings,
    ) -> &[Problem] {
        let mut heap = Examination::of(self.facts, patient, &self.latest.regions);
        let now = Turn {
            turn: self.turns.last().map_or(0, |last| last.turn) + u32::from(command.is_some()),
            command: command.map(str::to_owned),
            used_bytes: heap.used_bytes(),
            free_bytes: heap.bytes_in(State::Free),
            lost_bytes: heap.bytes_in(State::Lost),
        };
        self.note_growth(&now, &heap);
        let mut misuse = Vec::new();
        if !heap.regions.is_empty() {
            self.note_repeat(&now);
            self.latest_least_free = sightings.least_free.unwrap_or(u32::MAX).min(now.free_bytes);
            self.note_headroom(&now, self.latest_least_free);
            misuse.extend(circumstances.map(|them| self.examine_usage(&now, &heap, patient, them)).unwrap_or_default());
        }
        let first_new = self.problems.len();
        let double_free = sightings.double_free.map(|block| {
            Problem::new(
                ProblemKind::DoubleFree,
                block,
                format!("The block at {block:#x} was freed when it was already free."),
            )
        });
        let loss = self.new_loss(&heap, patient, double_free.is_none());
        for problem in double_free.into_iter().chain(heap.problems.drain(..)).chain(loss).chain(misuse) {
            // One mishap leaves many marks, so the first of each kind speaks for the turn.
            let is_first = self.problems[first_new..].iter().all(|other| other.kind != problem.kind);
            let has_room = self.problems.len() < MAX_PROBLEMS || problem.kind == ProblemKind::Exhausted;
            if has_room && self.reported.insert((problem.kind, problem.address)) && is_first {
                self.problems.push(Problem { turn: now.turn, command: now.command.clone(), ..problem.with_advice() });
            }
        }
        self.met_uncut_run |= heap.has_uncut_run;
        self.latest = heap;
        self.turns.push(now);
        &self.problems[first_new..]
    }

    /// One problem for all the lost blocks that have not been reported.
    fn new_loss(&mut self, heap: &Examination, patient: Patient<'_>, freed_soundly: bool) -> Option<Problem> {
        let is_new =
            |block: &&Block| block.state == State::Lost && !self.reported.contains(&(ProblemKind::Lost, block.address));
        let lost: Vec<&Block> = heap.blocks.iter().filter(is_new).collect();
        let (first, others) = lost.split_first()?;
        self.reported.extend(others.iter().map(|block| (ProblemKind::Lost, block.address)));
        // The recut leak leaves well-formed blocks that each end a list, and breaks no link.
        let flex = examine::reader(self.facts, patient.memory);
        let by_recut = self.facts.dialect != Dialect::Corrected
            && freed_soundly
            && lost.iter().all(|block| flex.next(block.address) == Ok(self.facts.word_size.null()))
            && heap.problems.iter().all(|problem| self.reported.contains(&(problem.kind, problem.address)));
        let (address, bytes) = (first.address, lost.iter().map(|block| block.size).sum());
        let place = match others.len() {
            0 => format!("at {address:#x}"),
            _ => format!("in {} blocks from {address:#x}", lost.len()),
        };
        let (cause, how) = match by_recut {
            true => (Cause::Library, "were dropped from the free list when Flex recut the blocks at its end"),
            false => (Cause::Story, "are free, but the free list no longer reaches them"),
        };
        Some(Problem {
            bytes,
            cause,
            ..Problem::new(ProblemKind::Lost, address, format!("{bytes} bytes {place} {how}."))
        })
    }

    fn note_growth(&mut self, now: &Turn, heap: &Examination) {
        let is_new = |region: &&Region| self.latest.regions.binary_search(region).is_err();
        for &Region { address, size } in heap.regions.iter().skip(1).filter(is_new) {
            self.growth.push(Growth { turn: now.turn, command: now.command.clone(), address, size });
        }
    }

    fn note_repeat(&mut self, now: &Turn) {
        let Some((command, before)) = now.command.as_ref().zip(self.turns.last()) else { return };
        let command = command.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let (is_repeat, added) =
            (self.repeats.contains_key(&command), now.used_bytes.saturating_sub(before.used_bytes));
        let repeats = self.repeats.entry(command).or_default();
        repeats.cleared |= is_repeat && added == 0;
        repeats.times += u32::from(added > 0);
        repeats.bytes += u64::from(added);
    }

    fn note_headroom(&mut self, now: &Turn, least_free_bytes: u32) {
        let is_least = self.headroom.as_ref().is_none_or(|least| least_free_bytes < least.least_free_bytes);
        if self.facts.word_size == WordSize::Bits16 && is_least {
            self.headroom = Some(Headroom { least_free_bytes, turn: now.turn, command: now.command.clone() });
        }
    }

    /// Where the heap is.
    pub fn facts(&self) -> HeapFacts {
        self.facts
    }

    /// The problems so far, oldest first.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// Says that the problem with this index among [them](Doctor::problems) is the work of `rule`.
    pub fn blame(&mut self, index: usize, rule: String) {
        self.problems[index].rule = Some(rule);
    }

    /// How many commands had been played at the last examination.
    pub fn turn(&self) -> Option<u32> {
        self.turns.last().map(|last| last.turn)
    }

    /// The turns in which the `count` largest owners last grew.
    pub fn last_growths(&self, count: usize) -> Vec<u32> {
        self.ledger.last_growths(count)
    }

    fn kind_name(&self, kind: u32) -> String {
        self.kind_names.get(&kind).map_or_else(|| format!("kind {kind}"), |name| name.to_string())
    }

    fn owners(&self, name_of: Namer<'_>) -> Vec<Owner> {
        let kind_name = |kind| self.kind_names.get(&kind).filter(|_| kind != 0).unwrap_or(&"value").to_string();
        self.ledger.owners(name_of, kind_name)
    }

    /// The heap as it was last examined, and its history.
    pub fn report(&self) -> HeapReport {
        self.report_naming(&|_| None)
    }

    /// The same, with the author's names for the owners.
    pub fn report_naming(&self, name_of: Namer<'_>) -> HeapReport {
        let growing = self.repeats.iter().filter(|(_, repeats)| repeats.times >= LEAST_REPEATS && !repeats.cleared);
        let mut growing_commands: Vec<GrowingCommand> = growing
            .map(|(command, &Repeats { times, bytes, .. })| GrowingCommand { command: command.clone(), times, bytes })
            .collect();
        growing_commands.sort_by_key(|growing| std::cmp::Reverse(growing.bytes));
        let outlook = self.outlook().map(|(bytes_per_turn, turns_left)| Outlook {
            bytes_per_turn,
            turns_left,
            advice: self.how_to_enlarge(),
        });
        HeapReport {
            dialect: Some(self.facts.dialect.name()),
            word_size: self.facts.word_size.bytes(),
            growth: self.growth.clone(),
            problems: self.problems.clone(),
            growing_commands,
            headroom: self.headroom.clone(),
            notes: self.notes(),
            turns: self.turns.clone(),
            owners: self.owners(name_of),
            leaked_bytes: self.leaked_bytes(),
            outlook,
            ..HeapReport::of(&self.latest, |kind| self.kind_name(kind))
        }
    }

    fn notes(&self) -> Vec<String> {
        let wasted = self.latest.bytes_in(State::Wasted);
        let uncut = match self.facts.word_size {
            WordSize::Bits16 => "Inform left free blocks around address 0x8000 unmerged, which is harmless.",
            WordSize::Bits32 => "Inform did not merge a new region with the free space before it, which is harmless.",
        };
        let notes = [
            (self.latest.regions.is_empty(), "The story has not set up its heap yet.".to_owned()),
            (
                wasted > 0,
                format!("In growing the heap, Inform took {wasted} bytes more than it uses, which is harmless."),
            ),
            (self.met_uncut_run, uncut.to_owned()),
            (
                self.stranded_bytes > 0,
                format!(
                    "Inform frees no short block outside the first region, and has left {} bytes of them.",
                    self.stranded_bytes
                ),
            ),
        ];
        notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
    }
}

/// Finds a heap whose routines an author has changed, or that a release unknown to us has.
fn heap_named_in(symbols: &DebugSymbols) -> Option<HeapFacts> {
    let array = symbols.arrays().iter().find(|array| matches!(array.name.as_str(), "Flex_Heap" | "Blk_Heap"))?;
    let constant = |name: &str| symbols.constants().get(name).copied();
    let word_size = if constant("WORDSIZE")? == 2 { WordSize::Bits16 } else { WordSize::Bits32 };
    let size = constant("MEMORY_HEAP_SIZE")?;
    let dialect = match array.name.as_str() {
        "Blk_Heap" if constant("BLK_FLAG_RESIDENT").is_some() => Dialect::Inform6G60,
        "Blk_Heap" => Dialect::Inform5Z71,
        _ if array.len.checked_sub(size)? == Dialect::Inform6L02.head_size(word_size) => Dialect::Inform6L02,
        _ if constant("BLK_FLAG_16_BIT").is_some() => Dialect::Inform10_1,
        _ => Dialect::Inform10_2,
    };
    Some(HeapFacts { dialect, word_size, head: array.address, size, value_stack: None })
}

fn value_stack_named_in(symbols: &DebugSymbols) -> Option<(u32, u32)> {
    let address = |variables: &[Variable], name| variables.iter().find(|it| it.name == name).map(|it| it.address);
    address(symbols.arrays(), "blockv_stack").zip(address(symbols.globals(), "I7SFRAME"))
}

impl HeapReport {
    /// The report on a story that has no Flex heap.
    pub fn without_flex(word_size: WordSize) -> HeapReport {
        HeapReport { word_size: word_size.bytes(), notes: vec![text::NO_FLEX.to_owned()], ..HeapReport::default() }
    }
}
