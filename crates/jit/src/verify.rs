//! The one checked boundary between translation and the back ends.
//!
//! A guest describes its code through a safe interface, and can get it wrong: forge a slot, use a label of another unit,
//! never place one. The back ends check none of that, so they take only a [`Verified`] program. In one:
//!
//! - every slot, and the frame of every callee, is within the unit's extent, which is what entry checks the stack for;
//! - every label that is jumped to is placed once, and the last operation does not run on;
//! - every call moves the frame pointer, so the guest's stack bounds the host's;
//! - every fixed address is within the memory that the layout promises;
//! - every list of arguments and every deopt point exists, and every field fits its encoding.
//!
//! A program that passes may still compute nonsense, but it touches nothing outside its frame and story memory.

use throck_memory::arena::Arena;

use crate::deopt::{DeoptId, DeoptMap};
use crate::ir::{Address, Arguments, Call, Label, Op, Program, Slot, Value, Width};
use crate::translate::MAX_EXTENT;
use crate::{Layout, MAX_ARGUMENTS};

/// How many bits a helper's number may have. Native code passes it in one word with the count of arguments.
pub(crate) const HELPER_BITS: u32 = 28;

/// A program that a back end can trust.
pub(crate) struct Verified<'a>(Program<'a>);

impl<'a> Verified<'a> {
    pub(crate) fn into_inner(self) -> Program<'a> {
        self.0
    }
}

/// Why a program cannot be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    ExtentTooLarge,
    SlotOutsideFrame(Slot),
    BadCalleeFrame(Slot),
    UnplacedLabel(Label),
    LabelPlacedTwice(Label),
    RunsOffTheEnd,
    BadFixedAddress(u32),
    BadShift(u8),
    BadHelper(u32),
    BadArguments,
    BadDeoptPoint,
}

type Check = Result<(), Flaw>;

#[inline(always)]
fn require(holds: bool, flaw: Flaw) -> Check {
    if holds { Ok(()) } else { Err(flaw) }
}

pub(crate) fn verify<'a>(arena: &Arena, program: Program<'a>, layout: &Layout) -> Result<Verified<'a>, Flaw> {
    let labels = arena.alloc_slice_fill(program.labels.len(), LabelUse::Unseen);
    Verifier { program: &program, layout, labels }.unit()?;
    Ok(Verified(program))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LabelUse {
    Unseen,
    Awaited,
    Placed,
}

struct Verifier<'a> {
    program: &'a Program<'a>,
    layout: &'a Layout,
    labels: &'a mut [LabelUse],
}

impl Verifier<'_> {
    fn unit(&mut self) -> Check {
        let Program { code, arguments, parameters, extent, deopts, .. } = self.program;
        require(usize::from(*extent) <= MAX_EXTENT, Flaw::ExtentTooLarge)?;
        require(code.last().is_some_and(|last| !last.op.continues()), Flaw::RunsOffTheEnd)?;
        require(parameters.len() <= MAX_ARGUMENTS, Flaw::BadArguments)?;
        parameters.iter().try_for_each(|&slot| self.slot(slot))?;
        arguments.iter().try_for_each(|&value| self.value(value))?;
        code.iter().try_for_each(|instruction| self.operation(&instruction.op))?;
        if let Some(index) = self.labels.iter().position(|&label| label == LabelUse::Awaited) {
            return Err(Flaw::UnplacedLabel(Label(index as u32)));
        }
        self.deopt_map(deopts)
    }

    /// There is no wildcard here, so that a new operation or field cannot go unchecked.
    #[inline(always)]
    fn operation(&mut self, op: &Op) -> Check {
        match *op {
            Op::Move { to, from } | Op::Spill { to, from } => self.slot(to).and(self.value(from)),
            Op::Binary { op: _, to, a, b } | Op::Test { condition: _, to, a, b } => self.slot(to).and(self.both(a, b)),
            Op::Divide { remainder: _, to, a, b, deopt } => self.slot(to).and(self.both(a, b)).and(self.deopt(deopt)),
            Op::MemorySize { to } => self.slot(to),
            Op::Load { width: _, to, address, deopt } => {
                self.slot(to).and(self.address(address)).and(self.deopt(deopt))
            }
            Op::Store { width: _, address, value, deopt } => {
                self.address(address).and(self.value(value)).and(self.deopt(deopt))
            }
            Op::LoadFixed { width, to, address } => self.slot(to).and(self.fixed(address, width)),
            Op::StoreFixed { width, address, value } => self.fixed(address, width).and(self.value(value)),
            Op::Memo { to, subject, question, tag: _, then_load: _, helper, deopt } => {
                self.slot(to).and(self.both(subject, question)).and(Self::helper(helper)).and(self.deopt(deopt))
            }
            Op::Helper { helper, to, args, deopt } => {
                Self::helper(helper).and(self.slot(to)).and(self.arguments(args)).and(self.deopt(deopt))
            }
            Op::TryHelper { helper, to, args, declined } => {
                Self::helper(helper).and(self.slot(to)).and(self.arguments(args)).and(self.target(declined))
            }
            Op::Call { callee, to, call } => self.value(callee).and(self.slot(to)).and(self.call(call)),
            Op::CallIntrinsic { helper, callee: _, to, call } => {
                Self::helper(helper).and(self.slot(to)).and(self.call(call))
            }
            Op::Branch { condition: _, a, b, label } => self.both(a, b).and(self.target(label)),
            Op::Guard { condition: _, a, b, deopt } => self.both(a, b).and(self.deopt(deopt)),
            Op::Jump(label) => self.target(label),
            Op::Label(label) => {
                let before = std::mem::replace(self.label(label)?, LabelUse::Placed);
                require(before != LabelUse::Placed, Flaw::LabelPlacedTwice(label))
            }
            Op::BurnFuel(deopt) | Op::SideExit(deopt) => self.deopt(deopt),
            Op::Return(value) => self.value(value),
        }
    }

    #[inline(always)]
    fn slot(&self, slot: Slot) -> Check {
        require(slot < self.program.extent, Flaw::SlotOutsideFrame(slot))
    }

    #[inline(always)]
    fn value(&self, value: Value) -> Check {
        if let Value::Slot(slot) = value { self.slot(slot) } else { Ok(()) }
    }

    #[inline(always)]
    fn both(&self, a: Value, b: Value) -> Check {
        self.value(a).and(self.value(b))
    }

    fn address(&self, Address { base, index, shift, narrow: _ }: Address) -> Check {
        self.both(base, index).and(require(shift <= 3, Flaw::BadShift(shift)))
    }

    /// Native code has such an address as a signed displacement.
    fn fixed(&self, address: u32, width: Width) -> Check {
        let end = u64::from(address) + u64::from(width.bytes());
        require(end <= self.layout.least_len.min(i32::MAX as u32).into(), Flaw::BadFixedAddress(address))
    }

    fn helper(helper: u32) -> Check {
        require(helper >> HELPER_BITS == 0, Flaw::BadHelper(helper))
    }

    fn arguments(&self, Arguments { start, len }: Arguments) -> Check {
        let exists = u64::from(start) + u64::from(len) <= self.program.arguments.len() as u64;
        require(exists && usize::from(len) <= MAX_ARGUMENTS, Flaw::BadArguments)
    }

    fn call(&self, Call { args, frame, deopt }: Call) -> Check {
        let moves_within_extent = (1..=self.program.extent).contains(&frame);
        require(moves_within_extent, Flaw::BadCalleeFrame(frame)).and(self.arguments(args)).and(self.deopt(deopt))
    }

    fn label(&mut self, label: Label) -> Result<&mut LabelUse, Flaw> {
        self.labels.get_mut(label.0 as usize).ok_or(Flaw::UnplacedLabel(label))
    }

    fn target(&mut self, label: Label) -> Check {
        let seen = self.label(label)?;
        if *seen == LabelUse::Unseen {
            *seen = LabelUse::Awaited;
        }
        Ok(())
    }

    #[inline(always)]
    fn deopt(&self, deopt: DeoptId) -> Check {
        require((deopt.0 as usize) < self.program.deopts.points.len(), Flaw::BadDeoptPoint)
    }

    /// Only safe code reads the map, but a flaw is better found now than at a rare exit.
    fn deopt_map(&self, map: &DeoptMap) -> Check {
        map.unwritten.iter().try_for_each(|&(slot, value)| self.slot(slot).and(self.value(value)))?;
        require(map.points.iter().all(|point| point.top <= self.program.extent), Flaw::BadDeoptPoint)
    }
}
