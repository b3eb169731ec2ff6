//! The object table, in line. Where the interpreter would have something to forgive, compiled code is made to read
//! outside memory, which hands the instruction to the interpreter at less cost than a branch.

use throck_jit::{Address, BinaryOp, Builder, Condition, Destination, Lookup, Value, Width};
use throck_memory::MemoTag;

use super::helper;
use crate::decode::Opcode;
use crate::objects::{Link, ObjectTable};

/// No story has a byte at 2 to the power of this.
const OUTSIDE_SHIFT: u32 = 24;

/// `offset`, unless `index` is `count` or more.
fn checked(builder: &mut Builder<'_>, offset: Value, index: Value, count: u16) -> Value {
    let is_bad = builder.test(Condition::NotBelow, index, u32::from(count));
    let penalty = builder.binary(BinaryOp::ShiftLeft, is_bad, OUTSIDE_SHIFT);
    builder.binary(BinaryOp::Add, offset, penalty)
}

/// Translates the opcodes that read and write an object table.
#[derive(Clone, Copy)]
pub(super) struct Objects(pub(super) ObjectTable);

impl Objects {
    fn field(&self, builder: &mut Builder<'_>, object: Value, offset: Value) -> Address {
        let index = builder.binary(BinaryOp::Subtract, object, 1);
        let entry = builder.binary(BinaryOp::Multiply, index, self.0.format().entry_len());
        let entry = checked(builder, entry, index, self.0.capacity());
        Address::element(builder.binary(BinaryOp::Add, offset, self.0.first_entry()), entry, Width::Byte)
    }

    pub(super) fn load_link(&self, builder: &mut Builder<'_>, object: Value, link: Link) -> Value {
        let address = self.field(builder, object, self.0.format().link_offset(link).into());
        builder.load(if self.0.format().is_small() { Width::Byte } else { Width::Short }, address)
    }

    /// The address of an attribute's byte, the byte, and the attribute's bit.
    pub(super) fn load_attribute(
        &self,
        builder: &mut Builder<'_>,
        object: Value,
        attribute: Value,
    ) -> (Address, Value, Value) {
        let offset = builder.binary(BinaryOp::ShiftRight, attribute, 3);
        let offset = checked(builder, offset, attribute, self.0.format().attributes());
        let address = self.field(builder, object, offset);
        let place = builder.binary(BinaryOp::And, attribute, 7);
        let bit = builder.binary(BinaryOp::ShiftRight, 0x80, place);
        (address, builder.load(Width::Byte, address), bit)
    }

    pub(super) fn store_attribute(&self, builder: &mut Builder<'_>, object: Value, attribute: Value, on: bool) {
        let (address, byte, bit) = self.load_attribute(builder, object, attribute);
        let (op, mask) =
            if on { (BinaryOp::Or, bit) } else { (BinaryOp::And, builder.binary(BinaryOp::Xor, bit, 0xFF)) };
        let byte = builder.binary(op, byte, mask);
        builder.store(Width::Byte, address, byte);
    }

    /// This ends the instruction.
    pub(super) fn choose_property_len(&self, builder: &mut Builder<'_>, data: Value, to: Destination) {
        builder.choose_if(Condition::Equal, data, 0, 0.into(), to);
        let size = builder.load(Width::Byte, Address::element(u32::MAX.into(), data, Width::Byte));
        let len_less_one = if self.0.format().is_small() {
            builder.binary(BinaryOp::ShiftRight, size, 5)
        } else {
            builder.choose_if(Condition::Below, size, 0x40, 1.into(), to);
            builder.choose_if(Condition::Below, size, 0x80, 2.into(), to);
            let wrapped = builder.binary(BinaryOp::Subtract, size, 1);
            builder.binary(BinaryOp::And, wrapped, 0x3F)
        };
        let len = builder.binary(BinaryOp::Add, len_less_one, 1);
        builder.choose(len, to);
    }
}

/// `@get_prop` or `@get_prop_addr`, from the memos that the interpreter keeps.
pub(super) fn look_up_property(builder: &mut Builder<'_>, opcode: Opcode, object: Value, number: Value) -> Value {
    let (tag, then_load) = if opcode == Opcode::GetProp {
        (MemoTag::PropertyValue.bits(), Some(Width::Short))
    } else {
        (MemoTag::PropertyAddress.bits(), None)
    };
    builder.look_up(Lookup { subject: object, question: number, tag, then_load, helper: helper::for_opcode(opcode) })
}
