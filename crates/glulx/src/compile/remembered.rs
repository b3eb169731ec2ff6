//! Inform 7's checks on properties, in line wherever the memo has their answer. Each use of an adjective makes one.

use throck_inform::Remembered;
use throck_jit::{Address, BinaryOp, Builder, Condition, Destination, Label, Lookup, QUESTION_BITS, Value, Width};
use throck_memory::objects::glulx::Format;

use super::helper::Helper;
use crate::meaning::Bit;

/// What [`Helper::Recall`] gives for a question that the memo cannot answer.
pub(super) const FORGOTTEN: u32 = u32::MAX;

/// Chooses the result where the memo gives it, and otherwise runs on.
pub(super) fn translate(builder: &mut Builder<'_>, routine: Remembered, args: &[Value], destination: Destination) {
    let argument = |index: usize| args.get(index).copied().unwrap_or(Value::Constant(0));
    let (Remembered::Permitted { temporary, .. } | Remembered::EitherOr { temporary, .. }) = routine;
    if !builder.is_always_writable(temporary, Width::Word) {
        return;
    }
    let (object, slow) = (argument(0), builder.label());
    let result = match (routine, argument(1).constant()) {
        (Remembered::Permitted { value, either_or, .. }, Some(is_either_or)) if args.len() <= 4 => {
            let answer = recall(builder, object, if is_either_or == 0 { value } else { either_or }, argument(2), slow);
            if argument(3) != Value::Constant(0) {
                builder.skip_if(Condition::Equal, answer, 0, slow);
            }
            answer
        }
        (Remembered::EitherOr { question, in_attribute, .. }, _) if args.len() <= 2 => {
            let property = argument(1);
            let place = recall(builder, object, question, property, slow);
            let elsewhere = builder.label();
            builder.skip_if(Condition::NotEqual, place, in_attribute, elsewhere);
            let attributes = builder.binary(BinaryOp::Add, object, Format::ATTRIBUTES_OFFSET);
            let Ok(Bit { byte, mask, .. }) = Bit::of(builder, attributes, property);
            builder.store(Width::Word, Address::at(temporary), 1.into());
            builder.choose_if(Condition::SharesBits, byte, mask, 1.into(), destination);
            builder.choose(0.into(), destination);
            builder.bind(elsewhere);
            builder.store(Width::Word, Address::at(temporary), 1.into());
            builder.choose_if(Condition::Equal, place, 0, 0.into(), destination);
            let word = builder.load(Width::Word, Address::at(place));
            builder.choose_if(Condition::Equal, word, 0, 0.into(), destination);
            1.into()
        }
        _ => return,
    };
    if matches!(routine, Remembered::Permitted { .. }) {
        builder.store(Width::Word, Address::at(temporary), 1.into());
    }
    builder.choose(result, destination);
    builder.bind(slow);
}

/// The memo's answer, or a jump to `slow`.
fn recall(builder: &mut Builder<'_>, object: Value, question: u32, property: Value, slow: Label) -> Value {
    let (tag, rest) = (question >> QUESTION_BITS << QUESTION_BITS, question % (1 << QUESTION_BITS));
    builder.skip_if(Condition::Above, property, u32::from(u16::MAX), slow);
    let (question, helper) = (builder.binary(BinaryOp::Or, property, rest), Helper::Recall.with(tag >> QUESTION_BITS));
    let answer = builder.look_up(Lookup { subject: object, question, tag, then_load: None, helper });
    builder.skip_if(Condition::Equal, answer, FORGOTTEN, slow);
    answer
}
