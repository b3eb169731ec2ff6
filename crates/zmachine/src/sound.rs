//! `@sound_effect` (§9), on two Glk channels: one for samples and one for music.

use serde::{Deserialize, Serialize};
use throck_formats::blorb::SoundFormat;
use throck_glk::{ChannelId, FULL_VOLUME, Glk, gestalt};

use crate::Story;
use crate::services::Arguments;

/// Sounds 1 and 2 are bleeps, which Glk cannot make.
const FIRST_SOUND: u16 = 3;
const LOUDEST: u8 = 8;
const FOR_EVER: u8 = 255;

const PREPARE: u16 = 1;
const START: u16 = 2;
const STOP: u16 = 3;
const FINISH_WITH: u16 = 4;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Playing {
    sound: u16,
    /// To call when it ends, or 0.
    routine: u16,
    /// Tells its end from that of an earlier sound, whose event may still be on its way.
    notify: u32,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Channel {
    id: Option<ChannelId>,
    playing: Option<Playing>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sounds {
    channels: [Channel; 2],
    started: u32,
}

impl Sounds {
    pub(crate) fn effect(&mut self, glk: &mut dyn Glk, story: &Story, arguments: Arguments) {
        let [sound, effect, ..] = arguments.values;
        if glk.gestalt(gestalt::SOUND, 0) == 0 {
            return;
        }
        match (sound, effect) {
            (0, STOP | FINISH_WITH) => self.stop_all(glk),
            (..FIRST_SOUND, _) => {}
            (_, PREPARE) => glk.sound_load_hint(sound.into(), true),
            (_, START) => self.start(glk, story, arguments),
            (_, STOP) => self.stop(glk, |playing| playing == sound),
            (_, FINISH_WITH) => {
                self.stop(glk, |playing| playing == sound);
                glk.sound_load_hint(sound.into(), false);
            }
            _ => {}
        }
    }

    fn start(&mut self, glk: &mut dyn Glk, story: &Story, arguments: Arguments) {
        let (sound, blorb) = (arguments.values[0], story.blorb.as_ref());
        let [repeats, volume] = arguments.get(2).unwrap_or(LOUDEST.into()).to_be_bytes();
        // Before version 5 it is the Blorb that says what repeats.
        let endless = match story.version {
            5.. => repeats == FOR_EVER,
            _ => blorb.is_some_and(|blorb| blorb.loops(sound.into())),
        };
        let repeats = if endless { u32::MAX } else { repeats.max(1).into() };
        let format = blorb.and_then(|blorb| blorb.sound(sound.into())).map(|sound| sound.format);
        let is_music = format.is_some_and(|format| format != SoundFormat::Aiff);

        let channel = &mut self.channels[usize::from(is_music)];
        channel.id = channel.id.or_else(|| glk.schannel_create(0, FULL_VOLUME));
        let Some(id) = channel.id else { return };
        self.started = self.started.wrapping_add(1).max(1);
        let routine = if story.version >= 5 { arguments.values[3] } else { 0 };
        glk.schannel_set_volume(id, FULL_VOLUME / u32::from(LOUDEST) * u32::from(volume.clamp(1, LOUDEST)), 0, 0);
        let plays = glk.schannel_play(id, sound.into(), repeats, self.started);
        channel.playing = plays.then_some(Playing { sound, routine, notify: self.started });
    }

    fn stop(&mut self, glk: &mut dyn Glk, chosen: impl Fn(u16) -> bool) {
        for channel in &mut self.channels {
            if let (Some(id), Some(_)) = (channel.id, channel.playing.take_if(|playing| chosen(playing.sound))) {
                glk.schannel_stop(id);
            }
        }
    }

    pub(crate) fn stop_all(&mut self, glk: &mut dyn Glk) {
        self.stop(glk, |_| true);
    }

    pub(crate) fn may_interrupt(&self) -> bool {
        self.channels.iter().filter_map(|channel| channel.playing).any(|playing| playing.routine != 0)
    }

    /// Notes that a sound has ended, and gives the routine to call, or 0.
    pub(crate) fn ended(&mut self, notify: u32) -> u16 {
        let mut channels = self.channels.iter_mut();
        let ended = channels.find_map(|channel| channel.playing.take_if(|playing| playing.notify == notify));
        ended.map_or(0, |playing| playing.routine)
    }
}
