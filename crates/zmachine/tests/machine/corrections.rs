//! The corrections to published builds, on stories of our own that have those builds' headers and mistakes.

use std::sync::Arc;

use throck_glk::Stop;
use throck_glk::protocol::Input;
use throck_zmachine::Machine;

use crate::assembler::assemble;
use crate::support::{Game, Setup};

/// A story with `code` at `address`, that claims to be a build. Its checksum is right.
fn posing_as(
    version: u8,
    (release, serial, checksum): (u16, &[u8], u16),
    source: &str,
    address: usize,
    code: &[u8],
) -> Vec<u8> {
    let mut story = assemble(version, source);
    story.resize(address, 0);
    story.extend(code);
    let sum = story[0x40..].iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into()));
    let shortfall = checksum.wrapping_sub(sum);
    story.extend(std::iter::repeat_n(255, usize::from(shortfall / 255)).chain([(shortfall % 255) as u8]));
    story.resize(story.len().next_multiple_of(8), 0);
    let len = (story.len() / if version == 6 { 8 } else { 4 }) as u16;
    for (at, field) in [
        (0x02, &release.to_be_bytes()[..]),
        (0x12, serial),
        (0x1A, &len.to_be_bytes()),
        (0x1C, &checksum.to_be_bytes()),
    ] {
        story[at..][..field.len()].copy_from_slice(field);
    }
    story
}

/// Prints abbreviation 30, as Journey does once too often, verifies itself, and then saves or restores.
fn journey(checksum: u16, word: u8) -> Vec<u8> {
    let source = r#"div spare 2 -> sp; storew $0220 30 sp; print "air"; call_vn $283B; verify ?~false; print "."
        inc &g0; read_char 1 -> sp; je sp 'r' ?back; save -> sp; print_num sp; print_num g0; quit
        back: store &g0 9; restore -> sp; quit; .align; spare: .string "air""#;
    posing_as(6, (83, b"890706", checksum), source, 0xA0EC, &[0, 0xB4, 0xB4, 0xB2, 0x80, word, 0xB0])
}

#[test]
fn a_correction_is_for_its_own_build_and_not_for_a_strict_machine() {
    let uncorrected = Setup::strict().load(journey(0xD2B8, 0x3E)).text();
    assert_eq!(
        (uncorrected.as_str(), Setup::default().load(journey(0xD2B8, 0x3E)).text().as_str()),
        ("air air.", "air.")
    );
    assert_eq!(Setup::default().load(journey(0xD2B9, 0x3E)).text(), uncorrected);
    assert_eq!(Setup::default().load(journey(0xD2B8, 0xC5)).text(), "air a.", "other code is left alone");
}

#[test]
fn saves_go_both_ways_between_a_corrected_story_and_the_published_one() {
    for [saver, restorer] in [[Setup::default(), Setup::strict()], [Setup::strict(), Setup::default()]] {
        let [mut saver, mut restorer] = [saver, restorer].map(|setup| setup.load(journey(0xD2B8, 0x3E)));
        saver.key('s');
        saver.file("pouch");
        restorer.files.insert(saver.files.names().remove(0), saver.only_file());
        restorer.key('r');
        assert_eq!(restorer.file("pouch"), "21");
        assert_eq!(restorer.machine.story().image()[..], journey(0xD2B8, 0x3E));
    }
}

/// Calls a routine for three seconds' delay, which as published takes none.
fn bureaucracy(setup: Setup) -> Game {
    let source = r#"print "a"; call_vs $84B4 3 -> sp; print_num sp; sread text parse; quit"#;
    // `loadb 0 $1E -> sp`, `loadb 0 sp -> l2` in its long form, and `rtrue`.
    let delay = [2, 0, 1, 0, 0, 0x10, 0x00, 0x1E, 0x00, 0xD0, 0x6F, 0, 0, 2, 0xB0];
    setup.load(posing_as(4, (116, b"870602", 0xFC65), source, 0x212D0, &delay))
}

#[test]
fn a_busy_loop_becomes_a_pause_that_a_key_cuts_short() {
    let mut game = bureaucracy(Setup::default());
    assert_eq!((game.text().as_str(), game.update.timer), ("a", Some(Some(3000))));
    assert_eq!(game.clone().key(' '), "1");
    assert_eq!((game.send(Input::Timer).as_str(), game.update.timer), ("1", Some(None)));
    for setup in [Setup::strict(), Setup::supporting(&[])] {
        assert_eq!(bureaucracy(setup).text(), "a1");
    }
}

#[test]
fn a_pause_takes_no_line_from_a_script() {
    let mut game = bureaucracy(Setup::supporting(&["timer", "keysaslines"]));
    assert_eq!((game.outcome, game.update.input.len()), (Ok(Stop::WantsEvent), 0));
    assert_eq!(game.send(Input::Timer), "1");
}

#[test]
fn a_game_that_is_stored_during_a_pause_goes_on_in_the_published_story() {
    let (mut game, mut strict) = (bureaucracy(Setup::default()), bureaucracy(Setup::strict()));
    strict.machine.restore_file(&mut strict.display, &game.machine.save_file()).unwrap();
    assert_eq!(strict.run().trim_start(), "1");
    let story = Arc::clone(strict.machine.story());
    game.machine = Machine::from_snapshot(story, Setup::strict().options, &game.machine.snapshot()).unwrap();
    assert_eq!(game.send(Input::Timer), "1");
}
