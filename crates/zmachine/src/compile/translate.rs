//! Z-machine instructions as intermediate code. Only code in static and high memory is translated.
//!
//! Values are kept as the interpreter keeps them, extended with zeros.

use throck_inform::Intrinsic;
use throck_jit::{
    Address, BinaryOp, Builder, Condition, Destination, Flow, Routine, Source, Unsupported, Value, Width,
};

use super::helper;
use super::objects::{Objects, look_up_property};
use crate::Story;
use crate::decode::{Instruction, Opcode, Operand, Target};
use crate::objects::Link;
use crate::stack::{COUNTS, MAX_LOCALS};

type Translated<T = ()> = Result<T, Unsupported>;
const ZERO: Value = Value::Constant(0);

pub(super) struct ZSource<'a> {
    pub(super) story: &'a Story,
    pub(super) uses_intrinsics: bool,
}

impl ZSource<'_> {
    #[inline]
    pub(super) fn decode(&self, pc: u32) -> Option<Instruction> {
        Instruction::decode(self.image(), pc, self.story.version).filter(|_| pc >= self.story.static_start)
    }

    fn intrinsic(&self, routine: u32) -> Option<Intrinsic> {
        let wanted = self.uses_intrinsics && routine != 0;
        wanted.then(|| self.story.intrinsics.at(routine as u16, self.story))?.filter(|intrinsic| !intrinsic.is_small())
    }

    fn read(&self, builder: &mut Builder<'_>, variable: u8) -> Translated<Value> {
        match variable {
            0 => builder.pop(),
            1..16 => builder.local(usize::from(variable) - 1),
            _ => Ok(builder.load(Width::Short, Address::at(self.story.global_address(variable)))),
        }
    }

    fn destination(&self, builder: &Builder<'_>, variable: u8) -> Translated<Destination> {
        let address = self.story.global_address(variable);
        match variable {
            0 => Ok(Destination::Stack),
            1..16 if usize::from(variable) <= builder.local_count() => Ok(Destination::Local(u16::from(variable) - 1)),
            16.. if builder.is_always_writable(address, Width::Short) => Ok(Destination::Memory(address, Width::Short)),
            _ => Err(Unsupported),
        }
    }

    fn call(&self, builder: &mut Builder<'_>, operands: &[Value], to: Destination) -> Translated {
        let (&routine, arguments) = operands.split_first().ok_or(Unsupported)?;
        match routine.constant().map(|routine| (routine, self.intrinsic(routine))) {
            Some((0, _)) => _ = builder.assign(to, ZERO),
            Some((routine, Some(intrinsic))) => {
                builder.call_built_in(helper::for_intrinsic(intrinsic), routine, arguments, to)?
            }
            _ => builder.call(routine, arguments, to)?,
        }
        Ok(())
    }

    /// The opcodes whose first operand names a variable. `operand` is the second, and `to` is for `@load`.
    fn indirect(
        &self,
        builder: &mut Builder<'_>,
        instruction: &Instruction,
        operand: Value,
        to: Destination,
    ) -> Translated {
        use Opcode::*;
        let (opcode, variable) = (instruction.opcode, named_variable(instruction).ok_or(Unsupported)?);
        if opcode == Load {
            let value = if variable == 0 { builder.peek(0)? } else { self.read(builder, variable)? };
            builder.assign(to, value);
            return Ok(());
        }
        let place = self.destination(builder, variable)?;
        // The limit is read before the variable changes, since it may be that variable.
        let operand = match opcode {
            Pull => builder.pop()?,
            IncChk | DecChk => signed(builder, operand),
            _ => operand,
        };
        let is_overwritten = matches!(opcode, Store | Pull);
        let old = if is_overwritten && variable != 0 { ZERO } else { self.read(builder, variable)? };
        let step = if matches!(opcode, Inc | IncChk) { BinaryOp::Add } else { BinaryOp::Subtract };
        let new = if is_overwritten { operand } else { arithmetic(builder, step, old, 1.into()) };
        let new = builder.assign(place, new);
        if opcode.branches() {
            let new = signed(builder, new);
            branch(
                builder,
                instruction,
                if opcode == IncChk { Condition::Greater } else { Condition::Less },
                new,
                operand,
            );
        }
        Ok(())
    }
}

impl Source for ZSource<'_> {
    fn image(&self) -> &[u8] {
        &self.story.image[..self.story.len as usize]
    }

    fn routine(&self, routine: u32) -> Option<Routine> {
        let address = self.story.routine_address(routine as u16);
        let locals = *self.image().get(address as usize)?;
        let code = address + 1 + if self.story.version <= 4 { 2 * u32::from(locals) } else { 0 };
        let is_sound =
            routine != 0 && address >= self.story.static_start && locals <= MAX_LOCALS && code <= self.story.len;
        is_sound.then_some(Routine { code, header_words: COUNTS as u16, locals: locals.into(), stack_arguments: false })
    }

    fn initial_local(&self, routine: u32, index: u16) -> u32 {
        let at = self.story.routine_address(routine as u16) as usize + 1 + 2 * usize::from(index);
        if self.story.version <= 4 { u16::from_be_bytes([self.image()[at], self.image()[at + 1]]).into() } else { 0 }
    }

    fn is_built_in(&self, routine: u32) -> bool {
        self.intrinsic(routine).is_some()
    }

    fn flow(&self, pc: u32) -> Option<Flow> {
        let instruction = self.decode(pc)?;
        let named = named_variable(&instruction).filter(|_| instruction.opcode != Opcode::Load);
        let locals = [instruction.store, named].into_iter().flatten().filter(|variable| (1..16).contains(variable));
        Some(Flow {
            next: instruction.next,
            continues: !instruction.opcode.ends_block(),
            target: instruction.target(),
            is_test: instruction.branch.is_some(),
            writes: locals.fold(0, |writes, local| writes | 1 << (local - 1)),
        })
    }

    fn translate(&self, pc: u32, builder: &mut Builder<'_>) -> Translated {
        use Opcode::*;
        let instruction = &self.decode(pc).ok_or(Unsupported)?;
        let (opcode, objects) = (instruction.opcode, Objects(self.story.objects));
        builder.set_next(instruction.next);
        let to = instruction.store.map_or(Ok(Destination::Discard), |variable| self.destination(builder, variable))?;
        let mut values = [ZERO; 8];
        for (value, &operand) in values.iter_mut().zip(instruction.operands()) {
            *value = match operand {
                Operand::Constant(constant) => u32::from(constant).into(),
                Operand::Variable(variable) => self.read(builder, variable)?,
            };
        }
        let ([a, b, c, ..], operands) = (values, &values[..instruction.operands().len()]);
        let element = |width| Address { narrow: true, ..Address::element(a, b, width) };
        let test = |builder: &mut Builder<'_>, condition, a, b| {
            branch(builder, instruction, condition, a, b);
            Ok(())
        };
        let leave = |builder: &mut Builder<'_>, value| {
            builder.return_value(value);
            Ok(())
        };
        let result = match opcode {
            _ if opcode.calls() => return self.call(builder, operands, to),
            _ if opcode.names_variable() => return self.indirect(builder, instruction, b, to),
            Ret => return leave(builder, a),
            Rtrue | Rfalse => return leave(builder, u32::from(opcode == Rtrue).into()),
            RetPopped => return builder.pop().and_then(|value| leave(builder, value)),
            Jump => return instruction.target().map(|target| builder.jump(target)).ok_or(Unsupported),
            CheckArgCount => {
                let count = u32::from(builder.argument_count().ok_or(Unsupported)?);
                return test(builder, Condition::NotAbove, a, count.into());
            }

            Jz => return test(builder, Condition::Equal, a, ZERO),
            Je => return branch_on_any(builder, instruction, operands),
            Jl | Jg => {
                let (a, b) = (signed(builder, a), signed(builder, b));
                return test(builder, if opcode == Jl { Condition::Less } else { Condition::Greater }, a, b);
            }
            Test => {
                let shared = builder.binary(BinaryOp::And, a, b);
                return test(builder, Condition::Equal, shared, b);
            }

            Add => arithmetic(builder, BinaryOp::Add, a, b),
            Sub => arithmetic(builder, BinaryOp::Subtract, a, b),
            Mul => arithmetic(builder, BinaryOp::Multiply, a, b),
            Div | Mod => {
                let (a, b) = (signed(builder, a), signed(builder, b));
                let result = builder.divide(a, b, opcode == Mod);
                builder.binary(BinaryOp::And, result, 0xFFFF)
            }
            And => builder.binary(BinaryOp::And, a, b),
            Or => builder.binary(BinaryOp::Or, a, b),
            Not | ShortNot => builder.binary(BinaryOp::Xor, a, 0xFFFF),
            LogShift | ArtShift if b.constant().is_some() => shift(builder, opcode, a, b),

            Nop => ZERO,
            Push => builder.assign(Destination::Stack, a),
            Pop => builder.pop()?,
            Loadw => builder.load(Width::Short, element(Width::Short)),
            Loadb => builder.load(Width::Byte, element(Width::Byte)),
            Storew | Storeb => {
                let width = if opcode == Storew { Width::Short } else { Width::Byte };
                builder.store(width, element(width), c);
                ZERO
            }

            Jin => {
                let parent = objects.load_link(builder, a, Link::Parent);
                return test(builder, Condition::Equal, parent, b);
            }
            GetParent => objects.load_link(builder, a, Link::Parent),
            GetSibling => objects.load_link(builder, a, Link::Sibling),
            GetChild => objects.load_link(builder, a, Link::Child),
            TestAttr => {
                let (_, byte, bit) = objects.load_attribute(builder, a, b);
                return test(builder, Condition::SharesBits, byte, bit);
            }
            SetAttr | ClearAttr => {
                objects.store_attribute(builder, a, b, opcode == SetAttr);
                ZERO
            }
            GetProp | GetPropAddr => look_up_property(builder, opcode, a, b),
            GetPropLen => {
                objects.choose_property_len(builder, a, to);
                return Ok(());
            }
            GetNextProp | PutProp | InsertObj | RemoveObj | Random => {
                builder.helper(helper::for_opcode(opcode), operands)?
            }

            // In version 6 any service may be followed by a newline interrupt.
            _ if opcode.needs_whole_stack() || opcode == Illegal || self.story.version == 6 => return Err(Unsupported),
            Print => builder.helper(helper::for_opcode(opcode), &[instruction.tail.into()])?,
            PrintRet => {
                builder.helper(helper::for_opcode(opcode), &[instruction.tail.into()])?;
                return leave(builder, 1.into());
            }
            ScanTable => {
                // A scan can succeed at address 0, so its result has one more bit.
                let found = builder.helper(helper::for_opcode(opcode), operands)?;
                let (address, kept) = (builder.binary(BinaryOp::And, found, 0xFFFF), builder.copy(found));
                builder.assign(to, address);
                return test(builder, Condition::NotEqual, kept, ZERO);
            }
            _ => builder.helper(helper::for_opcode(opcode), operands)?,
        };
        let result = builder.assign(to, result);
        test(builder, Condition::NotEqual, result, ZERO)
    }
}

/// The variable that an instruction's first operand names, if it does and that is a constant.
fn named_variable(instruction: &Instruction) -> Option<u8> {
    match instruction.operands() {
        [Operand::Constant(variable), ..] if instruction.opcode.names_variable() => u8::try_from(*variable).ok(),
        _ => None,
    }
}

fn signed(builder: &mut Builder<'_>, value: Value) -> Value {
    builder.binary(BinaryOp::ExtendSign, value, 16)
}

fn arithmetic(builder: &mut Builder<'_>, op: BinaryOp, a: Value, b: Value) -> Value {
    let result = builder.binary(op, a, b);
    builder.binary(BinaryOp::And, result, 0xFFFF)
}

/// `places` is a constant. Past 15 either way, only the sign is left.
fn shift(builder: &mut Builder<'_>, opcode: Opcode, value: Value, places: Value) -> Value {
    let value = if opcode == Opcode::ArtShift { signed(builder, value) } else { value };
    let (op, places) = match places.constant().unwrap_or(0) as i16 {
        left @ 0..=15 => (BinaryOp::ShiftLeft, left),
        right @ -15..0 => (BinaryOp::ShiftRightSigned, -right),
        _ => (BinaryOp::ShiftRightSigned, 16),
    };
    arithmetic(builder, op, value, (places as u32).into())
}

/// Takes the instruction's branch, if it has one, as the comparison decides.
fn branch(builder: &mut Builder<'_>, instruction: &Instruction, condition: Condition, a: Value, b: Value) {
    let Some((on_true, target)) = instruction.branch else { return };
    let condition = if on_true { condition } else { condition.negated() };
    match target {
        Target::Address(address) => builder.branch(condition, a, b, address),
        Target::Return(value) => builder.return_if(condition, a, b, value.into()),
    }
}

/// `@je`
fn branch_on_any(builder: &mut Builder<'_>, instruction: &Instruction, operands: &[Value]) -> Translated {
    let [a, earlier @ .., last] = operands else { return Err(Unsupported) };
    // Nothing may follow a branch that is always taken.
    if operands[1..].contains(a) {
        branch(builder, instruction, Condition::Equal, ZERO, ZERO);
        return Ok(());
    }
    for other in earlier {
        match instruction.branch {
            Some((true, _)) => branch(builder, instruction, Condition::Equal, *a, *other),
            _ => builder.branch(Condition::Equal, *a, *other, instruction.next),
        }
    }
    branch(builder, instruction, Condition::Equal, *a, *last);
    Ok(())
}
