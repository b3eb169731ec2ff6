//! What the common opcodes mean (Glulx 2.1 to 2.4 and 2.6), said once for both interpreters and the translator.

use std::convert::Infallible;

use throck_jit::{Address, BinaryOp, Builder, Condition, Value, Width};
use throck_memory::Memory;

use crate::FaultKind;
use crate::decode::Opcode;

/// The steps that opcodes are made of. A [`Memory`] takes them, and a [`Builder`] writes them down.
pub(crate) trait Evaluator {
    type Word: Copy + From<u32>;
    type Error;

    fn binary(&mut self, op: BinaryOp, a: Self::Word, b: Self::Word) -> Self::Word;
    /// 1 if the condition holds, and otherwise 0.
    fn test(&mut self, condition: Condition, a: Self::Word, b: Self::Word) -> Self::Word;
    fn divide(&mut self, a: Self::Word, b: Self::Word, remainder: bool) -> Result<Self::Word, Self::Error>;
    fn load(&mut self, width: Width, array: Self::Word, index: Self::Word) -> Result<Self::Word, Self::Error>;
    fn store(
        &mut self,
        width: Width,
        array: Self::Word,
        index: Self::Word,
        value: Self::Word,
    ) -> Result<(), Self::Error>;
}

/// What is left for an engine to do in its own way.
pub(crate) enum Effect<W> {
    Nothing,
    /// Stores this in the last operand.
    Gives(W),
    Jumps,
    JumpsIf(Condition, W, W),
    Returns(W),
    /// Calls with the first `count` of `arguments`, and stores the result in the last operand.
    Calls {
        function: W,
        arguments: [W; 3],
        count: usize,
    },
    /// The opcode is not one of the common ones, and nothing has been done.
    Uncommon,
}

/// Evaluates `opcode`, given its first four loads. After an error, nothing has changed.
#[inline(always)]
pub(crate) fn evaluate<E: Evaluator>(
    on: &mut E,
    opcode: Opcode,
    [a, b, c, d]: [E::Word; 4],
) -> Result<Effect<E::Word>, E::Error> {
    use Effect::*;
    use Opcode::*;
    let zero = 0.into();
    let calls = |count| Calls { function: a, arguments: [b, c, d], count };
    Ok(match opcode {
        Nop => Nothing,
        Copy => Gives(a),
        Add => Gives(on.binary(BinaryOp::Add, a, b)),
        Sub => Gives(on.binary(BinaryOp::Subtract, a, b)),
        Mul => Gives(on.binary(BinaryOp::Multiply, a, b)),
        Div => Gives(on.divide(a, b, false)?),
        Mod => Gives(on.divide(a, b, true)?),
        Neg => Gives(on.binary(BinaryOp::Subtract, zero, a)),
        Bitand => Gives(on.binary(BinaryOp::And, a, b)),
        Bitor => Gives(on.binary(BinaryOp::Or, a, b)),
        Bitxor => Gives(on.binary(BinaryOp::Xor, a, b)),
        Bitnot => Gives(on.binary(BinaryOp::Xor, a, u32::MAX.into())),
        Shiftl => Gives(on.binary(BinaryOp::ShiftLeft, a, b)),
        Ushiftr => Gives(on.binary(BinaryOp::ShiftRight, a, b)),
        Sshiftr => Gives(on.binary(BinaryOp::ShiftRightSigned, a, b)),
        Sexs => Gives(on.binary(BinaryOp::ExtendSign, a, 16.into())),
        Sexb => Gives(on.binary(BinaryOp::ExtendSign, a, 8.into())),

        Aload => Gives(on.load(Width::Word, a, b)?),
        Aloads => Gives(on.load(Width::Short, a, b)?),
        Aloadb => Gives(on.load(Width::Byte, a, b)?),
        Aloadbit => {
            let Bit { byte, mask, .. } = Bit::of(on, a, b)?;
            Gives(on.test(Condition::SharesBits, byte, mask))
        }
        Astore => on.store(Width::Word, a, b, c).map(|()| Nothing)?,
        Astores => on.store(Width::Short, a, b, c).map(|()| Nothing)?,
        Astoreb => on.store(Width::Byte, a, b, c).map(|()| Nothing)?,
        Astorebit => {
            let Bit { offset, byte, mask } = Bit::of(on, a, b)?;
            let (others, is_set) = (on.binary(BinaryOp::Xor, mask, 0xFF.into()), on.test(Condition::NotEqual, c, zero));
            let (kept, new) = (on.binary(BinaryOp::And, byte, others), on.binary(BinaryOp::Multiply, mask, is_set));
            let byte = on.binary(BinaryOp::Or, kept, new);
            on.store(Width::Byte, a, offset, byte).map(|()| Nothing)?
        }

        Jump => Jumps,
        Jz => JumpsIf(Condition::Equal, a, zero),
        Jnz => JumpsIf(Condition::NotEqual, a, zero),
        Jeq => JumpsIf(Condition::Equal, a, b),
        Jne => JumpsIf(Condition::NotEqual, a, b),
        Jlt => JumpsIf(Condition::Less, a, b),
        Jge => JumpsIf(Condition::NotLess, a, b),
        Jgt => JumpsIf(Condition::Greater, a, b),
        Jle => JumpsIf(Condition::NotGreater, a, b),
        Jltu => JumpsIf(Condition::Below, a, b),
        Jgeu => JumpsIf(Condition::NotBelow, a, b),
        Jgtu => JumpsIf(Condition::Above, a, b),
        Jleu => JumpsIf(Condition::NotAbove, a, b),

        Callf => calls(0),
        Callfi => calls(1),
        Callfii => calls(2),
        Callfiii => calls(3),
        Return => Returns(a),
        _ => Uncommon,
    })
}

/// One bit of an array: where its byte is in the array, what that holds, and the bit's mask.
pub(crate) struct Bit<W> {
    offset: W,
    pub(crate) byte: W,
    pub(crate) mask: W,
}

impl<W: Copy + From<u32>> Bit<W> {
    #[inline(always)]
    pub(crate) fn of<E: Evaluator<Word = W>>(on: &mut E, array: W, index: W) -> Result<Bit<W>, E::Error> {
        let offset = on.binary(BinaryOp::ShiftRightSigned, index, 3.into());
        let position = on.binary(BinaryOp::And, index, 7.into());
        let mask = on.binary(BinaryOp::ShiftLeft, 1.into(), position);
        Ok(Bit { offset, byte: on.load(Width::Byte, array, offset)?, mask })
    }
}

#[inline(always)]
fn element(width: Width, array: u32, index: u32) -> u32 {
    array.wrapping_add(index << width as u32)
}

impl Evaluator for Memory {
    type Word = u32;
    type Error = FaultKind;

    #[inline(always)]
    fn binary(&mut self, op: BinaryOp, a: u32, b: u32) -> u32 {
        op.apply(a, b)
    }

    #[inline(always)]
    fn test(&mut self, condition: Condition, a: u32, b: u32) -> u32 {
        condition.holds(a, b).into()
    }

    #[inline(always)]
    fn divide(&mut self, a: u32, b: u32, remainder: bool) -> Result<u32, FaultKind> {
        throck_jit::divide(a, b, remainder).ok_or(if b == 0 {
            FaultKind::DivisionByZero
        } else {
            FaultKind::DivisionOverflow
        })
    }

    #[inline(always)]
    fn load(&mut self, width: Width, array: u32, index: u32) -> Result<u32, FaultKind> {
        let address = element(width, array, index);
        Ok(match width {
            Width::Byte => self.read_u8(address)?.into(),
            Width::Short => self.read_u16(address)?.into(),
            Width::Word => self.read_u32(address)?,
        })
    }

    #[inline(always)]
    fn store(&mut self, width: Width, array: u32, index: u32, value: u32) -> Result<(), FaultKind> {
        let address = element(width, array, index);
        Ok(match width {
            Width::Byte => self.write_u8(address, value as u8),
            Width::Short => self.write_u16(address, value as u16),
            Width::Word => self.write_u32(address, value),
        }?)
    }
}

/// What fails in compiled code is done again by the interpreter, which reports it.
impl Evaluator for Builder<'_> {
    type Word = Value;
    type Error = Infallible;

    fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        Builder::binary(self, op, a, b)
    }

    fn test(&mut self, condition: Condition, a: Value, b: Value) -> Value {
        Builder::test(self, condition, a, b)
    }

    fn divide(&mut self, a: Value, b: Value, remainder: bool) -> Result<Value, Infallible> {
        Ok(Builder::divide(self, a, b, remainder))
    }

    fn load(&mut self, width: Width, array: Value, index: Value) -> Result<Value, Infallible> {
        Ok(Builder::load(self, width, Address::element(array, index, width)))
    }

    fn store(&mut self, width: Width, array: Value, index: Value, value: Value) -> Result<(), Infallible> {
        Builder::store(self, width, Address::element(array, index, width), value);
        Ok(())
    }
}
