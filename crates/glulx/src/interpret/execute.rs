//! What each opcode does.

use super::{Run, Step};
use crate::decode::{Instruction, MAX_OPERANDS, Opcode, Operand};
use crate::stack::Stub;
use crate::strings::Cursor;
use crate::{FaultKind, float};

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
        let [a, b, c, ..] = loads;
        let (signed_a, signed_b) = (a as i32, b as i32);
        let last = operands.last().copied().unwrap_or(Operand::Constant(0));
        let element = |size: u32| a.wrapping_add(b.wrapping_mul(size));
        let bit_address = || a.wrapping_add_signed(signed_b >> 3);
        let (memory, stack) = (&mut self.machine.memory, &mut self.machine.stack);
        let result = match opcode {
            Add => a.wrapping_add(b),
            Sub => a.wrapping_sub(b),
            Mul => a.wrapping_mul(b),
            Div | Mod if b == 0 => return Err(FaultKind::DivisionByZero.into()),
            Div => signed_a.checked_div(signed_b).ok_or(FaultKind::DivisionOverflow)? as u32,
            Mod => signed_a.checked_rem(signed_b).ok_or(FaultKind::DivisionOverflow)? as u32,
            Neg => a.wrapping_neg(),
            Bitand => a & b,
            Bitor => a | b,
            Bitxor => a ^ b,
            Bitnot => !a,
            Shiftl => a.unbounded_shl(b),
            Ushiftr => a.unbounded_shr(b),
            Sshiftr => signed_a.unbounded_shr(b) as u32,
            Copy => a,
            Sexs => a as i16 as u32,
            Sexb => a as i8 as u32,
            Aload => memory.read_u32(element(4))?,
            Aloads => memory.read_u16(element(2))?.into(),
            Aloadb => memory.read_u8(element(1))?.into(),
            Aloadbit => u32::from(memory.read_u8(bit_address())?) >> (b & 7) & 1,
            Stkcount => stack.depth(),
            Stkpeek => stack.topmost(a.saturating_add(1))?[0],

            Nop => return Ok(()),
            Astore => return Ok(memory.write_u32(element(4), c)?),
            Astores => return Ok(memory.write_u16(element(2), c as u16)?),
            Astoreb => return Ok(memory.write_u8(element(1), c as u8)?),
            Astorebit => {
                let others = memory.read_u8(bit_address())? & !(1 << (b & 7));
                return Ok(memory.write_u8(bit_address(), others | u8::from(c != 0) << (b & 7))?);
            }
            Stkswap => {
                stack.topmost(2)?.swap(0, 1);
                return Ok(());
            }
            Stkroll => {
                stack.topmost(a)?.rotate_right(signed_b.checked_rem_euclid(signed_a).unwrap_or(0) as usize);
                self.burn(a / 16);
                return Ok(());
            }
            Stkcopy => {
                stack.duplicate(a)?;
                self.burn(a / 16);
                return Ok(());
            }

            Jump => return self.branch(true, a),
            Jz => return self.branch(a == 0, b),
            Jnz => return self.branch(a != 0, b),
            Jeq => return self.branch(a == b, c),
            Jne => return self.branch(a != b, c),
            Jlt => return self.branch(signed_a < signed_b, c),
            Jge => return self.branch(signed_a >= signed_b, c),
            Jgt => return self.branch(signed_a > signed_b, c),
            Jle => return self.branch(signed_a <= signed_b, c),
            Jltu => return self.branch(a < b, c),
            Jgeu => return self.branch(a >= b, c),
            Jgtu => return self.branch(a > b, c),
            Jleu => return self.branch(a <= b, c),
            Jumpabs => return self.jump(a),

            Callf | Callfi | Callfii | Callfiii => {
                return self.call(a, &loads[1..operands.len() - 1], Stub::storing(last, instruction.next));
            }
            Call => {
                return self.with_arguments(b, |run, args| run.call(a, args, Stub::storing(last, instruction.next)));
            }
            Tailcall => return self.with_arguments(b, |run, args| run.tail_call(a, args)),
            Return => return self.leave(a),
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
