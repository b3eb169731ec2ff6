//! Calls, returns and jumps (§5, §6.4). All of the fuel for quick instructions is spent here.

use throck_glk::Stop;

use super::{Cpu, Exit};
use crate::decode::{Opcode, Reader, code_at, jump_target};
use crate::stack::{Destination, HEADER_WORDS, MAX_LOCALS, MAX_STACK_WORDS};
use crate::{FaultKind, Story};
use throck_inform::STACK_MARGIN_WORDS;

/// A routine's packed address and its arguments. Those past `count` are zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    pub(crate) routine: u16,
    pub(crate) arguments: [u16; 7],
    pub(crate) count: u8,
}

impl Call {
    /// Spelt out, since `map` on an array is not always inlined.
    #[inline(always)]
    pub(crate) fn wide_arguments(&self) -> [u32; 7] {
        let [a, b, c, d, e, f, g] = self.arguments;
        [a.into(), b.into(), c.into(), d.into(), e.into(), f.into(), g.into()]
    }

    pub(crate) fn without_arguments(routine: u16) -> Call {
        Call { routine, arguments: [0; 7], count: 0 }
    }
}

impl Story {
    /// Whether a return cannot fail, in a caller with this many locals. One that can is left to the story's own code, so
    /// that the fault names the instruction that returned.
    #[inline(always)]
    pub(crate) fn can_deliver(&self, destination: Destination, locals: impl FnOnce() -> u8) -> bool {
        match destination.variable() {
            Some(local @ 0..16) => local <= locals(),
            Some(global) => self.global_address(global).saturating_add(2) <= self.static_start,
            None => destination != Destination::NOWHERE,
        }
    }
}

impl Cpu<'_> {
    #[inline(always)]
    fn spend_fuel(&mut self) -> Result<(), Exit> {
        self.machine.fuel = self.machine.fuel.saturating_sub(1);
        if self.machine.fuel == 0 { Err(Exit::Stop(Stop::OutOfFuel)) } else { Ok(()) }
    }

    /// Leaves the inner loop to look for compiled code, once the story has proved busy.
    #[inline(always)]
    fn warm_up(&mut self, exit: Exit) -> Result<(), Exit> {
        self.machine.warm_up = self.machine.warm_up.checked_sub(1).ok_or(exit)?;
        Ok(())
    }

    /// Every routine that is interpreted is entered here.
    #[inline(always)]
    pub(crate) fn call(&mut self, call: Call, destination: Destination, return_pc: u32) -> Result<(), Exit> {
        if call.routine == 0 {
            return self.deliver(0, destination, return_pc);
        }
        if self.machine.options.native_routines
            && let Some(intrinsic) = self.story.intrinsics.at(call.routine, self.story)
            && self.sp + STACK_MARGIN_WORDS <= MAX_STACK_WORDS
            && self.story.can_deliver(destination, || (self.floor - self.fp) as u8)
        {
            (self.machine.pc, self.machine.stack.sp, self.machine.stack.fp) = (self.pc, self.sp, self.fp);
            if let Some(value) = self.machine.call_intrinsic(self.story, intrinsic, &call)? {
                self.deliver(value, destination, return_pc)?;
                return self.spend_fuel();
            }
        }
        let address = self.story.routine_address(call.routine);
        self.machine.watch.note_reached(address);
        if let Some(entered) = &mut self.machine.entered {
            entered.insert(address);
        }
        let memory = &self.machine.memory;
        let locals = memory.read_u8(address).ok().filter(|&locals| locals <= MAX_LOCALS);
        let locals = locals.ok_or(FaultKind::NotARoutine(address))?;
        let fp = self.sp + HEADER_WORDS;
        let floor = fp + u32::from(locals);
        if floor > MAX_STACK_WORDS {
            return Err(FaultKind::StackOverflow.into());
        }
        let stack = &mut self.machine.stack;
        stack.link(fp, return_pc, self.fp, destination);
        stack.set_counts(fp, locals, call.count);
        // Filling more slots than there are locals saves a loop whose length is hard to predict.
        let slots = stack.locals_mut(fp);
        slots[..7].copy_from_slice(&call.wide_arguments());
        slots[7..].fill(0);
        let mut pc = address + 1;
        if self.story.version <= 4 {
            for index in call.count..locals {
                slots[usize::from(index)] = memory.read_u16(pc + 2 * u32::from(index))?.into();
            }
            pc += 2 * u32::from(locals);
        }
        (self.pc, self.fp, self.floor, self.sp) = (pc, fp, floor, floor);
        self.spend_fuel()?;
        self.warm_up(Exit::Entered(call.routine))
    }

    #[inline(always)]
    pub(crate) fn leave(&mut self, value: u16) -> Result<(), Exit> {
        let stack = &self.machine.stack;
        let destination = stack.destination_at(self.fp);
        if destination == Destination::NOWHERE {
            return Err(Exit::MainReturned);
        }
        let return_pc = stack.return_pc_at(self.fp);
        (self.sp, self.fp) = (self.fp - HEADER_WORDS, stack.caller_of(self.fp));
        self.floor = stack.floor_at(self.fp);
        self.deliver(value, destination, return_pc)
    }

    #[inline(always)]
    fn deliver(&mut self, value: u16, destination: Destination, return_pc: u32) -> Result<(), Exit> {
        if let Some(variable) = destination.variable() {
            self.write(variable, value)?;
        }
        self.pc = return_pc;
        match destination {
            Destination::INTERRUPT => Err(Exit::InterruptEnded(value)),
            Destination::COMPILED => Err(Exit::Returned(value)),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    pub(crate) fn jump(&mut self, target: u32) -> Result<(), Exit> {
        let backward = target <= self.pc;
        self.pc = target;
        if backward { self.spend_fuel().and_then(|()| self.warm_up(Exit::Looped)) } else { Ok(()) }
    }

    /// Tells the compiler where a branch has led, since it leaves out code that has not run.
    #[inline(always)]
    fn reach(&mut self, address: u32) -> u32 {
        self.machine.watch.note_reached(address);
        if let Some(code) = &self.machine.code {
            code.note_reached(address);
        }
        address
    }

    /// Stores the low half of `result` and branches on whether it is not zero, as far as the opcode does either.
    /// `reader` is past the operands of code that lies at `start`.
    #[inline(always)]
    pub(super) fn finish(&mut self, opcode: Opcode, result: u32, start: u32, reader: &mut Reader) -> Result<(), Exit> {
        if opcode.stores() {
            self.write(reader.byte(), result as u16)?;
        }
        if opcode.branches() {
            let (condition, offset) = reader.branch();
            if condition == (result != 0) {
                return match offset {
                    0 | 1 => self.leave(offset as u16),
                    _ => {
                        let target = self.reach(jump_target(start + reader.len, offset));
                        self.jump(target)
                    }
                };
            }
            self.reach(start + reader.len);
        }
        self.pc = start + reader.len;
        Ok(())
    }

    /// As [`Cpu::finish`], for an instruction whose store or branch lies at `tail`.
    pub(crate) fn finish_at(&mut self, opcode: Opcode, result: u32, tail: u32) -> Result<(), Exit> {
        let code = code_at(self.machine.memory.bytes(), tail).ok_or(FaultKind::CodeOutOfRange)?;
        self.finish(opcode, result, tail, &mut Reader::new(&code, 0))
    }
}
