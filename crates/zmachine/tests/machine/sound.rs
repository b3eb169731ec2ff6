//! `@sound_effect` and its interrupt.

use std::sync::Arc;

use throck_formats::blorb::{self, Blorb};
use throck_glk::protocol::{Input, SoundOp};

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
