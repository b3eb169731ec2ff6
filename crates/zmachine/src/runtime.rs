//! Inform's runtime: shows a story's code to `throck-inform`, and calls the intrinsics that it finds.

use std::sync::Arc;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::{Acquire, Release};

use throck_inform::code::{self, Code, Entry};
use throck_inform::{Intrinsic, Proof, Runtime};
use throck_memory::Image;
use throck_memory::flex::WordSize;

use crate::decode::{Instruction, Opcode, Operand, Target, jump_target};
use crate::interpreter::{Call, Cpu, Exit, interpret};
use crate::stack::{Destination, MAX_LOCALS};
use crate::{FaultKind, Machine, Story};

/// The fuel that the story's code gets to do what an intrinsic has done.
const PROOF_FUEL: u64 = 1 << 28;

/// The code in static and high memory. Inform 7 makes only versions 5 and 8, and only those are shown.
pub(crate) struct Rom {
    pub(crate) image: Arc<Image>,
    pub(crate) static_start: u32,
    /// Where variable 0 would be if it were a global.
    pub(crate) variables: u32,
}

impl Rom {
    fn variable(&self, variable: u8) -> code::Operand {
        match variable {
            0 => code::Operand::Stack,
            1..=MAX_LOCALS => code::Operand::Local(variable.into()),
            _ => code::Operand::Global(self.variables.wrapping_add(2 * u32::from(variable))),
        }
    }
}

impl Code for Rom {
    fn word_size(&self) -> WordSize {
        WordSize::Bits16
    }

    fn image(&self) -> &[u8] {
        &self.image
    }

    fn unpack(&self, value: u32) -> u32 {
        value << if self.image[0] == 8 { 3 } else { 2 }
    }

    fn entry(&self, address: u32) -> Option<Entry> {
        let locals = *self.image.get(address as usize).filter(|&&locals| locals <= MAX_LOCALS)?;
        let shown = address >= self.static_start && matches!(self.image[0], 5 | 8);
        shown.then_some(Entry { locals: locals.into(), code: address + 1 })
    }

    fn instruction(&self, address: u32) -> Option<code::Instruction> {
        use Opcode::*;
        use code::Instruction::{Go, Output, Work};
        let instruction =
            Instruction::decode(&self.image, address, self.image[0]).filter(|_| address >= self.static_start)?;
        let mut given = instruction.operands();
        let mut opcode = match (instruction.opcode, given) {
            (Jump, &[Operand::Constant(offset)]) => {
                return Some(Go(code::Target::Address(jump_target(instruction.next, offset as i16))));
            }
            (Ret, &[Operand::Constant(value)]) => return Some(Go(code::Target::Return(value.into()))),
            (opcode @ (Rtrue | Rfalse), _) => return Some(Go(code::Target::Return((opcode == Rtrue).into()))),
            (Print | PrintRet | PrintAddr | PrintPaddr | PrintObj | PrintChar | PrintNum | PrintUnicode, _) => {
                return Some(Output);
            }
            (NewLine | SetTextStyle | Quit, _) => return Some(Output),
            (Jump | Illegal | Unknown | Catch, _) => return None,
            (Call1s | Call2s | CallVs2, _) => CallVs,
            (Call1n | Call2n | CallVn2, _) => CallVn,
            (opcode, _) => opcode,
        };
        match (opcode, given) {
            (Je, [_, Operand::Constant(0)]) => (opcode, given) = (Jz, &given[..1]),
            (RetPopped, _) => (opcode, given) = (Ret, &[Operand::Variable(0)]),
            _ => {}
        }
        // These name a variable by its number.
        let names_variable = matches!(opcode, Store | Load | Inc | Dec | IncChk | DecChk | Pull);
        if names_variable && !matches!(given, [Operand::Constant(0..=255), ..]) {
            return None;
        }
        let loads = given.iter().enumerate().map(|(index, &operand)| match operand {
            Operand::Constant(variable) if names_variable && index == 0 => self.variable(variable as u8),
            Operand::Constant(value) => code::Operand::Constant(value.into()),
            Operand::Variable(variable) => self.variable(variable),
        });
        let operands = loads.chain(instruction.store.map(|variable| self.variable(variable))).collect();
        let onward = (!opcode.ends_block()).then_some(code::Target::Address(instruction.next));
        let target = |target| match target {
            Target::Address(address) => Some(code::Target::Address(address)),
            Target::Return(value) => Some(code::Target::Return(value.into())),
        };
        let (taken, next) = match instruction.branch {
            Some((true, to)) => (target(to), onward),
            Some((false, to)) => (onward, target(to)),
            None => (None, onward),
        };
        // The fingerprints store this, so it must not depend on the order of our list of opcodes.
        let opcode = opcode.name().bytes().fold(0u32, |hash, letter| hash.wrapping_mul(31).wrapping_add(letter.into()));
        Some(Work { opcode, operands, taken, next })
    }
}

/// A story's runtime, and what it has said of each packed address.
pub(crate) struct Intrinsics {
    pub(crate) runtime: Runtime,
    known: Box<[AtomicU8; 1 << 16]>,
}

const NOT_ASKED: u8 = 0;
const NO_INTRINSIC: u8 = u8::MAX;

impl Intrinsics {
    pub(crate) fn new(runtime: Runtime) -> Intrinsics {
        let known: Box<[AtomicU8]> = (0..1 << 16).map(|_| AtomicU8::new(NOT_ASKED)).collect();
        Intrinsics { runtime, known: known.try_into().expect("there is one for each packed address") }
    }

    /// The intrinsic for the routine with this packed address.
    #[inline(always)]
    pub(crate) fn at(&self, packed: u16, story: &Story) -> Option<Intrinsic> {
        match self.known[usize::from(packed)].load(Acquire) {
            NO_INTRINSIC => None,
            NOT_ASKED => self.ask(packed, story),
            known => Intrinsic::from_bits(known - 1),
        }
    }

    #[cold]
    fn ask(&self, packed: u16, story: &Story) -> Option<Intrinsic> {
        let intrinsic = self.runtime.identify(story.routine_address(packed));
        self.known[usize::from(packed)]
            .store(intrinsic.map_or(NO_INTRINSIC, |intrinsic| intrinsic.to_bits() + 1), Release);
        intrinsic
    }
}

impl std::fmt::Debug for Intrinsics {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.runtime.fmt(f)
    }
}

impl Machine {
    /// The result of a call, unless the intrinsic declines. The registers must be in the machine.
    #[inline(never)]
    pub(crate) fn call_intrinsic(
        &mut self,
        story: &Story,
        intrinsic: Intrinsic,
        call: &Call,
    ) -> Result<Option<u16>, FaultKind> {
        let arguments = &call.wide_arguments()[..usize::from(call.count)];
        if !self.probe.admits(intrinsic, arguments, &self.memory) {
            return Ok(None);
        }
        if self.options.prove_natives {
            return self.prove(story, intrinsic, *call);
        }
        Ok(story.runtime().call(intrinsic, arguments, &mut self.memory).map(|result| result as u16))
    }

    /// Does the call both ways and compares.
    #[cold]
    fn prove(&mut self, story: &Story, intrinsic: Intrinsic, call: Call) -> Result<Option<u16>, FaultKind> {
        let arguments = call.wide_arguments();
        let Some(proof) = Proof::begin(story.runtime(), intrinsic, &arguments, &mut self.memory)? else {
            return Ok(None);
        };
        let (pc, fuel) = (self.pc, std::mem::replace(&mut self.fuel, PROOF_FUEL));
        self.options.native_routines = false;
        let entered = Cpu::new(self, story).call(call, Destination::INTERRUPT, pc);
        let result = match entered.err().unwrap_or_else(|| interpret(self, story)) {
            Exit::InterruptEnded(value) => Some(value),
            _ => None,
        };
        (self.options.native_routines, self.fuel, self.pc) = (true, fuel, pc);
        proof.finish(result.map(u32::from), &mut self.memory)?;
        Ok(result)
    }
}
