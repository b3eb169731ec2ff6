//! Accelerated functions, in line.

use throck_jit::{Address, BinaryOp, Builder, Condition, Destination, Lookup, Value, Width};
use throck_memory::MemoTag;
use throck_memory::objects::glulx::{
    FIRST_FUNCTION_TYPE, FIRST_STRING_TYPE, HEADER_LEN, OBJECT_TYPE, OBJECT_TYPE_MASK,
};

use crate::accel::Veneer;

/// Translates a call of accelerated function `number`. `helper` works out what the memo table lacks.
pub(super) fn translate(
    builder: &mut Builder<'_>,
    number: u32,
    helper: u32,
    args: &[Value],
    destination: Destination,
    ram_start: u32,
) {
    let [subject, question] = [0, 1].map(|index| args.get(index).copied().unwrap_or(Value::Constant(0)));
    let then_load = match Veneer::numbered(number) {
        Some(Veneer::Region) => return region(builder, subject, destination, ram_start),
        Some(Veneer::Value) => Some(Width::Word),
        _ => None,
    };
    let tag = MemoTag::Accelerated(number as u8).bits();
    let result = builder.look_up(Lookup { subject, question, tag, then_load, helper });
    builder.assign(destination, result);
}

/// `Z__Region`: 1 for an object, 2 for a function, 3 for a string, and otherwise 0.
fn region(builder: &mut Builder<'_>, address: Value, destination: Destination, ram_start: u32) {
    let size = builder.memory_size();
    builder.choose_if(Condition::NotBelow, address, size, 0.into(), destination);
    builder.choose_if(Condition::Below, address, HEADER_LEN, 0.into(), destination);
    let kind = builder.load(Width::Byte, Address::at(address));
    builder.choose_if(Condition::NotBelow, kind, u32::from(FIRST_STRING_TYPE), 3.into(), destination);
    builder.choose_if(Condition::NotBelow, kind, u32::from(FIRST_FUNCTION_TYPE), 2.into(), destination);
    let group = builder.binary(BinaryOp::And, kind, u32::from(OBJECT_TYPE_MASK));
    builder.choose_if(Condition::NotEqual, group, u32::from(OBJECT_TYPE), 0.into(), destination);
    builder.choose_if(Condition::Below, address, ram_start, 0.into(), destination);
    builder.choose(1.into(), destination);
}
