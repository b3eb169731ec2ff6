//! The intermediate code for each thing that the translator does to improve on the guest's.

use throck_jit::{Address, BinaryOp, Builder, Code, Condition, Destination, Engine, Flow, Value, Width};

use crate::listings::assert_compiles_to;
use crate::toy::{Program, Toy, layout};

const ONWARD: Flow = Flow { next: 0, continues: true, target: None, is_test: false, writes: 0 };

fn test_for(target: u32) -> Flow {
    Flow { target: Some(target), is_test: true, ..ONWARD }
}

fn local(builder: &Builder<'_>, index: usize) -> Value {
    builder.local(index).unwrap()
}

/// Compiles the routine at 0 for one argument, when branches have led to the addresses in `reached`.
#[track_caller]
fn assert_snapshot(mut program: Program, reached: &[u32], expected: &str) {
    program.locals = 2;
    let code = Code::new(throck_jit::Layout { constant: 64..64, ..layout() }, Engine::Interpreter);
    reached.iter().for_each(|&pc| code.note_reached(pc));
    assert_compiles_to(|| _ = Toy::new(program).call_until_hot(&code, 0, &[1]), expected);
}

#[test]
fn constants_are_folded_and_left_unwritten() {
    let program = Program::default()
        .then(Flow { writes: 0b10, ..ONWARD }, |builder| {
            let eight = builder.binary(BinaryOp::Add, local(builder, 1), 8);
            builder.assign(Destination::Local(1), eight);
        })
        .then(Flow::default(), |builder| {
            let address = builder.binary(BinaryOp::Multiply, local(builder, 0), local(builder, 1));
            let word = builder.load(Width::Word, Address::at(address));
            builder.store(Width::Short, Address::at(local(builder, 1)), word);
            builder.return_value(word);
        });
    let expected = "
        unit(s0) of 4 slots
            s2 = ShiftLeft s0, 3
            s3 = Word [s2] @0x1 {s1 = 8}
            Short [0x8] = s3
            return s3";
    assert_snapshot(program, &[], expected);
}

#[test]
fn a_branch_that_was_never_taken_is_a_side_exit() {
    let program = || {
        let mut program = Program::default().then(test_for(4), |builder| {
            let odd = builder.binary(BinaryOp::And, local(builder, 0), 1);
            builder.branch(Condition::NotEqual, odd, 0, 4);
        });
        for result in 1..=4 {
            program = program.then(Flow::default(), move |builder| builder.return_value(result.into()));
        }
        program
    };
    let expected = "
        unit(s0) of 3 slots
            exit if SharesBits s0, 1 @0x4 {s1 = 0}
            return 1";
    assert_snapshot(program(), &[1], expected);
    let expected = "
        unit(s0) of 3 slots
            jump L0 if SharesBits s0, 1
            return 1
        L0:
            return 4";
    assert_snapshot(program(), &[1, 4], expected);
}

#[test]
fn a_loop_burns_fuel() {
    let program = Program::default()
        .then(Flow { writes: 0b10, ..ONWARD }, |builder| {
            let sum = builder.binary(BinaryOp::Add, local(builder, 1), local(builder, 0));
            builder.assign(Destination::Local(1), sum);
        })
        .then(test_for(0), |builder| builder.branch(Condition::Less, local(builder, 1), 10, 0))
        .then(Flow::default(), |builder| builder.return_value(local(builder, 1)));
    let expected = "
        unit(s0) of 3 slots
            s1 = spill 0
        L1:
            burn fuel @0x0
            s1 = Add s1, s0
            jump L1 if Less s1, 10
            return s1";
    assert_snapshot(program, &[0], expected);
}

#[test]
fn a_small_callee_is_inlined_and_deoptimises_to_both_frames() {
    let program = Program::default()
        .then(ONWARD, |builder| builder.call(2.into(), &[local(builder, 0), 4.into()], Destination::Stack).unwrap())
        .then(Flow::default(), |builder| {
            let result = builder.pop().unwrap();
            builder.return_value(result);
        })
        .then(Flow::default(), |builder| {
            let byte = builder.load(Width::Byte, Address::element(local(builder, 0), local(builder, 1), Width::Byte));
            builder.return_value(byte);
        });
    let expected = "
        unit(s0) of 6 slots
            s2 = Byte [s0 + 4] @0x2 {s3 = s0, s4 = 4} in @0x0 {s1 = 0}
            return s2";
    assert_snapshot(program, &[], expected);
}
