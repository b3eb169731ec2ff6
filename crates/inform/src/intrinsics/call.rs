//! One intrinsic call: what its routines share, and the few things that Inform 6 code is made of.

use throck_memory::Memory;
use throck_memory::flex::{Flex, FlexRead, FlexWrite};

use super::guest::Guest;
use super::rarely;
use super::undo::Undo;
use super::word::Word;
use crate::facts::{Builds, Fact, Facts};

/// A call that goes round its loops more often than this declines, so that fuel still bounds a story.
pub(super) const MAX_STEPS: u32 = 1 << 20;
/// The deepest recursion, which keeps the story's own code within the stack margin.
pub(super) const MAX_DEPTH: u32 = 24;

const TEMPORARIES: [Fact; 3] = [Fact::Temp1, Fact::Temp2, Fact::Temp3];

/// Its methods return `None` to decline.
pub(super) struct Call<'a, const N: u32> {
    pub(super) flex: Flex<Guest<'a, N>>,
    /// What the story's code would have left in the compiler's temporary globals.
    pub(super) temporaries: [Option<Word<N>>; 3],
    steps: u32,
}

impl<'a, const N: u32> Call<'a, N> {
    /// Runs `body`, and takes back all that it did if it declines.
    #[inline(always)]
    pub(super) fn run<const ARITY: usize>(
        facts: &Facts,
        arguments: &[u32],
        memory: &mut Memory,
        body: impl FnOnce(&mut Call<N>, [Word<N>; ARITY]) -> Option<Word<N>>,
    ) -> Option<u32> {
        // Extra arguments would set locals that the routine expects to be zero.
        if arguments.len() > ARITY {
            rarely();
            arguments[ARITY..].iter().all(|&extra| extra == 0).then_some(())?;
        }
        let arguments = std::array::from_fn(|index| Word::from_bits(*arguments.get(index).unwrap_or(&0)));
        let mut undo = Undo::default();
        let guest = Guest { memory, facts, undo: &mut undo };
        let flex = Flex::new(guest, facts.dialect, facts.get(Fact::Heap).unwrap_or(0)).mended_if(facts.mends_heap);
        let mut call = Call { flex, temporaries: [None; 3], steps: MAX_STEPS };
        let result = body(&mut call, arguments).and_then(|result| call.store_temporaries().map(|()| result.bits()));
        undo.finish(result.is_none(), memory);
        result
    }

    #[inline(always)]
    fn store_temporaries(&mut self) -> Option<()> {
        if self.temporaries[1].is_some() | self.temporaries[2].is_some() {
            self.store_later_temporaries()?;
        }
        match self.temporaries[0] {
            Some(value) => self.flex.memory.set_for_good(self.facts().get(Fact::Temp1)?, value.bits()).ok(),
            None => Some(()),
        }
    }

    #[cold]
    fn store_later_temporaries(&mut self) -> Option<()> {
        [2, 1].into_iter().try_for_each(|index| {
            self.temporaries[index].map_or(Some(()), |value| self.set_global(TEMPORARIES[index], value))
        })
    }

    #[inline(always)]
    pub(super) fn facts(&self) -> &'a Facts {
        self.flex.memory.facts
    }

    #[inline(always)]
    pub(super) fn is(&self, releases: Builds) -> bool {
        self.facts().is(releases)
    }

    #[inline(always)]
    pub(super) fn fact(&self, fact: Fact) -> Option<Word<N>> {
        let Some(value) = self.facts().get(fact) else {
            rarely();
            return None;
        };
        Some(Word::from_bits(value))
    }

    /// Notes that the story's code leaves `value` in temporary `number`, 1 to 3.
    #[inline(always)]
    pub(super) fn leave(&mut self, number: usize, value: impl Into<Word<N>>) {
        self.temporaries[number - 1] = Some(value.into());
    }

    /// `switch (value)`.
    #[inline(always)]
    pub(super) fn switch(&mut self, value: Word<N>) -> i32 {
        self.leave(1, value);
        value.get()
    }

    /// Counts one turn of a loop.
    #[inline(always)]
    pub(super) fn step(&mut self) -> Option<()> {
        self.take_steps(1)
    }

    #[inline(always)]
    pub(super) fn take_steps(&mut self, count: u32) -> Option<()> {
        if count > self.steps {
            rarely();
            return None;
        }
        self.steps -= count;
        Some(())
    }

    /// `array-->index`.
    #[inline(always)]
    pub(super) fn word(&self, array: Word<N>, index: impl Into<Word<N>>) -> Option<Word<N>> {
        self.flex.memory.word((array + index.into() * N as i32).bits()).ok().map(Word::from_bits)
    }

    /// `array->index`.
    #[inline(always)]
    pub(super) fn byte(&self, array: Word<N>, index: impl Into<Word<N>>) -> Option<Word<N>> {
        self.flex.memory.byte((array + index).bits()).ok().map(|byte| Word::from(i32::from(byte)))
    }

    /// `array-->index = value`.
    #[inline(always)]
    pub(super) fn set_word(&mut self, array: Word<N>, index: i32, value: impl Into<Word<N>>) -> Option<()> {
        self.flex.memory.set_word((array + index * N as i32).bits(), value.into().bits()).ok()
    }

    #[inline(always)]
    pub(super) fn global(&self, global: Fact) -> Option<Word<N>> {
        self.word(self.fact(global)?, 0)
    }

    #[inline(always)]
    pub(super) fn set_global(&mut self, global: Fact, value: impl Into<Word<N>>) -> Option<()> {
        self.flex.memory.set_variable(self.facts().get(global)?, value.into().bits()).ok()
    }

    /// Declines where a strict build would report `index` as outside an array of `size`.
    #[inline(always)]
    pub(super) fn check_bounds(&self, index: Word<N>, size: Option<Word<N>>) -> Option<Word<N>> {
        (!self.facts().is_strict() || (index >= 0 && index < size?)).then_some(index)
    }
}
