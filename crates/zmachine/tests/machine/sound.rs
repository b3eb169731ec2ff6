//! `@sound_effect` and its interrupt.

use std::sync::Arc;

use throck_formats::blorb::{self, Blorb};
use throck_glk::protocol::{Input, SoundOp};
use throck_zmachine::{Machine, Options};

use crate::support::{Game, Setup};

/// Sounds 3 and 4 are samples, of which 4 loops, and 5 is music.
fn start(version: u8, source: &str) -> Game {
    let sounds: [(_, _, _, &[u8]); 3] =
        [(b"Snd ", 3, b"FORM", b"AIFF"), (b"Snd ", 4, b"FORM", b"AIFF"), (b"Snd ", 5, b"OGGV", b"")];
    let blorb = Blorb::parse(blorb::write(&sounds, &[(b"Loop", &[0, 0, 0, 4, 0, 0, 0, 0])])).unwrap();
    Setup { blorb: Some(Arc::new(blorb)), ..Setup::supporting(&["schannels"]) }.start(version, source)
}

fn operations(game: &Game) -> Vec<Vec<SoundOp>> {
    game.update.channels.iter().flatten().map(|channel| channel.ops.clone()).collect()
}

/// For each channel, the sounds that it was told to play, with their repeats and notifications.
fn played(game: &Game) -> Vec<Vec<(u32, u32, u32)>> {
    let play =
        |op| if let SoundOp::Play { sound, repeats, notify, .. } = op { Some((sound, repeats, notify)) } else { None };
    let mut played: Vec<Vec<_>> =
        operations(game).into_iter().map(|ops| ops.into_iter().filter_map(play).collect()).collect();
    played.sort();
    played
}

#[test]
fn samples_and_music_have_a_channel_each() {
    let game = start(
        5,
        "sound_effect 1; sound_effect 3 2 $0204; sound_effect 5 2 $FFFF; sound_effect 9 2 8; read_char 1 -> sp",
    );
    assert_eq!(played(&game), [[(3, 2, 1)], [(5, u32::MAX, 0)]]);
    assert!(operations(&game).concat().iter().any(|op| matches!(op, SoundOp::Volume { volume: 0.5, .. })));
}

#[test]
fn in_version_3_the_blorb_says_what_loops() {
    assert_eq!(played(&start(3, "sound_effect 4 2 8; sread text parse")), [[(4, u32::MAX, 0)]]);
}

#[test]
fn the_end_of_a_sound_calls_its_routine_and_the_read_goes_on() {
    let mut game = start(
        5,
        r#"sound_effect 3 2 8 done; aread text 0 -> sp; print_num sp; quit; .routine done 0; print "done"; rtrue"#,
    );
    assert_eq!(game.send(Input::SoundFinished { sound: 3, notify: 1 }), "done");
    assert_eq!(game.line("x"), "x\n13");
}

#[test]
fn stopping_names_the_sound_or_all_of_them() {
    let stops = |stop: &str| {
        let mut game =
            start(5, &format!("sound_effect 3 2 8; sound_effect 5 2 8; read_char 1 -> sp; {stop}; read_char 1 -> sp"));
        game.key(' ');
        operations(&game).concat().iter().filter(|op| matches!(op, SoundOp::Stop)).count()
    };
    assert_eq!(
        ["sound_effect 4 3", "sound_effect 3 3", "sound_effect 5 4", "sound_effect 0 3"].map(stops),
        [0, 1, 1, 2]
    );
}

/// The sound that the samples' channel is left playing, with its repeats. It is then played to its end.
fn hear(game: &mut Game) -> Option<(u32, u32)> {
    let &SoundOp::Play { sound, repeats, notify, .. } = operations(game).first()?.last()? else { return None };
    if repeats != u32::MAX {
        game.send(Input::SoundFinished { sound, notify });
    }
    Some((sound, repeats))
}

fn heard(mut game: Game) -> Vec<(u32, u32)> {
    let mut sounds = Vec::new();
    while sounds.last().is_none_or(|&(_, repeats)| repeats != u32::MAX)
        && let Some(sound) = hear(&mut game)
    {
        sounds.push(sound);
    }
    sounds
}

#[test]
fn samples_that_begin_in_one_turn_are_each_heard() {
    let turn = |effects: &str| heard(start(3, &format!("{effects}; sread text parse").replace('#', "sound_effect ")));
    assert_eq!(turn("#3 2 8; #4 2 8; #4 3"), [(3, 1), (4, 1)]);
    assert_eq!(turn("#3 2 8; #4 2 8; #0 3"), [(3, 1), (4, 1)]);
    assert_eq!(turn("#4 2 8; #4 2 8; #4095 2 15; #3 2 8; #4 2 8"), [(4, 1), (4, 1), (3, 1), (4, u32::MAX)]);
    assert_eq!(turn("#4 2 8; #4 3; #3 2 8"), [(3, 1)]);
    assert_eq!(turn("more: #3 2 8; inc_chk &g0 1000 ?~more").len(), 9);
}

#[test]
fn a_later_turn_cuts_in_on_the_queue() {
    let later = |effect: &str| {
        let source =
            format!("sound_effect 3 2 8; sound_effect 4 2 $0208; read_char 1 -> sp; {effect}; read_char 1 -> sp");
        let mut game = start(5, &source);
        game.key(' ');
        heard(game)
    };
    assert_eq!(later("sound_effect 3 2 $0308"), [(3, 3)]);
    assert_eq!(later("sound_effect 3 3"), [(4, 2)]);
    assert_eq!(later("sound_effect 0 3"), []);
}

#[test]
fn the_queue_is_in_a_snapshot_and_only_its_last_sound_calls_a_routine() {
    let source =
        r#"sound_effect 3 2 8 done; sound_effect 4 2 8 done; read_char 1 -> sp; .routine done 0; print "done"; rtrue"#;
    let mut game = start(5, source);
    let story = Arc::clone(game.machine.story());
    game.machine = Machine::from_snapshot(story, Options::default(), &game.machine.snapshot()).unwrap();
    assert_eq!((hear(&mut game), game.text().as_str()), (Some((3, 1)), ""));
    assert_eq!((hear(&mut game), game.text().as_str()), (Some((4, 1)), "done"));
}
