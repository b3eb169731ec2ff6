//! Illegal acts and bad files are named, on every engine.

use std::sync::Arc;

use throck_glk::Stop;
use throck_glulx::decode::DecodeError;
use throck_glulx::{FaultKind, LoadError, Machine, Options, Story};
use throck_jit::Engine;
use throck_memory::{AccessError, Image};

use crate::assembler::assemble;
use crate::support::{ENGINES, Game, options};

/// Runs `act` with `l0` as `good` until it is hot, and then as `bad`.
#[track_caller]
fn faults(act: &str, [good, bad]: [&str; 2], instruction: &str, kind: FaultKind) {
    let source = format!(
        ".function act 2; here: {act}; return 0
        .function start 1; more: callfi act {good} _; add l0 1 l0; jlt l0 100 ?more; streamchar 33; callfi act {bad} _; return 0
        .function nothing 0; return 0; empty: .text; .ram; cell: .word 0 0"
    );
    for engine in ENGINES {
        let mut game = Game::new(&source, options(engine));
        let fault = game.run().expect_err(act);
        assert_eq!(
            (fault.kind, fault.instruction, fault.address),
            (kind, instruction, game.names["here"]),
            "{engine:?}"
        );
        assert!(game.text().ends_with('!'), "the text before the fault is kept");
        assert!((game.names["start"]..game.names["nothing"]).contains(&game.machine.backtrace()[1]));
        assert_eq!(game.run(), Err(fault), "it stays at fault");
    }
}

#[test]
fn memory_is_guarded() {
    faults("aload l0 0 l1", ["0", "-2"], "aload", AccessError::Read(-2i32 as u32).into());
    faults("aloadb l0 0 l1", ["cell", "0x7000000"], "aloadb", AccessError::Read(0x700_0000).into());
    faults("astore l0 0 1", ["cell", "8"], "astore", AccessError::ReadOnly(8).into());
    faults("astores l0 0 1", ["cell", "0x7000000"], "astores", AccessError::Write(0x700_0000).into());
    faults("mzero 4 l0", ["cell", "-3"], "mzero", AccessError::Write(-3i32 as u32).into());
}

#[test]
fn arithmetic_is_guarded() {
    faults("div 7 l0 l1", ["-1", "0"], "div", FaultKind::DivisionByZero);
    faults("mod -2147483648 l0 l1", ["5", "-1"], "mod", FaultKind::DivisionOverflow);
}

#[test]
fn calls_strings_and_the_stack_are_guarded() {
    faults("callf l0 _", ["nothing", "0"], "callf", DecodeError::NotAFunction(0).into());
    faults("streamstr l0", ["empty", "4"], "streamstr", FaultKind::NotAString(4));
    faults("stkcopy l0", ["0", "1"], "stkcopy", FaultKind::StackUnderflow);
    faults("linearsearch 1 l0 cell 1 2 0 0 l1", ["1", "3"], "linearsearch", FaultKind::BadKeySize(3));
    faults("linearsearch 1 1 cell 0 l0 0 0 l1", ["2", "-1"], "linearsearch", FaultKind::EndlessSearch);
    faults("malloc l0 l1", ["1", "0"], "malloc", FaultKind::BadBlockSize(0));
}

#[test]
fn other_faults_are_named() {
    let cases = [
        ("callf start _", FaultKind::StackOverflow),
        ("copy sp _", FaultKind::StackUnderflow),
        ("copy l3 _", FaultKind::NoSuchLocal(12)),
        (".byte 0x7F", DecodeError::UnknownOpcode(0x7F).into()),
        (".byte 0x40 0x11 1 1", DecodeError::BadMode(1).into()),
        ("jumpabs -1", DecodeError::CutShort.into()),
        ("throw 1 6", FaultKind::BadCatchToken(6)),
        (
            "copy 0 sp; copy 0 sp; copy 0 sp; copy 400 sp; catch sp ?on; on: sub sp 16 sp; throw 0 sp",
            FaultKind::BadCallStub,
        ),
        ("setmemsize 257 _", FaultKind::BadMemorySize(257)),
        ("malloc 1 _; setmemsize 0x10000 _", FaultKind::HeapActive),
        ("mfree 4096", FaultKind::NotAllocated(4096)),
        ("setiosys 0 0; save 1 _", FaultKind::NeedsGlk),
        ("debugtrap 9", FaultKind::DebugTrap(9)),
        ("streamstr packed; packed: .byte 0xE1 0", FaultKind::NoStringTable),
        (
            "setiosys 0 0; streamstr packed; packed: .byte 0xE1; strings: .word 0 0 leaf; leaf: .byte 2 65",
            FaultKind::EndlessString,
        ),
    ];
    for (act, kind) in cases {
        let mut game = Game::new(&format!(".function start 0; {act}; return 0"), options(Engine::Auto));
        assert_eq!(game.run().map_err(|fault| fault.kind), Err(kind), "{act}");
    }
}

#[test]
fn glk_misuse_is_a_fault_only_when_strict() {
    let source = ".function close 1; jlt l0 50 ?false; copy 0 sp; copy 0 sp; glk 0x24 2 _; return 0
        .function start 1; more: callfi close l0 _; add l0 1 l0; jlt l0 99 ?more; return 0";
    for engine in ENGINES {
        assert_eq!(Game::new(source, options(engine)).run(), Ok(Stop::Ended));
        let fault = Game::new(source, Options { strict: true, ..options(engine) }).run().unwrap_err();
        assert!(matches!((fault.kind, fault.instruction), (FaultKind::Misuse(_), "glk")), "{fault}");
    }
}

#[test]
fn a_result_that_is_stored_at_address_0_is_dropped_unless_strict() {
    // `copy`, `copyb`, `glk` and `callf`.
    for store in [
        ".byte 0x40 0x51 7 0",
        ".byte 0x42 0x71 7 0 0 0 0",
        ".byte 0x81 0x30 0x11 0x05 0x48 0 0",
        ".byte 0x81 0x60 0x53; .word seven; .byte 0",
    ] {
        let source = format!(
            ".function seven 0; return 7
            .function start 1; more: {store}; add l0 1 l0; jlt l0 200 ?more; aload 0 0 sp; callfi say sp _; return 0"
        );
        for engine in ENGINES {
            let mut game = Game::new(&source, options(engine));
            assert_eq!((game.run(), game.text()), (Ok(Stop::Ended), format!("{} ", i32::from_be_bytes(*b"Glul"))));
            let fault = Game::new(&source, Options { strict: true, ..options(engine) }).run().unwrap_err();
            assert_eq!(fault.kind, AccessError::ReadOnly(0).into());
        }
    }
}

#[test]
fn bad_headers_are_refused() {
    let good = assemble(".function main 0; return 0").file;
    let load = |change: &dyn Fn(&mut Vec<u8>)| {
        let mut file = good.clone();
        change(&mut file);
        Story::new(Arc::new(Image::new(file))).and_then(|story| Machine::new(Arc::new(story), Options::default())).err()
    };
    assert_eq!(load(&|file| file.extend([1; 99])), None);
    assert_eq!(load(&|file| file[0] = 0), Some(LoadError::NotGlulx));
    assert_eq!(load(&|file| file[5] = 4), Some(LoadError::Version(0x0004_0103)));
    assert_eq!(load(&|file| file.truncate(300)), Some(LoadError::CutShort { found: 300, expected: 512 }));
    assert_eq!(load(&|file| file.truncate(9)), Some(LoadError::CutShort { found: 9, expected: 36 }));
    assert_eq!(load(&|file| file[9] = 1), Some(LoadError::BadMemoryMap));
    assert_eq!(load(&|file| file[16] = 0xF0), Some(LoadError::TooLarge { needed: 0xF000_0200, limit: 256 << 20 }));
}
