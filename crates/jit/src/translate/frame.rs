//! What the translator knows of the frame that it is in, and how that meets at joins.
//!
//! A constant or a copy need not be written to its slot: a deopt point records it instead. At a join, only a
//! local that nothing has written yet may stay unwritten, since all paths agree on it.

use throck_memory::arena::{Arena, ArenaVec};

use super::outline::Outline;
use super::{Builder, Destination};
use crate::ir::{Label, Op, Slot, Value};

/// How often one loop is translated, for different constants or depths of stack.
const MAX_LOOP_VERSIONS: usize = 3;

/// What is known of one local or value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word {
    /// It is in its slot.
    Unknown,
    /// It is in its slot, and is this.
    Written(u32),
    /// It is a constant, or equals a lower slot, and its own slot is stale.
    Unwritten(Value),
}

impl Word {
    fn meet(self, other: Word) -> Word {
        match (self, other) {
            _ if self == other => self,
            (unwritten @ Word::Unwritten(_), _) | (_, unwritten @ Word::Unwritten(_)) => unwritten,
            _ => Word::Unknown,
        }
    }
}

/// A label at a guest address, with a run of the frame's `saved` words.
#[derive(Clone, Copy, Debug)]
struct Join {
    pc: u32,
    len: usize,
    saved: usize,
    label: Label,
}

/// The ways in which an inlined call, or the like, can produce its result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Results {
    pub(super) destination: Destination,
    /// Where a result that is not a constant is put: just above the caller's values.
    pub(super) slot: Slot,
    pub(super) constants: [Option<(u32, Label)>; 4],
    pub(super) computed: Option<Label>,
}

pub(super) struct FrameState<'a> {
    /// The slot of the first local.
    pub(super) base: Slot,
    pub(super) locals: usize,
    /// The locals and then the values. What lies past `len` was popped by the current instruction.
    pub(super) words: ArenaVec<'a, Word>,
    pub(super) len: usize,
    pub(super) activation: u16,
    pub(super) argument_count: Option<u8>,
    pub(super) outline: Outline<'a>,
    pub(super) returns: Results,
    /// How many inlined calls it is within.
    pub(super) nesting: u32,
    /// Whether one of those calls is in a loop.
    pub(super) called_in_loop: bool,
    /// The first loop that was left to the interpreter, as one is that pushes on every turn.
    pub(super) unsettled_loop: Option<u32>,
    /// Joins that are jumped to but not yet translated, highest address first.
    pending: ArenaVec<'a, Join>,
    loops: ArenaVec<'a, Join>,
    saved: ArenaVec<'a, Word>,
}

impl Results {
    pub(super) fn new(destination: Destination, slot: Slot) -> Results {
        Results { destination, slot, constants: [None; 4], computed: None }
    }
}

impl<'a> FrameState<'a> {
    pub(super) fn new(arena: &'a Arena, base: Slot, locals: u16, outline: Outline<'a>, returns: Results) -> Self {
        FrameState {
            base,
            locals: locals.into(),
            words: ArenaVec::with_capacity(arena, usize::from(locals) + 12),
            len: 0,
            activation: 0,
            argument_count: None,
            outline,
            returns,
            nesting: 0,
            called_in_loop: false,
            unsettled_loop: None,
            pending: arena.vec(),
            loops: arena.vec(),
            saved: arena.vec(),
        }
    }

    #[inline]
    pub(super) fn slot(&self, index: usize) -> Slot {
        self.base + index as Slot
    }

    /// The slot above the values.
    #[inline]
    pub(super) fn top(&self) -> Slot {
        self.slot(self.len)
    }

    #[inline]
    pub(super) fn value(&self, index: usize) -> Value {
        match self.words[index] {
            Word::Unknown => Value::Slot(self.slot(index)),
            Word::Written(constant) => Value::Constant(constant),
            Word::Unwritten(value) => value,
        }
    }

    #[inline]
    pub(super) fn push(&mut self, word: Word) {
        debug_assert!(self.len <= self.words.len(), "the frame has no gap below its top");
        self.words.truncate(self.len);
        self.words.push(word);
        self.len += 1;
    }

    pub(super) fn set_words(&mut self, words: &[Word]) {
        self.words.clear();
        self.words.extend_from_slice(words);
        self.len = words.len();
    }

    /// Whether some jump leads to `pc` or to an address before it.
    #[inline]
    pub(super) fn has_join_by(&self, pc: u32) -> bool {
        self.pending.last().is_some_and(|join| join.pc <= pc)
    }

    fn remember(&mut self, pc: u32, label: Label) -> Join {
        let saved = self.saved.len();
        self.saved.extend_from_slice(&self.words[..self.len]);
        Join { pc, len: self.len, saved, label }
    }

    /// Whether the code at a loop's label assumes nothing that is not so now.
    fn satisfies(&self, join: &Join) -> bool {
        let agree = |(assumed, word): (&Word, &Word)| match assumed {
            Word::Written(constant) => *word == Word::Written(*constant),
            Word::Unknown => !matches!(word, Word::Unwritten(_)),
            Word::Unwritten(_) => true,
        };
        join.len == self.len && self.saved[join.saved..][..join.len].iter().zip(&self.words[..]).all(agree)
    }
}

impl Builder<'_> {
    /// Writes word `index` to its slot, if it is not there.
    pub(super) fn write_out(&mut self, index: usize) {
        if let Word::Unwritten(from) = self.frame.words[index] {
            let to = self.frame.slot(index);
            self.extent = self.extent.max(to + 1);
            let is_likely_dead = from.constant().is_some() && index < self.frame.locals;
            self.emit(if is_likely_dead { Op::Spill { to, from } } else { Op::Move { to, from } });
            self.frame.words[index] = from.constant().map_or(Word::Unknown, Word::Written);
        }
    }

    /// Makes the frame fit for a jump to `pc`, and gives the label to jump to.
    pub(super) fn label_for(&mut self, pc: u32) -> Label {
        for index in 0..self.frame.len {
            if matches!(self.frame.words[index], Word::Unwritten(_)) && !self.frame.outline.is_untouched(index, pc) {
                self.write_out(index);
            }
        }
        let frame = &mut self.frame;
        if let Some(join) = frame.loops.iter().find(|join| join.pc == pc && frame.satisfies(join)) {
            return join.label;
        }
        let key = (pc, frame.len);
        match frame.pending.binary_search_by(|join| key.cmp(&(join.pc, join.len))) {
            Ok(found) => {
                let join = frame.pending[found];
                for (known, word) in frame.saved[join.saved..][..join.len].iter_mut().zip(&frame.words[..]) {
                    *known = known.meet(*word);
                }
                join.label
            }
            Err(position) => {
                let label = self.new_label(self.frame.top());
                let join = self.frame.remember(pc, label);
                self.frame.pending.insert(position, join);
                label
            }
        }
    }

    /// Starts on the lowest address that has been jumped to, and returns it.
    pub(super) fn begin_next_join(&mut self) -> Option<u32> {
        loop {
            let join = self.frame.pending.pop()?;
            let frame = &mut self.frame;
            frame.words.clear();
            frame.words.extend_from_slice(&frame.saved[join.saved..][..join.len]);
            frame.len = join.len;
            self.begin_instruction(join.pc);
            self.bind(join.label);
            if !self.frame.outline.is_header(join.pc) || self.begin_loop(join.pc) {
                return Some(join.pc);
            }
        }
    }

    /// Forgets what the loop can change, and marks its start. False if the interpreter is to run it instead.
    fn begin_loop(&mut self, pc: u32) -> bool {
        let frame = &mut self.frame;
        debug_assert!(frame.outline.is_header(pc), "only the target of a backward jump starts a loop");
        let versions = frame.loops.iter().filter(|join| join.pc == pc).count();
        if versions == MAX_LOOP_VERSIONS {
            frame.unsettled_loop.get_or_insert(pc);
            self.exit();
            return false;
        }
        let changes = if versions == 0 { frame.outline.loop_writes(pc).unwrap_or(0) } else { u128::MAX };
        for (index, word) in frame.words.iter_mut().enumerate() {
            let stays = index < frame.locals && changes >> index & 1 == 0;
            if !stays && matches!(word, Word::Written(_)) {
                *word = Word::Unknown;
            }
        }
        let label = self.new_label(self.frame.top());
        self.labels[label.0 as usize].is_loop = true;
        let join = self.frame.remember(pc, label);
        self.frame.loops.push(join);
        self.bind(label);
        let deopt = self.deopt();
        self.emit(Op::BurnFuel(deopt));
        true
    }
}
