//! Inform's runtime: shows a story's code to `throck-inform`, and calls the intrinsics that it finds.

use std::sync::Arc;

use throck_inform::code::{self, Code, Entry};
use throck_inform::{Intrinsic, Proof, STACK_MARGIN_WORDS};
use throck_memory::Image;
use throck_memory::flex::WordSize;

use crate::Machine;
use crate::accel::Lookup;
use crate::decode::{Function, Instruction, Opcode, Operand, Target};
use crate::interpret::{Halt, Run, Step};
use crate::stack::Stack;
use crate::stand_ins::StandIn;

/// The fuel that the story's code gets to do what an intrinsic has done.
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
            (Streamchar | Streamnum | Streamstr | Quit, _) => return Some(code::Instruction::Output),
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
    /// The result of the function at `address`, if it has a stand-in that takes this call.
    #[inline]
    pub(crate) fn call_recognised(&mut self, address: u32, arguments: &[u32]) -> Step<Option<u32>> {
        let Machine { options, story, settings, stack, worker, has_waited, probe, .. } = &mut *self.machine;
        if !options.native_routines || self.is_proving || address >= story.ram_start {
            return Ok(None);
        }
        // The veneer's stand-ins are proved by comparing whole turns with a machine that does not use them.
        let (above, may_skip_veneer) = (stack.top, !options.prove_natives);
        // Until the first prompt, it is left to the worker to examine what gets hot. The doctor's probe sees every call.
        let stand_in = match worker.is_some() && !*has_waited && !probe.is_on() && !story.runtime().is_probed() {
            true => story.known_stand_in(address, &settings.acceleration).flatten(),
            false => story.stand_in(address, &settings.acceleration),
        };
        match stand_in {
            Some(StandIn::Intrinsic(intrinsic)) => self.call_intrinsic(intrinsic, arguments, above),
            Some(StandIn::Veneer(number)) if may_skip_veneer && self.has_margin(above) => {
                Ok(self.call_veneer(number, arguments))
            }
            _ => Ok(None),
        }
    }

    /// Whether the story's own code would surely have room above word `above` of the stack.
    #[inline]
    fn has_margin(&self, above: usize) -> bool {
        above + STACK_MARGIN_WORDS as usize <= self.machine.stack.words.len()
    }

    /// `None` where the story's own routine would print an error or fault.
    pub(crate) fn call_veneer(&mut self, number: u32, arguments: &[u32]) -> Option<u32> {
        let Machine { story, memory, .. } = &mut *self.machine;
        let [object, argument] = [0, 1].map(|index| arguments.get(index).copied().unwrap_or(0));
        let mut lookup = Lookup::new(memory, &story.stand_ins.veneer[number as usize - 1].get()?.1, number, true);
        lookup.call(object, argument).ok().filter(|_| lookup.complaints.is_empty())
    }

    /// Calls an intrinsic. The stack is free from word `above` on.
    #[inline(always)]
    pub(crate) fn call_intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        arguments: &[u32],
        above: usize,
    ) -> Step<Option<u32>> {
        if !self.has_margin(above) || !self.machine.probe.admits(intrinsic, arguments, &self.machine.memory) {
            return Ok(None);
        }
        if intrinsic.prints() {
            return self.call_printing(intrinsic, arguments, above);
        }
        let machine = &mut *self.machine;
        let result = match machine.options.prove_natives {
            true => self.prove(intrinsic, arguments, above)?,
            false => machine.story.runtime().call(intrinsic, arguments, &mut machine.memory),
        };
        self.burn(result.is_some().into());
        Ok(result)
    }

    #[inline(never)]
    fn call_printing(&mut self, intrinsic: Intrinsic, arguments: &[u32], above: usize) -> Step<Option<u32>> {
        if !self.prints_plainly() {
            return Ok(None);
        }
        let Machine { story, memory, options, .. } = &mut *self.machine;
        if options.prove_natives {
            return self.prove(intrinsic, arguments, above);
        }
        let result = story.runtime().call_printing(intrinsic, arguments, memory, &mut self.printed);
        if result.is_some() && !self.printed.is_empty() {
            self.glk.put_chars(&self.printed);
            self.burn(1 + self.printed.len() as u32 / 16);
        }
        Ok(result)
    }

    /// Does the call both ways and compares.
    #[cold]
    #[inline(never)]
    fn prove(&mut self, intrinsic: Intrinsic, arguments: &[u32], above: usize) -> Step<Option<u32>> {
        let machine = &mut *self.machine;
        let Some(proof) = Proof::begin(machine.story.runtime(), intrinsic, arguments, &mut machine.memory)? else {
            return Ok(None);
        };
        let Stack { frame, locals, values, top, .. } = machine.stack;
        let address = machine.story.runtime().address(intrinsic);
        let before = (machine.pc, self.fuel, self.floor);
        (machine.stack.top, self.fuel, self.floor, self.is_proving) = (above, PROOF_FUEL, Some(above), true);
        self.printed.clear();
        let halt = self.push_frame(address, arguments).err().unwrap_or_else(|| self.interpret());
        let machine = &mut *self.machine;
        ((machine.pc, self.fuel, self.floor), self.is_proving) = (before, false);
        (machine.stack.frame, machine.stack.locals, machine.stack.values, machine.stack.top) =
            (frame, locals, values, top);
        let result = if let Halt::Returned(value) = halt { Some(value) } else { None };
        let text = proof.check_text(&self.printed);
        proof.finish(result, &mut machine.memory).and(text)?;
        Ok(result)
    }
}
