//! The intermediate code for a few typical functions.

use throck_jit::Engine;

use crate::listings::assert_compiles_to;
use crate::support::{Game, options};

/// `function` defines `f`, which is called a few times with the address of an array.
#[track_caller]
fn assert_snapshot(function: &str, expected: &str) {
    let source = format!(
        "{function}; .function start 0; {} return 0; .ram; total: .word 0; array: .word 3 2 1 0",
        "callfi f array _;".repeat(3)
    );
    assert_compiles_to(|| _ = Game::new(&source, options(Engine::Jit)).run().unwrap(), expected);
}

#[test]
fn the_stack_becomes_slots_and_a_global_needs_no_check() {
    let expected = "
        unit(s3) of 7 slots
            s4 = Word [s3 + 1 << 2] @0x7a
            s4 = ShiftLeft s4, 2
            s5 = Word [0x110]
            s6 = Add s4, s5
            Word [0x110] = s6
            return 1";
    assert_snapshot(".function f 1; aload l0 1 sp; mul sp 4 sp; add sp [total] [total]; return 1", expected);
}

#[test]
fn a_test_of_a_result_folds_into_the_inlined_callee() {
    let source = ".function is_set 1; aload l0 0 sp; jz sp ?false; return 1
        .function f 1; callfi is_set l0 sp; jz sp ?false; callfi is_set total _; astoreb l0 0 0; return 1";
    let expected = "
        unit(s3) of 13 slots
            s12 = Word [s3] @0x7a {s11 = s3} in @0x89
            jump L3 if Equal s12, 0
            s12 = Word [0x110]
            Byte [s3] = 0 @0xa1
            return 1
        L3:
            return 0";
    assert_snapshot(source, expected);
}
