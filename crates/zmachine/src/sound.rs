//! `@sound_effect` (§9), on two Glk channels: one for samples and one for music.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use throck_formats::blorb::SoundFormat;
use throck_glk::{ChannelId, FULL_VOLUME, Glk, gestalt};

use crate::Story;
use crate::services::Arguments;

/// Sounds 1 and 2 are bleeps, which Glk cannot make.
const FIRST_SOUND: u16 = 3;
const LOUDEST: u8 = 8;
const FOR_EVER: u8 = 255;
/// The most samples that wait for their turn. One more takes the place of the last.
const MAX_QUEUED: usize = 8;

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

const SAMPLES: usize = 0;
const MUSIC: usize = 1;

/// A sound as the story asked for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Cue {
    sound: u16,
    repeats: u32,
    volume: u8,
    routine: u16,
}

/// The Lurking Horror starts several samples in one turn, and counts on a slow machine to let each be heard. So a sample
/// waits until one that began in the same turn has played once (§9, remarks). Music is too long to be waited for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Queue {
    /// The sample that is playing, if it began since the story last waited.
    fresh: Option<Cue>,
    waiting: VecDeque<Cue>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sounds {
    channels: [Channel; 2],
    started: u32,
    /// A snapshot has this at its end.
    #[serde(skip)]
    pub(crate) queue: Queue,
}

impl Cue {
    /// As it is played when something has already cut it short, so that its routine is not called (§9.4.4).
    fn once(self) -> Cue {
        Cue { repeats: 1, routine: 0, ..self }
    }
}

impl Sounds {
    pub(crate) fn effect(&mut self, glk: &mut dyn Glk, story: &Story, arguments: Arguments) {
        let [sound, effect, ..] = arguments.values;
        if glk.gestalt(gestalt::SOUND, 0) == 0 {
            return;
        }
        match (sound, effect) {
            (0, STOP | FINISH_WITH) => self.stop(glk, |_| true),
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
        let routine = if story.version >= 5 { arguments.values[3] } else { 0 };
        let cue = Cue { sound, repeats, volume, routine };
        match (format, self.queue.fresh) {
            (Some(format), _) if format != SoundFormat::Aiff => _ = self.play(glk, MUSIC, cue),
            (None, Some(_)) => {}
            (_, Some(fresh)) if glk.gestalt(gestalt::SOUND_NOTIFY, 0) != 0 => {
                self.queue.waiting.truncate(MAX_QUEUED - 1);
                match self.queue.waiting.back_mut() {
                    Some(last) => *last = last.once(),
                    None if fresh != fresh.once() => _ = self.play(glk, SAMPLES, fresh.once()),
                    None => {}
                }
                self.queue.waiting.push_back(cue);
            }
            _ => self.queue = Queue { fresh: self.play(glk, SAMPLES, cue).then_some(cue), ..Queue::default() },
        }
    }

    /// Says whether the sound has begun.
    fn play(&mut self, glk: &mut dyn Glk, channel: usize, Cue { sound, repeats, volume, routine }: Cue) -> bool {
        let channel = &mut self.channels[channel];
        channel.id = channel.id.or_else(|| glk.schannel_create(0, FULL_VOLUME));
        let Some(id) = channel.id else { return false };
        self.started = self.started.wrapping_add(1).max(1);
        glk.schannel_set_volume(id, FULL_VOLUME / u32::from(LOUDEST) * u32::from(volume.clamp(1, LOUDEST)), 0, 0);
        let plays = glk.schannel_play(id, sound.into(), repeats, self.started);
        channel.playing = plays.then_some(Playing { sound, routine, notify: self.started });
        plays
    }

    fn play_next(&mut self, glk: &mut dyn Glk) {
        self.queue.fresh = None;
        while self.queue.waiting.pop_front().is_some_and(|cue| !self.play(glk, SAMPLES, cue)) {}
    }

    fn stop(&mut self, glk: &mut dyn Glk, chosen: impl Fn(u16) -> bool) {
        // In the turn that queued them, the story means to stop samples that it thinks have been heard.
        let is_too_soon = self.queue.fresh.is_some() && !self.queue.waiting.is_empty();
        if is_too_soon {
            self.queue.waiting.iter_mut().filter(|cue| chosen(cue.sound)).for_each(|cue| *cue = cue.once());
        } else {
            self.queue.waiting.retain(|cue| !chosen(cue.sound));
        }
        for channel in &mut self.channels[if is_too_soon { MUSIC } else { SAMPLES }..] {
            if let (Some(id), Some(_)) = (channel.id, channel.playing.take_if(|playing| chosen(playing.sound))) {
                glk.schannel_stop(id);
            }
        }
        if self.channels[SAMPLES].playing.is_none() {
            self.play_next(glk);
        }
    }

    pub(crate) fn stop_all(&mut self, glk: &mut dyn Glk) {
        self.queue = Queue::default();
        self.stop(glk, |_| true);
    }

    /// The story is reading, so time passes, and the next sample may cut in.
    pub(crate) fn end_turn(&mut self) {
        self.queue.fresh = None;
    }

    pub(crate) fn may_interrupt(&self) -> bool {
        self.channels.iter().filter_map(|channel| channel.playing).any(|playing| playing.routine != 0)
            || self.queue.waiting.iter().any(|cue| cue.routine != 0)
    }

    /// Notes that a sound has ended, and gives the routine to call, or 0.
    pub(crate) fn ended(&mut self, glk: &mut dyn Glk, notify: u32) -> u16 {
        let mut channels = self.channels.iter_mut();
        let ended = channels.find_map(|channel| channel.playing.take_if(|playing| playing.notify == notify));
        if self.channels[SAMPLES].playing.is_none() {
            self.play_next(glk);
        }
        ended.map_or(0, |playing| playing.routine)
    }
}
