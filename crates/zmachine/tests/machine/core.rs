//! Loading, arithmetic, variables, calls, tables, random numbers, faults and fuel.

use std::sync::Arc;

use throck_glk::{Display, Stop};
use throck_memory::{AccessError, Image};
use throck_zmachine::{FaultKind, LoadError, Machine, Options, Story};

use crate::assembler::{ROM, assemble};
use crate::support::{Setup, fault, output, results, start};

fn load(file: Vec<u8>) -> Result<Story, LoadError> {
    Story::new(Arc::new(Image::new(file)))
}

#[test]
fn a_damaged_file_is_refused_with_its_cause() {
    let good = assemble(5, "quit");
    let with = |at: usize, byte| load([&good[..at], &[byte], &good[at + 1..]].concat()).unwrap_err();
    assert_eq!(load(good[..10].to_vec()).unwrap_err(), LoadError::CutShort { expected: 64, actual: 10 });
    assert_eq!(load(good[..ROM].to_vec()).unwrap_err(), LoadError::CutShort { expected: good.len(), actual: ROM });
    assert_eq!(with(0x00, 9), LoadError::Version(9));
    assert_eq!(with(0x0E, 0xF0), LoadError::OutOfRange("dynamic memory"));
    assert_eq!(with(0x06, 0xF0), LoadError::OutOfRange("first instruction"));
}

#[test]
fn every_version_calls_and_returns() {
    for version in 1..=8 {
        let source = "call_vs twice 21 -> sp; print_num sp; quit; .routine twice 1; add l1 l1 -> sp; ret_popped";
        assert_eq!(output(version, source), "42", "version {version}");
    }
}

#[test]
fn version_7_adds_offsets_to_packed_addresses() {
    let mut story = assemble(7, "call_vs 2 -> sp; print_paddr 3; quit; .header $28 $100; .header $2A $120");
    // A routine that prints 7, and a string. The first routine's call of `main` must allow for the offset too.
    story[0x808..0x80D].copy_from_slice(&[0, 0xE6, 0x7F, 7, 0xB0]);
    story[0x90C..0x90E].copy_from_slice(&crate::assembler::pack(&[20, 16], 3));
    story[ROM + 3] -= 2;
    assert_eq!(Setup::default().load(story).text(), "7ok");
}

#[test]
fn arithmetic_is_signed_and_wraps() {
    let sums = ["add 32767 1", "sub 0 1", "mul 300 300", "div -11 2", "mod -11 2", "mod 11 -2", "div -32768 -1"];
    assert_eq!(results(5, &sums), [-32768, -1, 24464, -5, -1, 1, -32768]);
    let shifts = ["log_shift -2 -1", "art_shift -2 -1", "art_shift 3 14", "log_shift -1 16", "art_shift -9 -40"];
    assert_eq!(results(5, &shifts), [32767, -1, -16384, 0, -1]);
    assert_eq!(results(3, &["not 5", "and 12 10", "or 12 10"]), [-6, 8, 14]);
    assert_eq!(results(5, &["not 5"]), [-6]);
}

#[test]
fn comparisons_are_signed_and_equality_takes_up_to_three_others() {
    let holds = |test: &str| output(5, &format!("{test} ?yes; quit; yes: print_num 1; quit")) == "1";
    for test in ["jl -1 1", "jg 1 -1", "je 4 1 2 4", "test 7 5", "jz 0", "piracy", "verify", "dec_chk &g0 0"] {
        assert!(holds(test), "{test}");
    }
    for test in ["jg -1 1", "je 0", "je 0 1 2", "test 5 7", "inc_chk &g0 1"] {
        assert!(!holds(test), "{test}");
    }
}

#[test]
fn verify_notices_a_changed_byte() {
    let mut story = assemble(5, "verify ?good; print_num 0; good: quit");
    story[ROM - 1] ^= 1;
    assert_eq!(Setup::default().load(story).text(), "0");
}

#[test]
fn a_variable_named_by_an_operand_leaves_the_stack_its_depth() {
    let source = "push 1; push 2; store &sp 5; inc &sp; load &sp -> g0; push 9; pull &sp
        print_num g0; print_num sp; print_num sp; quit";
    assert_eq!(output(5, source), "691");
}

#[test]
fn locals_take_arguments_then_defaults() {
    let show = ".routine show 3 7 8 9; print_num l1; print_num l2; print_num l3; rtrue";
    assert_eq!(output(3, &format!("call_vs show 1 -> sp; quit; {show}")), "189");
    assert_eq!(output(5, &format!("call_vn show 1; call_vn2 show 1 2 3 4 5 6 7; quit; {show}")), "100123");
    let count = "call_vs count 0 0 -> sp; print_num sp; call_vs 0 -> sp; print_num sp; quit
        .routine count 1; more: inc &l1; check_arg_count l1 ?more; ret l1";
    assert_eq!(output(5, count), "30");
}

#[test]
fn throw_returns_from_the_routine_that_caught() {
    let source = "push 8; call_vs outer -> sp; print_num sp; print_num sp; print_num g0; quit
        .routine outer 0; catch -> g0; push 1; call_vn inner; rfalse
        .routine inner 2; push 2; throw 7 g0";
    assert_eq!(output(5, source), "782");
    assert_eq!(fault(5, "throw 1 9"), FaultKind::NoSuchFrame(9));
}

#[test]
fn tables_are_copied_filled_and_scanned() {
    let after = |copy: &str| {
        let game = start(5, &format!("store &g0 t; {copy}; quit; .ram; t: .bytes 1; u: .bytes 2 3 4; .rom"));
        game.bytes(game.global(0), 4).to_vec()
    };
    assert_eq!(after("copy_table t u 3"), [1, 1, 2, 3]);
    assert_eq!(after("copy_table t u -3"), [1, 1, 1, 1]);
    assert_eq!(after("copy_table u t 3"), [2, 3, 4, 4]);
    assert_eq!(after("copy_table u 0 2"), [1, 0, 0, 4]);
    let scan =
        |scan: &str| output(5, &format!("{scan} -> sp ?~no; sub sp t -> sp; print_num sp; no: quit; t: .words 5 6 7"));
    assert_eq!([scan("scan_table 7 t 3"), scan("scan_table 7 t 2"), scan("scan_table 6 t 6 1")], ["4", "", "3"]);
    assert_eq!(output(5, "scan_table 5 0 1 1 -> sp ?~no; print_num sp; no: quit"), "0");
}

#[test]
fn code_in_dynamic_memory_runs_as_it_is_now() {
    let source = "call_vn f; storeb patch 2 8; call_vn f; quit; .ram; .routine f 0; patch: print_num 3; rtrue; .rom";
    assert_eq!(output(5, source), "38");
}

#[test]
fn seeded_numbers_are_those_of_dfrotz() {
    // The generator's first outputs from 1 are 346, 130 and 10982.
    let draws = ["random 1000", "random 1000", "random 1000", "random 0", "random 1000"];
    assert_eq!(results(5, &draws), [347, 131, 983, 0, 347]);
    assert_eq!(results(5, &["random -3", "random 9", "random 9", "random 9", "random 9"]), [0, 1, 2, 3, 1]);
    let again = results(5, &["random -1000", "random 30000", "random -1000", "random 30000"]);
    assert_eq!(again[1], again[3]);
}

#[test]
fn a_restart_resets_memory_and_the_seed_but_keeps_fixed_pitch() {
    let source = "read_char 1 -> sp; random 1000 -> sp; print_num sp; print_num g0; loadb 0 $11 -> sp; print_num sp
        read_char 1 -> sp; inc &g0; storeb 0 $11 2; restart";
    let mut game = start(5, source);
    assert_eq!([game.key('a'), game.key('a'), game.key('a')], ["34700", "", "34702"]);
}

#[test]
fn a_fault_names_its_instruction_and_keeps_the_text_before_it() {
    let mut game = start(5, r#"store &g0 here; print "so far"; here: div 1 0 -> sp"#);
    let fault = game.outcome.unwrap_err();
    assert_eq!((fault.kind, fault.instruction), (FaultKind::DivisionByZero, "div"));
    assert_eq!(game.text(), "so far");
    assert_eq!(game.machine.backtrace(), [fault.address, ROM as u32 + 6]);
    assert_eq!(fault.address, game.global(0).into());
    game.run();
    assert_eq!(game.outcome, Err(fault));
}

#[test]
fn each_illegal_act_has_its_own_fault() {
    assert_eq!(fault(5, "storeb $1000 0 1"), FaultKind::Access(AccessError::ReadOnly(0x1000)));
    assert_eq!(fault(5, "loadw $F000 0 -> sp"), FaultKind::Access(AccessError::Read(0xF000)));
    assert_eq!(fault(5, "call_vn main"), FaultKind::StackOverflow);
    assert_eq!(fault(5, "more: push 1; jump more"), FaultKind::StackOverflow);
    assert_eq!(fault(5, "push 1; call_vn f; .routine f 2; ret_popped"), FaultKind::StackUnderflow);
    assert_eq!(fault(5, "call_vn f; .routine f 2; ret l3"), FaultKind::NoSuchVariable(3));
    assert_eq!(fault(5, "inc 256"), FaultKind::NoSuchVariable(256));
    assert_eq!(fault(5, "call_vn $F000"), FaultKind::NotARoutine(0x3C000));
    assert_eq!(fault(5, "jump $7000"), FaultKind::CodeOutOfRange);
    assert_eq!(fault(5, ".bytes 0 0 0"), FaultKind::IllegalOpcode(0));
    assert_eq!(fault(3, ".bytes $F9 $7F 0"), FaultKind::IllegalOpcode(0xF9));
}

#[test]
fn an_unknown_extended_opcode_is_skipped() {
    assert_eq!(output(5, ".bytes $BE 200 $5F 1 2; print_num 1; quit"), "1");
}

#[test]
fn every_endless_loop_runs_out_of_fuel() {
    for source in
        ["self: jump self", "self: jz 0 ?self", "restart", "self: save_undo -> g0; je g0 2 ?self; restore_undo -> g0"]
    {
        let mut machine = Machine::new(Arc::new(load(assemble(5, source)).unwrap()), Options::default());
        assert_eq!(machine.run(&mut Display::default(), &mut 10_000), Ok(Stop::OutOfFuel), "{source}");
    }
}

#[test]
fn running_in_steps_changes_nothing() {
    let source =
        "more: call_vs f l1 -> sp; add g0 sp -> g0; inc_chk &l1 50 ?~more; quit; .routine f 1; random l1 -> sp; ret sp";
    let whole = start(5, source).machine;
    let (mut machine, mut display, mut steps) =
        (Machine::new(whole.story().clone(), Setup::default().options), Display::default(), 0);
    display
        .configure(Setup::default().metrics, throck_glk::protocol::Support::default().with(Setup::default().support));
    while machine.run(&mut display, &mut 1) == Ok(Stop::OutOfFuel) {
        steps += 1;
    }
    assert!(steps >= 50);
    assert_eq!(machine.memory().bytes(), whole.memory().bytes());
    assert_eq!(machine.stack_bytes(), whole.stack_bytes());
}

#[test]
fn many_copies_of_a_short_routine_do_not_make_a_story_inform_7() {
    // A routine that only passes its argument on is one of Inform 7's.
    let survey = start(5, &format!("quit; {}", ".routine short 1; call_vn main l1; rtrue;".repeat(5)))
        .machine
        .story()
        .runtime()
        .survey();
    assert!(survey.routines.len() >= 5 && !survey.is_inform7, "{survey:?}");
}
