use std::io::Cursor;

use throck::blorb::{self, Blorb};
use throck::protocol::Input;
use throck_media::sound::{Mixer, RATE};

use crate::play;
use crate::resources::{gallery, tune, vorbis};

/// A hundredth of a second.
const BLOCK: usize = RATE as usize / 100;

struct Recording {
    frames: Vec<[i16; 2]>,
    /// Each with its time in hundredths of a second.
    notices: Vec<(usize, Input)>,
    text: String,
}

/// Mixes what `command` plays until all is quiet, and lets the story answer each notification.
fn record(story: &str, command: &str) -> Recording {
    let (mut game, update) = play(gallery(story), command);
    let mut mixer = Mixer::new(game.story().blorb().cloned());
    mixer.obey(&update.channels.unwrap());
    let (mut frames, mut notices) = (Vec::new(), Vec::new());
    while !mixer.is_idle() {
        let mut block = [[0; 2]; BLOCK];
        let due = mixer.mix(&mut block);
        frames.extend(block);
        for notice in due {
            notices.push((frames.len() / BLOCK, notice.clone()));
            game.send(notice).unwrap();
            game.run().unwrap();
            game.update().channels.iter().for_each(|channels| mixer.obey(channels));
        }
    }
    Recording { frames, notices, text: format!("{:?}", game.refresh().content) }
}

/// By how often the left side rises through zero.
fn pitch_of(frames: &[[i16; 2]]) -> usize {
    assert!(frames.iter().any(|frame| frame[0] > 1000), "it is too quiet");
    frames.windows(2).filter(|pair| pair[0][0] <= 0 && pair[1][0] > 0).count() * RATE as usize / frames.len()
}

#[test]
fn channels_are_summed_faded_paused_and_repeated_and_end_in_order() {
    let Recording { frames, notices, .. } = record("gallery.ulx", "chime");
    let (fade, hum, bell) = (
        Input::VolumeFinished { notify: 33 },
        Input::SoundFinished { sound: 4, notify: 22 },
        Input::SoundFinished { sound: 3, notify: 11 },
    );
    assert_eq!(notices, [(10, fade), (20, hum), (40, bell)]);
    assert_eq!(frames.len(), 40 * BLOCK);
    // The bell is 1000 on both sides, and the hum 512 on the left and -512 on the right.
    for (at, &frame) in frames.iter().enumerate() {
        let (bell, hum) = match at / (10 * BLOCK) {
            0 => (1000, (512.0 - 256.0 * at as f64 / 4410.0).round() as i16),
            // The hum has half our rate, so its last frame lies half way to silence.
            1 => (0, if at == 20 * BLOCK - 1 { 128 } else { 256 }),
            _ => (1000, 0),
        };
        assert!(frame[0].abs_diff(bell + hum) <= 1 && frame[1].abs_diff(bell - hum) <= 1, "{frame:?} at {at}");
    }
}

#[test]
fn a_z_machine_sound_has_its_volume_and_repeats_and_then_interrupts() {
    let Recording { frames, text, .. } = record("gallery.z5", "chime");
    assert!(frames == vec![[500, 500]; 20 * BLOCK]);
    assert!(text.contains("The bell has stopped."), "{text}");
}

#[test]
fn vorbis_and_a_module_have_their_pitch_and_length() {
    for (command, sound, hundredths, pitch) in [("vorbis", 5, 10, 600..900), ("tune", 6, 128, 250..270)] {
        let Recording { frames, notices, .. } = record("gallery.ulx", command);
        assert_eq!(notices, [(hundredths, Input::SoundFinished { sound, notify: 1 })]);
        assert!(pitch.contains(&pitch_of(&frames)), "{command} is at {} Hz", pitch_of(&frames));
    }
}

#[test]
fn a_damaged_sound_is_a_short_silence_that_ends() {
    let Recording { frames, notices, .. } = record("gallery.ulx", "cracked");
    assert_eq!(notices, [(25, Input::SoundFinished { sound: 7, notify: 1 })]);
    assert!(frames.iter().all(|&frame| frame == [0, 0]));
}

#[test]
fn the_links_of_a_chained_vorbis_file_play_in_turn() {
    let (mut reader, mut second) = (ogg::PacketReader::new(Cursor::new(vorbis())), ogg::PacketWriter::new(Vec::new()));
    while let Some(packet) = reader.read_packet().unwrap() {
        let frames = packet.absgp_page();
        second.write_packet(packet.data.into(), 2, ogg::PacketWriteEndInfo::EndPage, frames).unwrap();
    }
    let mut mixer = mixer_with(b"OGGV", &[vorbis(), second.into_inner()].concat(), 1);
    let mut frames = [[0; 2]; 20 * BLOCK];
    mixer.mix(&mut frames);
    assert!(mixer.is_idle() && frames[..10 * BLOCK] == frames[10 * BLOCK..] && pitch_of(&frames) > 600);
}

#[test]
fn sounds_that_together_would_pass_the_limit_on_memory_are_silent() {
    // Each of three channels may repeat the loops of the others, as far as can be told before it is unrolled.
    let mut file = tune();
    file[950] = 3;
    (1..4).for_each(|channel| file[1084 + 20 * channel + 2..][..2].copy_from_slice(&[0x0E, 0x6F]));
    let [one, many] = [1, 3].map(|channels| {
        let mut frames = [[0; 2]; BLOCK];
        mixer_with(b"MOD ", &file, channels).mix(&mut frames);
        frames
    });
    assert!(pitch_of(&one) > 0 && one == many);
}

/// A mixer that has begun to play `file` on so many channels.
fn mixer_with(kind: &[u8; 4], file: &[u8], channels: u32) -> Mixer {
    let (_, update) = play(gallery("gallery.ulx"), "tune");
    let order = update.channels.unwrap().into_iter().find(|channel| !channel.ops.is_empty()).unwrap();
    let mut orders = vec![order; channels as usize];
    (1..).zip(&mut orders).for_each(|(id, order)| order.id = throck_glk::ChannelId::new(id).unwrap());
    let mut mixer = Mixer::new(Some(Blorb::parse(blorb::write(&[(b"Snd ", 6, kind, file)], &[])).unwrap().into()));
    mixer.obey(&orders);
    mixer
}
