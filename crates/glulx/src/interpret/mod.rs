//! The reference interpreter: it decodes and runs one instruction at a time, and can run anything.

mod calls;
mod execute;
mod glk;
mod print;
mod quick;
pub(crate) mod system;

use throck_glk::{Glk, Stop};
use throck_jit::{Engine, HandOver};

use crate::decode::{Instruction, Opcode, Operand};
use crate::machine::Phase;
use crate::stack::mask;
use crate::{FaultKind, Machine};

/// Why the interpreter stops running instructions.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Halt {
    Stop(Stop),
    Fault(FaultKind),
    /// A result could not be stored. The program counter is where its stub said.
    BadResult(FaultKind),
    /// The frame that a nested interpreter was to finish has returned this.
    Returned(u32),
    /// A nested interpreter cannot run the next instruction.
    NeedsWholeStack,
    /// An interpreter further in has halted, for the reason that the hand-over has, and the machine is where that left it.
    Unwound,
}

/// What a fault is reported against.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Blame {
    Instruction,
    Result,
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
    /// The frame at whose return a nested interpreter ends.
    pub(crate) floor: Option<usize>,
    pub(crate) hand_over: HandOver<Halt>,
    /// Whether an intrinsic is being checked against the story's own code, which the interpreter alone must run.
    pub(crate) is_proving: bool,
    /// What an intrinsic has printed or, during its proof, the story's own code.
    pub(crate) printed: Vec<u32>,
    /// Holds the arguments of a call; kept for its allocation.
    arguments: Vec<u32>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(machine: &'a mut Machine, glk: &'a mut dyn Glk, fuel: u64) -> Run<'a> {
        Run {
            machine,
            glk,
            fuel,
            floor: None,
            hand_over: HandOver::default(),
            is_proving: false,
            printed: Vec::new(),
            arguments: Vec::new(),
        }
    }

    pub(crate) fn until_stopped(&mut self) -> Result<Stop, (FaultKind, Blame)> {
        let mut halt = match self.machine.settings.phase {
            Phase::Starting => self.start().err(),
            Phase::Running => None,
            Phase::Ended => return Ok(Stop::Ended),
        };
        loop {
            halt = match halt.unwrap_or_else(|| self.interpret()) {
                Halt::Stop(stop) => return Ok(stop),
                Halt::Fault(kind) => return Err((kind, Blame::Instruction)),
                Halt::BadResult(kind) => return Err((kind, Blame::Result)),
                Halt::Unwound | Halt::NeedsWholeStack | Halt::Returned(_) => self.hand_over.take_reason(),
            };
        }
    }

    pub(crate) fn interpret(&mut self) -> Halt {
        let is_reference = self.machine.options.engine == Engine::Reference;
        loop {
            if self.fuel == 0 {
                return Halt::Stop(Stop::OutOfFuel);
            }
            if let Err(halt) = if is_reference { self.step() } else { self.stride() } {
                return halt;
            }
        }
    }

    /// Runs one instruction. After a fault the program counter is at that instruction.
    #[inline(never)]
    fn step(&mut self) -> Step {
        use Opcode::*;
        let machine = &mut *self.machine;
        let instruction = Instruction::decode(machine.memory.bytes(), machine.story.ram_start, machine.pc)?;
        let needs_whole_stack = matches!(
            instruction.opcode,
            Throw | Restart | Save | Restore | Saveundo | Restoreundo | Accelfunc | Accelparam
        );
        if needs_whole_stack && self.floor.is_some() {
            return Err(Halt::NeedsWholeStack);
        }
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
        let Machine { memory, stack, story, options, .. } = &mut *self.machine;
        match (operand, size) {
            (Operand::Constant(_), _) => {}
            (Operand::Memory(0), _) if !options.strict => story.note_store_at_zero(),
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
