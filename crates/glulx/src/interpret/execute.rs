//! What each opcode does.

use super::{Run, Step};
use crate::decode::{Instruction, MAX_OPERANDS, Opcode, Operand};
use crate::float;
use crate::meaning::{Effect, evaluate};
use crate::stack::Stub;
use crate::strings::Cursor;

impl Run<'_> {
    #[inline(always)]
    pub(super) fn execute(&mut self, instruction: &Instruction) -> Step {
        use Opcode::*;
        let (opcode, operands) = (instruction.opcode, instruction.used_operands());
        if let Copys | Copyb = opcode {
            let size = if opcode == Copys { 2 } else { 1 };
            let value = self.load(operands[0], size)?;
            return self.store_sized(operands[1], size, value);
        }
        let (shape, top) = (opcode.shape(), self.machine.stack.top);
        let mut loads = [0; MAX_OPERANDS];
        for (index, (value, operand)) in loads.iter_mut().zip(operands).enumerate() {
            if !shape.is_store(index) {
                *value = self.load(*operand, 4)?;
            }
        }
        let [a, b, c, d, ..] = loads;
        let last = operands.last().copied().unwrap_or(Operand::Constant(0));
        if let (Astore | Astoreb, Some(Operand::Constant(_))) = (opcode, operands.first()) {
            let size = if opcode == Astore { 4 } else { 1 };
            if self.machine.watch.stops_before_store(a, a.wrapping_add(b.wrapping_mul(size)), size) {
                (self.machine.pc, self.machine.stack.top) = (instruction.address, top);
                return Err(super::Halt::Stop(throck_glk::Stop::OutOfFuel));
            }
        }
        match evaluate(&mut self.machine.memory, opcode, [a, b, c, d])? {
            Effect::Nothing => return Ok(()),
            Effect::Gives(result) => return self.store(last, result),
            Effect::Jumps => return self.branch(true, a),
            Effect::JumpsIf(condition, a, b) => return self.branch(condition.holds(a, b), loads[operands.len() - 1]),
            Effect::Returns(value) => return self.leave(value),
            Effect::Calls { function, arguments, count } => {
                return self.call(function, &arguments[..count], Stub::storing(last, instruction.next));
            }
            Effect::Uncommon => {}
        }
        let stack = &mut self.machine.stack;
        let result = match opcode {
            Stkcount => stack.depth(),
            Stkpeek => stack.topmost(a.saturating_add(1))?[0],
            Stkswap => {
                stack.topmost(2)?.swap(0, 1);
                return Ok(());
            }
            Stkroll => {
                stack.topmost(a)?.rotate_right((b as i32).checked_rem_euclid(a as i32).unwrap_or(0) as usize);
                self.burn(a / 16);
                return Ok(());
            }
            Stkcopy => {
                stack.duplicate(a)?;
                self.burn(a / 16);
                return Ok(());
            }

            Jumpabs => return self.jump(a),
            Call => {
                return self.with_arguments(b, |run, args| run.call(a, args, Stub::storing(last, instruction.next)));
            }
            Tailcall => return self.with_arguments(b, |run, args| run.tail_call(a, args)),
            Catch => return self.catch(operands[0], b),
            Throw => return self.throw(a, b),

            Streamchar => return self.print_character(a & 0xFF),
            Streamunichar => return self.print_character(a),
            Streamnum => return self.print(Cursor::Number { value: a, position: 0 }),
            Streamstr => return self.print_string(a, instruction.address, top),
            Glk => self.glk_opcode(a, b, instruction.address, top)?,

            _ => match float::evaluate(opcode, &loads) {
                Some([holds, _]) if shape.branches => return self.branch(holds != 0, loads[operands.len() - 1]),
                Some(results) => {
                    let stores = &operands[shape.stores.trailing_zeros() as usize..];
                    return stores.iter().zip(results).try_for_each(|(store, result)| self.store(*store, result));
                }
                None => return self.execute_system(instruction, &loads),
            },
        };
        self.store(last, result)
    }
}
