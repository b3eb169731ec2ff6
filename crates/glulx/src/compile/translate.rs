//! Glulx instructions as intermediate code. Only code in ROM is translated.

use throck_jit::{
    Address, BinaryOp, Builder, Condition, Destination, Flow, MAX_ARGUMENTS, Routine, Source, Unsupported, Value, Width,
};

use super::helper::{Helper, STOPPING_GLK_CALLS};
use super::{entries, remembered, veneer};
use crate::accel::Acceleration;
use crate::decode::{Function, Instruction, MAX_OPERANDS, Opcode, Operand, Target};
use crate::meaning::{Effect, evaluate};
use crate::stand_ins::StandIn;
use crate::{Machine, Story, float};

type Translated<T = ()> = Result<T, Unsupported>;
const ZERO: Value = Value::Constant(0);
/// More words of stack than any routine takes, with its callees, in a case that is done in line.
const IN_LINE_MARGIN: u16 = 192;

pub(super) struct GlulxSource<'a> {
    pub(super) story: &'a Story,
    pub(super) acceleration: &'a Acceleration,
    pub(super) native_routines: bool,
}

impl GlulxSource<'_> {
    pub(super) fn of(machine: &Machine) -> GlulxSource<'_> {
        let Machine { story, settings, options, .. } = machine;
        GlulxSource { story, acceleration: &settings.acceleration, native_routines: options.native_routines }
    }

    #[inline]
    fn decode(&self, pc: u32) -> Option<Instruction> {
        Instruction::decode(self.story.rom(), self.story.ram_start, pc).ok()
    }

    fn stand_in(&self, address: u32) -> Option<StandIn> {
        let stand_in = self.native_routines.then(|| self.story.stand_in(address, self.acceleration)).flatten();
        stand_in.filter(|stand_in| !matches!(stand_in, StandIn::Intrinsic(intrinsic) if intrinsic.is_small()))
    }

    fn call(&self, builder: &mut Builder<'_>, callee: Value, args: &[Value], destination: Destination) -> Translated {
        let Some(address) = callee.constant() else { return builder.call(callee, args, destination) };
        let (helper, number) = match self.acceleration.at(address) {
            Some(number) => (Helper::Accelerated, number),
            None => match self.stand_in(address).inspect(|_| builder.need_room(IN_LINE_MARGIN)) {
                Some(StandIn::Veneer(number)) => (Helper::Veneer, number),
                Some(StandIn::Intrinsic(intrinsic)) => {
                    if let Some(routine) = self.story.runtime().remembered(intrinsic) {
                        remembered::translate(builder, routine, args, destination);
                    } else if let Some(layout) = self.story.runtime().entry_layout(intrinsic) {
                        entries::translate(builder, layout, args, destination);
                    }
                    return builder.call_built_in(
                        Helper::Intrinsic.with(intrinsic.to_bits().into()),
                        address,
                        args,
                        destination,
                    );
                }
                None => return builder.call(callee, args, destination),
            },
        };
        veneer::translate(builder, number, helper.with(number), args, destination, self.story.ram_start);
        Ok(())
    }
}

impl Source for GlulxSource<'_> {
    fn image(&self) -> &[u8] {
        self.story.rom()
    }

    fn routine(&self, address: u32) -> Option<Routine> {
        let function = Function::decode(self.story.rom(), address).ok().filter(|function| function.plain)?;
        Some(Routine {
            code: function.code,
            header_words: function.header_words.try_into().ok()?,
            locals: function.local_words.try_into().ok()?,
            stack_arguments: function.stack_arguments,
        })
    }

    fn is_built_in(&self, address: u32) -> bool {
        self.acceleration.at(address).is_some() || self.stand_in(address).is_some()
    }

    fn batched_helper(&self) -> Option<u32> {
        Some(Helper::Character.with(0))
    }

    fn flow(&self, pc: u32) -> Option<Flow> {
        let instruction = self.decode(pc)?;
        let (opcode, shape) = (instruction.opcode, instruction.opcode.shape());
        let mut writes = 0;
        for (index, operand) in instruction.used_operands().iter().enumerate() {
            if let (true, Operand::Local(offset)) = (shape.is_store(index), operand) {
                writes |= 1u128.unbounded_shl(offset / 4);
            }
        }
        let target = match instruction.target() {
            Some(Target::Address(address)) => Some(address),
            _ => None,
        };
        let continues = !opcode.ends_block();
        Some(Flow { next: instruction.next, continues, target, is_test: shape.branches && continues, writes })
    }

    fn translate(&self, pc: u32, builder: &mut Builder<'_>) -> Translated {
        use Opcode::*;
        let instruction = self.decode(pc).ok_or(Unsupported)?;
        let (opcode, shape) = (instruction.opcode, instruction.opcode.shape());
        builder.set_next(instruction.next);
        let width = match opcode {
            Copyb => Width::Byte,
            Copys => Width::Short,
            _ => Width::Word,
        };
        let (mut loads, mut stores) = ([ZERO; MAX_OPERANDS], [Destination::Discard; 2]);
        let (mut load_count, mut store_count) = (0, 0);
        for (index, &operand) in
            instruction.used_operands()[..usize::from(shape.count - u8::from(shape.branches))].iter().enumerate()
        {
            if shape.is_store(index) {
                stores[store_count] = destination(builder, operand, width)?;
                store_count += 1;
            } else {
                loads[load_count] = load(builder, operand, width)?;
                load_count += 1;
            }
        }
        let [a, b, c, d, ..] = loads;
        let (loads, to) = (&loads[..load_count], stores[0]);
        let Ok(effect) = evaluate(builder, opcode, [a, b, c, d]);
        match effect {
            Effect::Nothing => {}
            Effect::Gives(result) => _ = builder.assign(to, result),
            Effect::Jumps => match instruction.target().ok_or(Unsupported)? {
                Target::Address(address) => builder.jump(address),
                Target::Return(value) => builder.return_value(value.into()),
            },
            Effect::JumpsIf(condition, a, b) => branch(builder, &instruction, condition, a, b)?,
            Effect::Returns(value) => builder.return_value(value),
            Effect::Calls { function, arguments, count } => self.call(builder, function, &arguments[..count], to)?,
            Effect::Uncommon => self.translate_uncommon(builder, &instruction, loads, &stores[..store_count])?,
        }
        Ok(())
    }
}

impl GlulxSource<'_> {
    fn translate_uncommon(
        &self,
        builder: &mut Builder<'_>,
        instruction: &Instruction,
        loads: &[Value],
        stores: &[Destination],
    ) -> Translated {
        use Opcode::*;
        let (opcode, to) = (instruction.opcode, stores.first().copied().unwrap_or(Destination::Discard));
        let [a, b] = [0, 1].map(|index| loads.get(index).copied().unwrap_or(ZERO));
        let mut popped = [ZERO; MAX_ARGUMENTS];
        let result = match opcode {
            Copys | Copyb => a,
            Getmemsize => builder.memory_size(),

            Stkcount => (builder.depth() as u32).into(),
            Stkpeek => builder.peek(a.constant().ok_or(Unsupported)? as usize)?,
            Stkswap => return roll(builder, 2.into(), 1.into()),
            Stkroll => return roll(builder, a, b),
            Stkcopy => return duplicate(builder, a),

            Call => {
                let args = pop_arguments(builder, b, &mut popped)?;
                return self.call(builder, a, args, to);
            }

            Streamchar => {
                let character = builder.binary(BinaryOp::And, a, 0xFF);
                builder.helper(Helper::Character.with(0), &[character])?
            }
            Streamunichar => builder.helper(Helper::Character.with(0), loads)?,
            Streamnum => builder.helper(Helper::Number.with(0), loads)?,
            Streamstr => builder.helper(Helper::String.with(0), loads)?,
            Glk if a.constant().is_some_and(|selector| STOPPING_GLK_CALLS.contains(&selector)) => {
                return Err(Unsupported);
            }
            Glk => {
                popped[0] = a;
                let count = pop_arguments(builder, b, &mut popped[1..])?.len();
                builder.helper(Helper::Glk.with(0), &popped[..=count])?
            }
            Gestalt | Getstringtbl | Setstringtbl | Setiosys | Hasundo | Random | Setrandom | Protect | Mzero
            | Mcopy | Malloc | Mfree | Setmemsize | Linearsearch | Binarysearch | Linkedsearch => {
                builder.helper(Helper::System.with(opcode.number()), loads)?
            }

            _ if float::evaluate(opcode, &[0; MAX_OPERANDS]).is_none() => return Err(Unsupported),
            _ => {
                let first = builder.helper(Helper::FirstFloat.with(opcode.number()), loads)?;
                if opcode.shape().branches {
                    return branch(builder, instruction, Condition::NotEqual, first, ZERO);
                } else if stores.len() == 2 {
                    let second = builder.helper(Helper::SecondFloat.with(opcode.number()), loads)?;
                    builder.assign(to, first);
                    builder.assign(stores[1], second);
                    return Ok(());
                }
                first
            }
        };
        builder.assign(to, result);
        Ok(())
    }
}

/// Compiled code reaches only whole words of locals.
fn local_index(builder: &Builder<'_>, offset: u32, width: Width) -> Translated<u16> {
    let is_whole = width == Width::Word && offset.is_multiple_of(4) && (offset as usize / 4) < builder.local_count();
    if is_whole { Ok((offset / 4) as u16) } else { Err(Unsupported) }
}

#[inline]
fn load(builder: &mut Builder<'_>, operand: Operand, width: Width) -> Translated<Value> {
    let value = match operand {
        Operand::Memory(address) => return Ok(builder.load(width, Address::at(address))),
        Operand::Local(offset) => builder.local(local_index(builder, offset, width)?.into())?,
        Operand::Constant(value) => value.into(),
        Operand::Stack => builder.pop()?,
    };
    Ok(if width == Width::Word {
        value
    } else {
        builder.binary(BinaryOp::And, value, crate::stack::mask(width.bytes()))
    })
}

#[inline]
fn destination(builder: &Builder<'_>, operand: Operand, width: Width) -> Translated<Destination> {
    Ok(match operand {
        Operand::Constant(_) => Destination::Discard,
        Operand::Stack => Destination::Stack,
        Operand::Local(offset) => Destination::Local(local_index(builder, offset, width)?),
        Operand::Memory(address) if builder.is_always_writable(address, width) => Destination::Memory(address, width),
        Operand::Memory(_) => return Err(Unsupported),
    })
}

fn branch(
    builder: &mut Builder<'_>,
    instruction: &Instruction,
    condition: Condition,
    a: Value,
    b: Value,
) -> Translated {
    match instruction.target().ok_or(Unsupported)? {
        Target::Address(address) => builder.branch(condition, a, b, address),
        Target::Return(value) => builder.return_if(condition, a, b, value),
    }
    Ok(())
}

/// Pops a known, small number of values into `room`, topmost first.
fn pop_arguments<'a>(builder: &mut Builder<'_>, count: Value, room: &'a mut [Value]) -> Translated<&'a mut [Value]> {
    let values = room.get_mut(..count.constant().ok_or(Unsupported)? as usize).ok_or(Unsupported)?;
    for value in &mut *values {
        *value = builder.pop()?;
    }
    Ok(values)
}

fn roll(builder: &mut Builder<'_>, count: Value, places: Value) -> Translated {
    let mut room = [ZERO; MAX_ARGUMENTS];
    let (places, values) = (places.constant().ok_or(Unsupported)? as i32, pop_arguments(builder, count, &mut room)?);
    values.rotate_left(places.checked_rem_euclid(values.len() as i32).unwrap_or(0) as usize);
    values.iter_mut().rev().for_each(|value| *value = builder.copy(*value));
    for value in values.iter().rev() {
        builder.assign(Destination::Stack, *value);
    }
    Ok(())
}

fn duplicate(builder: &mut Builder<'_>, count: Value) -> Translated {
    let count =
        count.constant().map(|count| count as usize).filter(|count| *count <= MAX_ARGUMENTS).ok_or(Unsupported)?;
    for _ in 0..count {
        let value = builder.peek(count - 1)?;
        builder.assign(Destination::Stack, value);
    }
    Ok(())
}
