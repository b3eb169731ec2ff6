//! Inform's runtime: shows a story's code to `throck-inform`, and calls the native routines that it finds.

use std::sync::Arc;

use throck_inform::code::{self, Code, Entry};
use throck_inform::{Native, Proof, STACK_MARGIN_WORDS};
use throck_memory::Image;
use throck_memory::flex::WordSize;

use crate::decode::{Function, Instruction, Opcode, Operand, Target};
use crate::interpret::{Halt, Run, Step};
use crate::stack::Stub;

/// The fuel that the story's code gets to do what a native routine has done.
const PROOF_FUEL: u64 = 1 << 28;

/// The code in ROM.
pub(crate) struct Rom {
    pub(crate) image: Arc<Image>,
    pub(crate) ram_start: u32,
}

impl Rom {
    fn bytes(&self) -> &[u8] {
        &self.image[..self.ram_start as usize]
    }
}

impl Code for Rom {
    fn word_size(&self) -> WordSize {
        WordSize::Bits32
    }

    fn image(&self) -> &[u8] {
        &self.image
    }

    fn unpack(&self, value: u32) -> u32 {
        value
    }

    fn entry(&self, address: u32) -> Option<Entry> {
        let function = Function::decode(self.bytes(), address).ok()?;
        (function.plain && !function.stack_arguments)
            .then_some(Entry { locals: function.local_words, code: function.code })
    }

    fn instruction(&self, address: u32) -> Option<code::Instruction> {
        use Opcode::*;
        let instruction = Instruction::decode(self.bytes(), self.ram_start, address).ok()?;
        let shape = instruction.opcode.shape();
        let mut taken = match instruction.target() {
            Some(Target::Address(address)) => Some(code::Target::Address(address)),
            Some(Target::Return(value)) => Some(code::Target::Return(value)),
            None if shape.branches => return None,
            None => None,
        };
        let mut next = (!instruction.opcode.ends_block()).then_some(code::Target::Address(instruction.next));
        let opposite = match (instruction.opcode, instruction.operands[0]) {
            (Jump, _) => return taken.map(code::Instruction::Go),
            (Return, Operand::Constant(value)) => return Some(code::Instruction::Go(code::Target::Return(value))),
            (Streamchar | Streamnum | Streamstr | Streamunichar | Quit, _) => return Some(code::Instruction::Output),
            (Jumpabs | Catch, _) => return None,
            (Jnz, _) => Some(Jz),
            (Jne, _) => Some(Jeq),
            (Jge, _) => Some(Jlt),
            (Jle, _) => Some(Jgt),
            (Jgeu, _) => Some(Jltu),
            (Jleu, _) => Some(Jgtu),
            _ => None,
        };
        if opposite.is_some() {
            (taken, next) = (next, taken);
        }
        let mut opcode = opposite.unwrap_or(instruction.opcode);
        let mut count = usize::from(shape.count) - usize::from(shape.branches);
        if opcode == Jeq && instruction.operands[1] == Operand::Constant(0) {
            (opcode, count) = (Jz, 1);
        }
        let operands = instruction.operands[..count].iter().enumerate().map(|(index, &operand)| match operand {
            Operand::Constant(_) if shape.is_store(index) => code::Operand::Discard,
            Operand::Constant(value) => code::Operand::Constant(value),
            Operand::Memory(address) => code::Operand::Global(address),
            Operand::Local(offset) => code::Operand::Local(offset),
            Operand::Stack => code::Operand::Stack,
        });
        Some(code::Instruction::Work { opcode: opcode.number(), operands: operands.collect(), taken, next })
    }
}

impl Run<'_> {
    /// The result of the function at `address`, if it has a native version that takes this call.
    #[inline]
    pub(crate) fn call_recognised(&mut self, address: u32, arguments: &[u32]) -> Step<Option<u32>> {
        let machine = &mut *self.machine;
        if !machine.options.native_routines {
            return Ok(None);
        }
        let native = *machine.natives.entry(address).or_insert_with(|| machine.story.runtime().identify(address));
        let Some(native) = native.filter(|_| machine.stack.room() >= STACK_MARGIN_WORDS as usize) else {
            return Ok(None);
        };
        let result = match machine.options.prove_natives {
            true => self.prove(native, address, arguments)?,
            false => machine.story.runtime().call(native, arguments, &mut machine.memory),
        };
        self.burn(result.is_some().into());
        Ok(result)
    }

    /// Does the call both ways and compares.
    #[cold]
    fn prove(&mut self, native: Native, address: u32, arguments: &[u32]) -> Step<Option<u32>> {
        let machine = &mut *self.machine;
        let Some(proof) = Proof::begin(machine.story.runtime(), native, arguments, &mut machine.memory)? else {
            return Ok(None);
        };
        let (pc, frame, fuel) = (machine.pc, machine.stack.frame, std::mem::replace(&mut self.fuel, PROOF_FUEL));
        machine.options.native_routines = false;
        let mut outcome = machine.stack.push_stub(Stub::storing(Operand::Stack, pc)).map_err(Halt::from);
        outcome = outcome.and_then(|()| self.push_frame(address, arguments));
        while outcome.is_ok() && self.machine.stack.frame != frame && self.fuel > 0 {
            outcome = self.step();
        }
        let machine = &mut *self.machine;
        let result = (outcome.is_ok() && machine.stack.frame == frame).then(|| machine.stack.pop()).transpose()?;
        (machine.options.native_routines, self.fuel) = (true, fuel);
        proof.finish(result, &mut machine.memory)?;
        Ok(result)
    }
}
