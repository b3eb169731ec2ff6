//! Quetzal, undo, auxiliary files, forks and snapshots.

use std::io::Write;
use std::process::{Command, Stdio};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use throck_formats::quetzal::{self, Save};
use throck_glk::Stop;
use throck_glk::protocol::Input;
use throck_zmachine::{Machine, Options, RestoreError, SnapshotError};

use crate::assembler::assemble;
use crate::support::{Game, Setup, output, start};

/// Each line typed saves or, if it starts with `r`, restores, from two calls deep. Then every frame shows its values.
fn nested(version: u8) -> String {
    let (read, first, save, restore) = match version {
        3 => ("sread text parse", 1, "store &l2 1; save ?done; store &l2 0", "store &l2 0; restore ?done"),
        4 => ("sread text parse", 1, "save -> l2", "restore -> l2"),
        _ => ("storeb text 1 0; aread text 0 -> l1", 2, "save -> l2", "restore -> l2"),
    };
    format!(
        r#"store &g0 1; more: inc &g3; push g3; call_vs outer g3 9 -> l1; print_num l1; print_num sp; print_num g3; new_line; jump more
        .routine outer 2; push l1; call_vs inner -> sp; print_num sp; print_num sp; print_num l2; ret l1
        .routine inner 2; {read}; loadb text {first} -> sp; je sp 'r' ?load; je g3 9 ?end; {save}; jump done
        load: {restore}; done: print "is "; ret l2; end: quit"#
    )
}

fn saved(version: u8) -> (Game, Vec<u8>) {
    let mut game = start(version, &nested(version));
    game.line("s");
    assert_eq!(game.file("game"), "is 119111\n");
    let file = game.only_file();
    (game, file)
}

/// What the story prints when it comes back to its first save. In version 3 it cannot tell that from having saved.
fn restored(version: u8) -> &'static str {
    if version == 3 { "is 119111\n" } else { "is 219111\n" }
}

#[test]
fn every_frame_comes_back() {
    for version in [3, 4, 5, 6, 8] {
        let (mut game, _) = saved(version);
        game.line("r");
        assert_eq!(game.file("game"), restored(version), "version {version}");
    }
}

#[test]
fn a_declined_or_missing_file_fails_and_the_story_goes_on() {
    let mut game = start(5, &nested(5));
    game.line("s");
    assert_eq!(game.send(Input::FileName(None)), "is 019111\n");
    game.line("r");
    assert_eq!(game.file("nothing"), "is 029222\n");
}

#[test]
fn a_save_points_at_its_store_byte_and_has_the_frames_that_quetzal_describes() {
    let mut game = start(5, "push 3; call_vn f 4 5; .routine f 3; push 6; store &g0 after; save -> g9; after: quit");
    game.file("game");
    let file = game.only_file();
    let save = Save::parse(&file).unwrap();
    assert_eq!(save.require(b"IFhd").unwrap()[10..], u32::from(game.global(0) - 1).to_be_bytes()[1..]);
    let stack = save.require(b"Stks").unwrap();
    assert_eq!(stack[..8], [0; 8]);
    assert_eq!(stack[stack.len() - 13..], [0x13, 0, 0b11, 0, 1, 0, 4, 0, 5, 0, 0, 0, 6]);
}

#[test]
fn a_save_from_another_release_or_with_a_bad_stack_changes_nothing() {
    let (mut game, file) = saved(5);
    let before = game.machine.snapshot();
    for at in 20..30 {
        let mut other = file.clone();
        other[at] ^= 1;
        let checksums = file.windows(4).position(|id| id == b"ThCk").unwrap();
        other[checksums..][..4].copy_from_slice(b"ANNO");
        assert_eq!(game.machine.restore_file(&mut game.display, &other), Err(RestoreError::WrongStory));
    }
    let save = Save::parse(&file).unwrap();
    let mut cut = quetzal::writer();
    cut.chunk(b"IFhd", save.chunk(b"IFhd").unwrap()).chunk(b"CMem", save.chunk(b"CMem").unwrap());
    cut.chunk(b"Stks", &save.chunk(b"Stks").unwrap()[..20]);
    let cut = cut.finish();
    assert_eq!(game.machine.restore_file(&mut game.display, &cut), Err(RestoreError::BadStack));
    assert_eq!(game.machine.snapshot(), before);

    game.files.insert("cut.glksave", cut);
    game.line("r");
    assert_eq!(game.file("cut"), "is 029222\n");
}

#[test]
fn a_restore_rewrites_the_header_and_closes_version_3s_upper_window() {
    let (_, file) = saved(5);
    let mut game = start(5, &nested(5));
    game.resize(70, 30);
    game.machine.restore_file(&mut game.display, &file).unwrap();
    assert_eq!((game.run().trim_start(), game.bytes(0x20, 2)), (restored(5), &[30, 70][..]));

    let mut game = start(3, "save ?saved; saved: sread text parse; split_window 3; restore ?true");
    game.file("game");
    game.line("");
    assert_eq!(game.rows().len(), 4);
    game.file("game");
    assert_eq!(game.rows().len(), 1);
}

#[test]
fn a_save_made_from_outside_resumes_at_the_read() {
    for version in [3, 5] {
        let (game, _) = saved(version);
        let mut other = start(version, &nested(version));
        other.machine.restore_file(&mut other.display, &game.machine.save_file()).unwrap();
        assert_eq!(other.run().trim(), "");
        assert_eq!(other.machine.stack_bytes(), game.machine.stack_bytes());
    }
}

/// What dfrotz prints, given `input`, in a folder that has `files`. The folder is returned for the files that it writes.
fn dfrotz(version: u8, files: &[(&str, &[u8])], input: &str) -> Option<(String, tempfile::TempDir)> {
    let folder = tempfile::tempdir().unwrap();
    let story = assemble(version, &nested(version));
    for (name, bytes) in files.iter().chain([&("story.z", &story[..])]) {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let program = std::env::var("DFROTZ").ok().filter(|program| !program.is_empty()).unwrap_or("dfrotz".into());
    let mut command = Command::new(program);
    command
        .args(["-m", "story.z"])
        .current_dir(&folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command
        .spawn()
        .inspect_err(|error| throck_test_support::skip(&format!("set DFROTZ to run dfrotz: {error}")))
        .ok()?;
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    Some((String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap(), folder))
}

#[test]
fn saves_go_both_ways_with_dfrotz() {
    for version in [3, 5] {
        let (mut game, ours) = saved(version);
        let files = [("ours.qzl", &ours[..]), ("outside.qzl", &game.machine.save_file())];
        let input = "s\ntheirs.qzl\nr\nours.qzl\nr\noutside.qzl\ns\nlast.qzl\n";
        let Some((printed, folder)) = dfrotz(version, &files, input) else { return };
        let results: Vec<&str> = printed.split("is ").skip(1).map(|rest| &rest[..6]).collect();
        assert_eq!(results, ["119111", &restored(version)[3..9], "129222"], "{printed}");

        game.files.insert("theirs.glksave", std::fs::read(folder.path().join("theirs.qzl")).unwrap());
        game.line("r");
        assert_eq!(game.file("theirs"), restored(version));
    }
}

#[test]
fn undo_goes_back_through_many_levels() {
    let source = "restore_undo -> sp; print_num sp
        more: inc &g0; push g0; save_undo -> l1; je l1 2 ?back; jl g0 4 ?more; restore_undo -> sp
        back: print_num sp; print_num g0; restore_undo -> sp; print_num sp; quit";
    assert_eq!(output(5, source), "0443322110");
}

#[test]
fn there_is_always_room_for_one_level_of_undo() {
    let setup = Setup { options: Options { undo_budget: 0, ..Options::default() }, ..Setup::default() };
    let source =
        "save_undo -> sp; inc &g0; save_undo -> sp; print_num sp; print_num g0; inc &g0; restore_undo -> sp; quit";
    assert_eq!(setup.start(5, source).text(), "1121");
}

#[test]
fn tables_are_saved_by_name_or_by_prompt() {
    let source = "store &g0 text; restore text 9 name -> sp; print_num sp; save data 3 name -> sp; print_num sp
        restore text 9 name 0 -> sp; print_num sp; save data 2 name 1 -> sp; print_num sp; quit
        data: .bytes 7 8 9; name: .bytes 3 '/' 'H' 'i'";
    let mut game = start(5, source);
    assert_eq!((game.text().as_str(), game.outcome), ("013", Ok(Stop::WantsFileName)));
    assert_eq!((game.bytes(game.global(0), 4), game.files.names()), (&[7, 8, 9, 0][..], vec!["hi.glkdata".to_owned()]));
    assert_eq!(game.file("mine"), "1");
    assert_eq!(game.files.get("mine.glkdata").unwrap(), [7, 8]);
}

/// It waits in a timer's routine, in the upper window, with a level of undo and a used generator.
const BUSY: &str = r#"random 9 -> g0; save_undo -> sp; print_num sp; split_window 2; read_char 1 1 ask -> sp
    random 1000 -> sp; print_num sp; restore_undo -> sp; quit
    .routine ask 0; set_window 1; print "menu"; read_char 1 -> sp; print_char sp; rtrue"#;

fn busy() -> Game {
    let mut game = start(5, BUSY);
    game.send(Input::Timer);
    game
}

fn resume(game: &Game, snapshot: &[u8]) -> Result<Game, SnapshotError> {
    let mut resumed = game.clone();
    resumed.machine = Machine::from_snapshot(game.machine.story().clone(), Options::default(), snapshot)?;
    Ok(resumed)
}

#[test]
fn forks_and_snapshots_go_on_as_the_original_would() {
    let game = busy();
    // The sample shows that the format has not changed under its version number.
    let sample = include_bytes!("samples/snapshot-1.bin");
    for mut copy in [game.clone(), resume(&game, &game.machine.snapshot()).unwrap(), resume(&game, sample).unwrap()] {
        assert_eq!((copy.key('!').as_str(), copy.rows()), ("1312", vec!["menu!", ""]));
    }
}

#[test]
#[ignore = "it rewrites the sample, which is only right along with a new format number"]
fn write_sample() {
    std::fs::write("tests/machine/samples/snapshot-1.bin", busy().machine.snapshot()).unwrap();
}

#[test]
fn a_snapshot_is_checked_before_it_is_used() {
    let (game, snapshot) = (busy(), busy().machine.snapshot());
    assert_eq!(resume(&start(5, "quit"), &snapshot).err(), Some(SnapshotError::WrongStory));
    assert_eq!(resume(&game, &[&[9], &snapshot[1..]].concat()).err(), Some(SnapshotError::Format(9)));
    for len in 0..snapshot.len() {
        assert_eq!(resume(&game, &snapshot[..len]).err(), Some(SnapshotError::Damaged));
    }
}

fn damaged(mut bytes: Vec<u8>, changes: &[(prop::sample::Index, u8)]) -> Vec<u8> {
    changes.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
    bytes
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_snapshot_is_refused_or_runs(changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let game = busy();
        if let Ok(mut resumed) = resume(&game, &damaged(game.machine.snapshot(), &changes)) {
            resumed.key('!');
            prop_assert!(!resumed.machine.backtrace().is_empty());
        }
    }

    #[test]
    fn a_damaged_save_changes_nothing_or_runs(changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let (mut game, file) = saved(5);
        let before = game.machine.snapshot();
        match game.machine.restore_file(&mut game.display, &damaged(file, &changes)) {
            Ok(()) | Err(RestoreError::Fault(_)) => _ = game.run(),
            Err(_) => prop_assert_eq!(game.machine.snapshot(), before),
        }
    }
}
