//! The `@glk` opcode.

use std::cell::Cell;

use throck_glk::{Guest, Outcome, Stop};
use throck_memory::Memory;

use super::{Halt, Run, Step};
use crate::machine::Phase;
use crate::stack::Stack;

struct GlkGuest<'a> {
    memory: &'a mut Memory,
    stack: &'a mut Stack,
    work: Cell<u32>,
}

impl Guest for GlkGuest<'_> {
    fn memory_size(&self) -> u32 {
        self.memory.len()
    }

    fn slice(&self, address: u32, len: u32) -> Option<&[u8]> {
        self.memory.slice(address, len).ok()
    }

    fn slice_mut(&mut self, address: u32, len: u32) -> Option<&mut [u8]> {
        self.memory.slice_mut(address, len).ok()
    }

    fn push(&mut self, value: u32) -> bool {
        self.stack.push(value).is_ok()
    }

    fn pop(&mut self) -> Option<u32> {
        self.stack.pop().ok()
    }

    fn note_work(&self, bytes: u32) {
        self.work.set(self.work.get().saturating_add(bytes));
    }
}

impl Run<'_> {
    /// If Glk has no answer yet, the machine goes back to `address` and `top`, where the instruction began.
    pub(super) fn glk_opcode(&mut self, selector: u32, count: u32, address: u32, top: usize) -> Step<u32> {
        match self.with_arguments(count, |run, args| run.call_glk(selector, args))? {
            Outcome::Value(value) => Ok(value),
            Outcome::Wait(stop) => {
                (self.machine.pc, self.machine.stack.top) = (address, top);
                Err(Halt::Stop(stop))
            }
            Outcome::Exit => {
                self.machine.settings.phase = Phase::Ended;
                Err(Halt::Stop(Stop::Ended))
            }
        }
    }

    pub(crate) fn call_glk(&mut self, selector: u32, args: &[u32]) -> Step<Outcome> {
        let machine = &mut *self.machine;
        let mut guest = GlkGuest { memory: &mut machine.memory, stack: &mut machine.stack, work: Cell::new(0) };
        let outcome = machine.settings.dispatcher.call(self.glk, &mut guest, selector, args)?;
        let work = guest.work.get();
        self.burn(work / 64);
        self.check_misuse()?;
        Ok(outcome)
    }

    #[inline]
    pub(crate) fn check_misuse(&mut self) -> Step {
        match self.machine.options.strict.then(|| self.glk.take_misuse()).flatten() {
            Some(misuse) => Err(misuse.into()),
            None => Ok(()),
        }
    }
}
