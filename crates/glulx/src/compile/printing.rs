//! The loop in which Inform 7 prints a text, with a call of `BlkValueRead` for each character:
//!
//! ```text
//! top: @jge index limit ?end
//!      @callfii BlkValueRead text index character
//!      @jnz character ?print; @jump end
//!      print: @streamunichar character
//!      @add index 1 index; @jump top
//! ```
//!
//! At its `@add`, a helper prints ahead. It always leaves a last turn to the loop itself, which so sets its own locals.

use throck_inform::Intrinsic;
use throck_jit::Guest;

use crate::decode::{Instruction, Opcode, Operand, Target};
use crate::interpret::Run;

/// The most characters that are printed ahead at once.
const RUN: usize = 128;

/// The parts of such a loop. `read` may be any routine.
pub(super) struct PrintingLoop {
    pub(super) read: u32,
    pub(super) text: Operand,
    pub(super) limit: Operand,
}

impl PrintingLoop {
    /// The loop that `add` counts the turns of, if it has this form.
    pub(super) fn counted_by(add: &Instruction, decode: impl Fn(u32) -> Option<Instruction>) -> Option<PrintingLoop> {
        use Operand::{Constant, Local};
        let [index @ Local(_), Constant(1), sum, ..] = add.operands else { return None };
        let at = |pc: u32, opcode: Opcode| decode(pc).filter(|found| found.opcode == opcode);
        let Target::Address(top) = at(add.next, Opcode::Jump)?.target()? else { return None };
        let test = at(top, Opcode::Jge)?;
        let call = at(test.next, Opcode::Callfii)?;
        let check = at(call.next, Opcode::Jnz)?;
        let Target::Address(print) = check.target()? else { return None };
        let print = at(print, Opcode::Streamunichar).filter(|print| print.next == add.address)?;
        let ([tested, limit @ Local(_), ..], [Constant(read), text @ Local(_), asked, character @ Local(_), ..]) =
            (test.operands, call.operands)
        else {
            return None;
        };
        let is_whole = [sum, tested, asked] == [index; 3] && [check.operands[0], print.operands[0]] == [character; 2];
        let are_apart = ![index, limit, text].contains(&character) && ![limit, text].contains(&index);
        (is_whole && are_apart).then_some(PrintingLoop { read, text, limit })
    }
}

impl Run<'_> {
    /// Prints the characters of `text` from `index` on, short of the last before `limit`. Gives the next index.
    pub(super) fn print_ahead(&mut self, read: Intrinsic, [text, index, limit]: [u32; 3]) -> u32 {
        let wanted = (i64::from(limit as i32) - i64::from(index as i32) - 1).clamp(0, RUN as i64) as usize;
        if wanted == 0 || !self.takes_batches() {
            return index;
        }
        let (machine, mut characters) = (&mut *self.machine, [0; RUN]);
        let runtime = machine.story.runtime();
        let count = runtime.read_characters(read, text, index, &mut characters[..wanted], &mut machine.memory);
        self.helper_batch(&characters[..count]);
        self.burn(count as u32 / 16);
        index.wrapping_add(count as u32)
    }
}
