//! The reference interpreter: it decodes and runs one instruction at a time, and can run anything.

mod calls;
mod execute;
mod glk;
mod print;
pub(crate) mod system;

use throck_glk::{Glk, Stop};

use crate::decode::{Instruction, Operand};
use crate::machine::Phase;
use crate::stack::mask;
use crate::{FaultKind, Machine};

/// Why the interpreter stops running instructions.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Halt {
    Stop(Stop),
    Fault(FaultKind),
}

impl<T: Into<FaultKind>> From<T> for Halt {
    #[cold]
    fn from(fault: T) -> Halt {
        Halt::Fault(fault.into())
    }
}

pub(crate) type Step<T = ()> = Result<T, Halt>;

/// A machine while it runs.
pub(crate) struct Run<'a> {
    pub(crate) machine: &'a mut Machine,
    pub(crate) glk: &'a mut dyn Glk,
    pub(crate) fuel: u64,
    /// Holds the arguments of a call; kept for its allocation.
    arguments: Vec<u32>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(machine: &'a mut Machine, glk: &'a mut dyn Glk, fuel: u64) -> Run<'a> {
        Run { machine, glk, fuel, arguments: Vec::new() }
    }

    pub(crate) fn until_stopped(&mut self) -> Result<Stop, FaultKind> {
        let started = match self.machine.settings.phase {
            Phase::Starting => self.start(),
            Phase::Running => Ok(()),
            Phase::Ended => return Ok(Stop::Ended),
        };
        match started.map_or_else(|halt| halt, |()| self.interpret()) {
            Halt::Fault(kind) => Err(kind),
            Halt::Stop(stop) => Ok(stop),
        }
    }

    fn interpret(&mut self) -> Halt {
        loop {
            if self.fuel == 0 {
                return Halt::Stop(Stop::OutOfFuel);
            }
            if let Err(halt) = self.step() {
                return halt;
            }
        }
    }

    /// Runs one instruction. After a fault the program counter is at that instruction.
    #[inline(always)]
    pub(crate) fn step(&mut self) -> Step {
        let machine = &mut *self.machine;
        let instruction = Instruction::decode(machine.memory.bytes(), machine.story.ram_start, machine.pc)?;
        machine.pc = instruction.next;
        self.execute(&instruction).inspect_err(|halt| {
            if matches!(halt, Halt::Fault(_)) {
                self.machine.pc = instruction.address;
            }
        })
    }

    /// Charges for work that is done all at once.
    #[inline]
    pub(crate) fn burn(&mut self, fuel: u32) {
        self.fuel = self.fuel.saturating_sub(fuel.into());
    }

    /// Reads an operand of `size` bytes.
    #[inline(always)]
    fn load(&mut self, operand: Operand, size: u32) -> Step<u32> {
        let Machine { memory, stack, .. } = &mut *self.machine;
        Ok(match (operand, size) {
            (Operand::Constant(value), _) => value & mask(size),
            (Operand::Local(offset), _) => stack.local(offset, size)?,
            (Operand::Stack, _) => stack.pop()? & mask(size),
            (Operand::Memory(address), 1) => memory.read_u8(address)?.into(),
            (Operand::Memory(address), 2) => memory.read_u16(address)?.into(),
            (Operand::Memory(address), _) => memory.read_u32(address)?,
        })
    }

    /// Writes an operand of `size` bytes.
    #[inline(always)]
    fn store_sized(&mut self, operand: Operand, size: u32, value: u32) -> Step {
        let Machine { memory, stack, .. } = &mut *self.machine;
        match (operand, size) {
            (Operand::Constant(_), _) => {}
            (Operand::Local(offset), _) => stack.set_local(offset, size, value)?,
            (Operand::Stack, _) => stack.push(value)?,
            (Operand::Memory(address), 1) => memory.write_u8(address, value as u8)?,
            (Operand::Memory(address), 2) => memory.write_u16(address, value as u16)?,
            (Operand::Memory(address), _) => memory.write_u32(address, value)?,
        }
        Ok(())
    }

    #[inline]
    fn store(&mut self, operand: Operand, value: u32) -> Step {
        self.store_sized(operand, 4, value)
    }
}
