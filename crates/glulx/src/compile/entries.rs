//! `BlkValueRead`, in line for the first few blocks of a text or a list. Inform prints a text with a call of it for each
//! character.

use throck_inform::EntryLayout;
use throck_jit::{Address, BinaryOp, Builder, Condition, Destination, Value, Width};
use throck_memory::flex::Flags;

/// How far along a chain the code in line goes.
const BLOCKS: usize = 3;
/// A constant index below this is a field of a list or a relation, and is looked for in the first block alone.
const FIELDS: u32 = 8;
/// Below this, the position of an entry cannot overflow.
const MAX_INDEX: u32 = 1 << 24;

/// Chooses the entry where it is found simply, and otherwise runs on.
pub(super) fn translate(builder: &mut Builder<'_>, layout: EntryLayout, args: &[Value], destination: Destination) {
    let &[value, index] = args else { return };
    if !builder.is_always_writable(layout.temporary, Width::Word) {
        return;
    }
    let field = |builder: &mut Builder<'_>, width, base: Value, offset: u32| {
        builder.load(width, Address::element(base, offset, Width::Byte))
    };
    let slow = builder.label();
    builder.skip_if(Condition::Equal, value, 0, slow);
    builder.skip_if(Condition::Above, index, MAX_INDEX, slow);

    // The first word is the long block, or else a bitmap that says that the second is.
    let first = builder.load(Width::Word, Address::at(value));
    let is_bitmap = builder.test(Condition::Below, first, 0x100);
    let bitmap_bits = builder.binary(BinaryOp::And, first, !0xFF | layout.has_long_block);
    builder.skip_if(Condition::Equal, bitmap_bits, 0, slow);
    let mut block = builder.load(Width::Word, Address::element(value, is_bitmap, Width::Word));

    // The flag for each width of entry happens to equal its bytes.
    let (narrow, wide) = (u32::from(Flags::SIXTEEN_BIT.0), u32::from(Flags::WORD.0));
    let flags = field(builder, Width::Byte, block, 1);
    let relevant = builder.binary(BinaryOp::And, flags, u32::from(Flags::MULTIPLE.0) | narrow | wide);
    let width = builder.binary(BinaryOp::Xor, relevant, u32::from(Flags::MULTIPLE.0));
    let excess = builder.binary(BinaryOp::Subtract, width, narrow);
    builder.skip_if(Condition::SharesBits, excess, !(wide - narrow), slow);

    // A narrow entry is the low half of the word that ends where it does.
    let high_half = builder.binary(BinaryOp::Multiply, excess, 0xFFFF_0000 / (wide - narrow));
    let mask = builder.binary(BinaryOp::Or, high_half, 0xFFFF);
    let entries = builder.binary(BinaryOp::Add, index, 1);
    let mut data_end = builder.binary(BinaryOp::Multiply, entries, width);
    let blocks = if index.constant().is_some_and(|index| index < FIELDS) { 1 } else { BLOCKS };
    for count in 1..=blocks {
        let log = builder.load(Width::Byte, Address::at(block));
        let size = builder.binary(BinaryOp::ShiftLeft, 1, log);
        let end = builder.binary(BinaryOp::Add, data_end, layout.header_size);
        let further = if count == blocks { slow } else { builder.label() };
        builder.skip_if(Condition::Greater, end, size, further);
        let start = builder.binary(BinaryOp::Subtract, end, 4);
        let word = builder.load(Width::Word, Address::element(block, start, Width::Byte));
        builder.store(Width::Word, Address::at(layout.temporary), width);
        let entry = builder.binary(BinaryOp::And, word, mask);
        builder.choose(entry, destination);
        builder.bind(further);
        if count < blocks {
            builder.skip_if(Condition::Less, size, layout.header_size, slow);
            data_end = builder.binary(BinaryOp::Subtract, end, size);
            block = field(builder, Width::Word, block, layout.next_offset);
        }
    }
}
