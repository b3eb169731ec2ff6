//! What the quick opcodes do (§15).

use throck_glk::Stop;

use super::{Call, Cpu, Exit};
use crate::FaultKind;
use crate::decode::{Code, Opcode, Reader, jump_target, kind};
use crate::objects::Link;
use crate::stack::Destination;

impl Cpu<'_> {
    /// The operands' values, with zeros for those that are absent, and their count.
    #[inline(always)]
    fn operands(&mut self, kinds: u16, reader: &mut Reader) -> Result<([u16; 8], u8), FaultKind> {
        let mut values = [0; 8];
        // Unrolled, so that the values stay in registers and constant types cost nothing.
        macro_rules! fetch {
            ($($index:literal)*) => {$(
                values[$index] = match (kinds >> (14 - 2 * $index)) as u8 & 3 {
                    kind::OMITTED => return Ok((values, $index)),
                    kind::VARIABLE => self.read(reader.byte())?,
                    kind::SMALL => reader.byte().into(),
                    _ => reader.word(),
                };
            )*};
        }
        fetch!(0 1 2 3 4 5 6 7);
        Ok((values, 8))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn execute(&mut self, first: u8, opcode: Opcode, code: &Code) -> Result<(), Exit> {
        use Opcode::*;
        let mut reader = Reader::new(code, 1);
        let kinds = reader.operand_kinds(first, opcode);
        let (sp, is_constant) = (self.sp, (kinds >> 14) as u8 != kind::VARIABLE);
        let (values, count) = self.operands(kinds, &mut reader)?;
        let [a, b, c, d, ..] = values;
        let word_address = || u32::from(a.wrapping_add(b.wrapping_mul(2)));
        let byte_address = || u32::from(a.wrapping_add(b));
        let machine = &mut *self.machine;
        let done = |()| 0;
        let result: u16 = match opcode {
            Call1s | Call1n | Call2s | Call2n | CallVs | CallVn | CallVs2 | CallVn2 => {
                let destination =
                    if opcode.stores() { Destination(reader.byte().into()) } else { Destination::DISCARD };
                let [routine, arguments @ ..] = values;
                let call = Call { routine, arguments, count: count.saturating_sub(1) };
                return self.call(call, destination, self.pc + reader.len);
            }
            Ret => return self.leave(a),
            Rtrue => return self.leave(1),
            Rfalse => return self.leave(0),
            RetPopped => {
                let value = self.pop()?;
                return self.leave(value);
            }
            Jump => return self.jump(jump_target(self.pc + reader.len, a as i16)),
            CheckArgCount => (a <= machine.stack.shape_at(self.fp).arguments.into()).into(),
            Nop => 0,

            Jz => (a == 0).into(),
            Je => (count > 1 && a == b || count > 2 && a == c || count > 3 && a == d).into(),
            Jl => ((a as i16) < b as i16).into(),
            Jg => (a as i16 > b as i16).into(),
            Test => (a & b == b).into(),

            Add => a.wrapping_add(b),
            Sub => a.wrapping_sub(b),
            Mul => a.wrapping_mul(b),
            Div | Mod if b == 0 => return Err(FaultKind::DivisionByZero.into()),
            Div => (a as i16).wrapping_div(b as i16) as u16,
            Mod => (a as i16).wrapping_rem(b as i16) as u16,
            And => a & b,
            Or => a | b,
            Not => !a,
            Random => machine.state.random.draw(a as i16),

            Load => self.update(a, |value| value)?,
            Store => self.update(a, |_| b)?,
            Inc => self.update(a, |value| value.wrapping_add(1))?,
            Dec => self.update(a, |value| value.wrapping_sub(1))?,
            IncChk => (self.update(a, |value| value.wrapping_add(1))? as i16 > b as i16).into(),
            DecChk => ((self.update(a, |value| value.wrapping_sub(1))? as i16) < b as i16).into(),
            Push => self.push(a).map(done)?,
            Pull => {
                let value = self.pop()?;
                self.update(a, |_| value)?
            }

            Loadw => machine.memory.read_u16(word_address())?,
            Loadb => machine.memory.read_u8(byte_address())?.into(),
            Storew | Storeb
                if is_constant && {
                    let (address, size) = if opcode == Storew { (word_address(), 2) } else { (byte_address(), 1) };
                    machine.watch.stops_before_store(a.into(), address, size)
                } =>
            {
                self.sp = sp;
                return Err(Exit::Stop(Stop::OutOfFuel));
            }
            Storew => machine.memory.write_u16(word_address(), c).map(done)?,
            Storeb => machine.memory.write_u8(byte_address(), c as u8).map(done)?,

            Jin => (machine.link(a, Link::Parent)? == b).into(),
            GetParent => machine.link(a, Link::Parent)?,
            GetSibling => machine.link(a, Link::Sibling)?,
            GetChild => machine.link(a, Link::Child)?,
            InsertObj => machine.insert_object(a, b).map(done)?,
            RemoveObj => machine.remove_object(a).map(done)?,
            TestAttr => machine.has_attribute(a, b)?.into(),
            SetAttr => machine.set_attribute(a, b, true).map(done)?,
            ClearAttr => machine.set_attribute(a, b, false).map(done)?,
            GetProp => machine.property(a, b)?,
            GetPropAddr => machine.property_address(a, b)?,
            GetPropLen => machine.property_len(a)?,
            GetNextProp => machine.next_property(a, b)?,
            PutProp => machine.set_property(a, b, c).map(done)?,

            _ => return Err(FaultKind::IllegalOpcode(first).into()),
        };
        self.finish(opcode, result.into(), self.pc, &mut reader)
    }
}
