//! The intermediate code for a few typical routines.

use throck_jit::Engine;
use throck_zmachine::Options;

use crate::listings::assert_compiles_to;
use crate::support::Setup;

/// `body` is that of a routine, which is called a few times with object 2.
#[track_caller]
fn assert_snapshot(body: &str, expected: &str) {
    let setup = Setup { options: Options { engine: Engine::Jit, ..Options::default() }, ..Setup::default() };
    let source = format!("{} quit; .routine f 1; {body}", "call_vn f 2;".repeat(3));
    assert_compiles_to(|| _ = setup.start(5, &source).outcome.unwrap(), expected);
}

#[test]
fn arithmetic_is_done_in_sixteen_bits() {
    let expected = "
        unit(s1) of 6 slots
            s2 = Short [0x40]
            s3 = Add s1, s2
            s2 = And s3, 0xffff
            s3 = ExtendSign s2, 16
            s4 = Divide s3, 3 @0x1029
            s5 = And s4, 0xffff
            Short [0x40] = s5
            s2 = Short [0x40]
            s3 = ExtendSign s2, 16
            s4 = ExtendSign s1, 16
            exit if NotLess s3, s4 @0x1031
            return 1";
    assert_snapshot("add l1 g0 -> sp; div sp 3 -> g0; jl g0 l1 ?true; rfalse", expected);
}

#[test]
fn links_are_read_in_line_and_properties_from_the_memo() {
    let expected = "
        unit(s1) of 8 slots
            s2 = Add s1, -1
            s3 = Multiply s2, 14
            s4 = NotBelow s2, 231
            s5 = ShiftLeft s4, 24
            s6 = Add s3, s5
            s2 = Short [0x364 + s6] @0x1025
            s2 = Short at memo 0xe1000000(s2, 4) or helper 0x12 @0x1028
            return s2";
    assert_snapshot("get_parent l1 -> sp; get_prop sp 4 -> sp; ret_popped", expected);
}
