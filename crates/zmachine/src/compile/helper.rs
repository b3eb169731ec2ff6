//! The work that compiled code asks the machine to do.

use throck_inform::{Intrinsic, STACK_MARGIN_WORDS};

use super::Run;
use crate::decode::Opcode;
use crate::services::{Arguments, Reply};
use crate::stack::MAX_STACK_WORDS;

/// Helpers from this number on are intrinsics. Those below it do an opcode's work.
const INTRINSICS: u32 = 0x100;

/// It takes the opcode's operands or, if it has text, the address of that.
pub(super) fn for_opcode(opcode: Opcode) -> u32 {
    opcode as u32
}

pub(super) fn for_intrinsic(intrinsic: Intrinsic) -> u32 {
    INTRINSICS + u32::from(intrinsic.to_bits())
}

impl Run<'_> {
    /// `above` is where the stack is free. Whatever fails has changed nothing that matters, or else leaves its fault
    /// pending, so the interpreter can take the instruction from its start.
    #[inline]
    pub(super) fn help(&mut self, helper: u32, args: &[u32], above: u32) -> Option<u32> {
        if let Some(bits) = helper.checked_sub(INTRINSICS) {
            let intrinsic =
                Intrinsic::from_bits(bits as u8).filter(|_| above + STACK_MARGIN_WORDS <= MAX_STACK_WORDS)?;
            self.machine.probe.admits(intrinsic, args, &self.machine.memory).then_some(())?;
            self.machine.fuel = self.machine.fuel.saturating_sub(1);
            return self.story.runtime().call(intrinsic, args, &mut self.machine.memory).map(|result| result & 0xFFFF);
        }
        let (opcode, machine) = (Opcode::numbered(helper as u8)?, &mut *self.machine);
        let values = std::array::from_fn(|index| args.get(index).map_or(0, |&value| value as u16));
        let ([a, b, c, _], done) = (values, |()| 0);
        let result = match opcode {
            Opcode::GetProp => machine.property(a, b),
            Opcode::GetPropAddr => machine.property_address(a, b),
            Opcode::GetNextProp => machine.next_property(a, b),
            Opcode::PutProp => machine.set_property(a, b, c).map(done),
            Opcode::InsertObj => machine.insert_object(a, b).map(done),
            Opcode::RemoveObj => machine.remove_object(a).map(done),
            Opcode::Random => Ok(machine.state.random.draw(a as i16)),
            _ => {
                return self.help_with_service(
                    opcode,
                    args.first().copied().unwrap_or(0),
                    Arguments { values, count: args.len() },
                );
            }
        };
        result.ok().map(u32::from)
    }

    fn help_with_service(&mut self, opcode: Opcode, text: u32, arguments: Arguments) -> Option<u32> {
        if self.machine.watch.stops_at_problems && self.machine.announces_problem(self.story, opcode, text, arguments) {
            return None;
        }
        let noticed = self.machine.notice_flags(self.glk);
        match noticed.and_then(|()| self.machine.perform(self.glk, self.story, opcode, text, arguments)) {
            Ok(Reply::Value(value)) => return Some(value),
            Ok(Reply::Moved) => unreachable!("@{} needs the whole stack", opcode.name()),
            Err(exit) => self.hand_over.unwind_for(exit),
        }
        None
    }
}
