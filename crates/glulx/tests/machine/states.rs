//! Undo, restart, saves and snapshots.

use throck_glk::Stop;
use throck_glulx::{Options, RestoreError};
use throck_jit::Engine;

use crate::support::{ENGINES, Game, options, prints};

/// `keep` saves to `disk` and gives the opcode's result; `reload` restores from it. Restoring leaves `disk` alone.
const DISK: &str = "
    .function open 1; protect disk 900000; copy 0 sp; copy l0 sp; copy 900000 sp; copy disk sp; glk 0x43 4 sp; return sp
    .function keep 2; callfi open 1 l0; save l0 l1; jnz l1 ?kept; copy 0 sp; copy l0 sp; glk 0x44 2 _; kept: return l1
    .function reload 0; callfi open 2 sp; restore sp sp; return sp
    .ram; counter: .word 0; disk: .space 900000; .rom
";

#[test]
fn every_frame_comes_back_from_a_save() {
    let source = format!(
        "{DISK} .function nest 2; mul l0 3 l1; copy l0 sp; jz l0 ?inmost; sub l0 1 sp; callfi nest sp sp; jump ?out
            inmost: copy 0 sp; jz [counter] ?out; callf keep sp; add sp sp sp
            out: add sp sp sp; add sp l1 sp; copy 999 l1; return sp
        .function start 1; warm: callfi nest 4 _; add l0 1 l0; jlt l0 40 ?warm
            copy 1 [counter]; callfi nest 4 l0; callfi say l0 _; jne l0 40 ?false; callf reload _; return 0"
    );
    prints(&source, "40 39");
}

#[test]
fn the_heap_survives_undo_and_save_and_not_restart() {
    let source = format!(
        "{DISK} .function show 0; gestalt 8 0 sp; jz sp ?none; getmemsize sp; gestalt 8 0 sp; stkswap; sub sp sp sp; callfi say sp _; return 0
            none: callfi say 0 _; return 0
        .function start 2; jnz [disk] ?restarted; malloc 1000 l0; astore l0 0 7
            saveundo l1; jnz l1 ?undone; malloc 5000 _; astore l0 0 8; callf show _; restoreundo _
            undone: callf show _; aload l0 0 sp; callfi say sp _
            callf keep l1; jnz l1 ?restored; mfree l0; callf show _; callf reload _
            restored: callf show _; aload l0 0 sp; callfi say sp _; callf wait _; restart
            restarted: gestalt 8 0 [counter]; copy 1 [disk]; return 0"
    );
    for engine in ENGINES {
        let mut game = Game::new(&source, options(engine));
        let size = game.machine.memory().len();
        assert_eq!(game.run(), Ok(Stop::WantsEvent));
        assert_eq!(game.text(), "6144 1024 7 0 1024 7 ");
        game.wake();
        assert_eq!(game.run(), Ok(Stop::Ended));
        assert_eq!((game.machine.memory().len(), game.machine.heap().is_active()), (size, false));
    }
}

#[test]
fn a_hundred_thousand_blocks_are_saved_and_restored() {
    let source = format!(
        "{DISK} .function start 3; malloc 8 l2; more: malloc 8 _; add l0 1 l0; jlt l0 99999 ?more
            thin: mul l1 16 sp; add sp l2 sp; mfree sp; add l1 1 l1; jlt l1 50000 ?thin
            callf keep sp; jnz sp ?back; malloc 8 _; callf reload _
            back: malloc 8 sp; sub sp l2 sp; callfi say sp _; malloc 8 sp; sub sp l2 sp; callfi say sp _; return 0"
    );
    let mut game = Game::new(&source, options(Engine::Auto));
    assert_eq!((game.run(), game.text()), (Ok(Stop::Ended), "0 16 ".into()));
}

#[test]
fn there_is_always_room_for_one_level_of_undo() {
    let source = ".function start 2; malloc 5000000 l0; saveundo l1; jnz l1 ?back
        astore l0 0 0x01010101; copy 4 l1; fill: add l0 l1 sp; mcopy l1 l0 sp; mul l1 2 l1; jlt l1 2500000 ?fill
        restoreundo _; back: aload l0 1000000 sp; callfi say sp _; callfi say l1 _; hasundo sp; callfi say sp _; return 0";
    let mut game = Game::new(source, Options { undo_budget: 1000, ..options(Engine::Auto) });
    assert_eq!((game.run(), game.text()), (Ok(Stop::Ended), "0 -1 1 ".into()));
}

#[test]
fn fifty_levels_are_undone_and_one_discarded() {
    let source = ".function start 1; protect undone 4; more: saveundo l0; jnz l0 ?back; add [turn] 1 [turn]; jlt [turn] 100 ?more; discardundo
        back: add [undone] 1 [undone]; jgt [undone] 50 ?done; restoreundo _; done: callfi say [turn] _; return 0
        .ram; turn: .word 0; undone: .word 0";
    prints(source, "49");
}

#[test]
fn memory_stops_at_its_limit() {
    let source = ".function start 0; setmemsize 0x200000 sp; callfi say sp _; malloc 0x200000 sp; callfi say sp _
        setmemsize 0x100000 sp; callfi say sp _; aloadb 0xFFFFF 0 sp; callfi say sp _; return 0";
    let mut game = Game::new(source, Options { max_memory: 0x10_0000, ..options(Engine::Auto) });
    assert_eq!((game.run(), game.text()), (Ok(Stop::Ended), "1 0 0 0 ".into()));
}

#[test]
fn a_bad_save_changes_nothing() {
    let source = format!(
        "{DISK} .function start 0; malloc 9 _; callf keep sp; callfi say sp _; copy 5 [counter]; callf wait _; return 0"
    );
    let mut game = Game::new(&source, options(Engine::Auto));
    assert_eq!((game.run(), game.text()), (Ok(Stop::WantsEvent), "0 ".into()));
    let disk = &game.machine.memory().bytes()[game.names["disk"] as usize..];
    let save = disk[..8 + u32::from_be_bytes(disk[4..8].try_into().unwrap()) as usize].to_vec();
    let chunk = |id: &[u8]| save.windows(4).rposition(|window| window == id).unwrap() + 8;
    let before = game.machine.snapshot();
    let damage = [
        (chunk(b"IFhd") + 100, RestoreError::OtherStory),
        (chunk(b"CMem"), RestoreError::BadMemory),
        (chunk(b"MAll") + 12, RestoreError::BadHeap),
        (chunk(b"Stks"), RestoreError::BadStack),
        (save.len() - 2, RestoreError::BadStack),
    ];
    for (at, error) in damage {
        let mut damaged = save.clone();
        damaged[at] ^= 0x40;
        let refusal = game.machine.restore_file(&mut game.display, &damaged).unwrap_err();
        assert!(refusal.to_string().contains("checksum"), "{refusal}");
        // Another interpreter's save has no checksums.
        damaged[chunk(b"ThCk") - 8..][..4].copy_from_slice(b"ANNO");
        assert_eq!(game.machine.restore_file(&mut game.display, &damaged), Err(error));
    }
    for len in 0..save.len() {
        assert!(game.machine.restore_file(&mut game.display, &save[..len]).is_err());
    }
    assert!(game.machine.snapshot() == before);
    assert_eq!(game.machine.restore_file(&mut game.display, &save), Ok(()));
    assert_eq!((game.run(), game.text()), (Ok(Stop::WantsEvent), "-1 ".into()));
}
