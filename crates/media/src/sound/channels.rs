//! What each channel is doing, and when the story is to be told. Time is counted in frames, and nothing is heard.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use throck_formats::blorb::Blorb;
use throck_glk::protocol::{self, Input, SoundOp};

use super::{MAX_DECODER_BYTES, RATE, decode, frames_in};

/// The silence that stands for a sound that cannot be played. A story that plays it again whenever it ends must not spin.
const SKIPPED_FRAMES: u64 = RATE as u64 / 4;

#[derive(Clone, Debug)]
pub(super) struct Play {
    pub sound: u32,
    /// The frames in one repeat, which is never 0.
    pub length: u64,
    /// The frames that have been played, in all repeats.
    pub position: u64,
    end: u64,
    notify: u32,
}

#[derive(Clone, Debug)]
struct Fade {
    target: f64,
    frames_left: u64,
    notify: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Channel {
    play: Option<Play>,
    is_paused: bool,
    volume: f64,
    fade: Option<Fade>,
}

impl Channel {
    const NEW: Channel = Channel { play: None, is_paused: false, volume: 1.0, fade: None };

    /// Whether it is playing or paused.
    pub fn has_sound(&self) -> bool {
        self.play.is_some()
    }

    pub fn playing(&self) -> Option<&Play> {
        self.play.as_ref().filter(|_| !self.is_paused)
    }

    pub fn volume_after(&self, frames: u64) -> f64 {
        match &self.fade {
            Some(fade) if frames >= fade.frames_left => fade.target,
            Some(fade) => self.volume + (fade.target - self.volume) * frames as f64 / fade.frames_left as f64,
            None => self.volume,
        }
    }

    /// The frames until its sound ends and until its fade does, each with its `notify`.
    fn endings(&self) -> impl Iterator<Item = (u64, u32)> {
        let sound = self.playing().map(|play| (play.end - play.position, play.notify));
        sound.into_iter().chain(self.fade.as_ref().map(|fade| (fade.frames_left, fade.notify)))
    }

    /// `frames` must not reach past any of its endings.
    fn pass(&mut self, frames: u64, notices: &mut Vec<Input>) {
        self.volume = self.volume_after(frames);
        self.fade.iter_mut().for_each(|fade| fade.frames_left -= frames);
        self.play.iter_mut().filter(|_| !self.is_paused).for_each(|play| play.position += frames);
        if let Some(Fade { notify: notify @ 1.., .. }) = self.fade.take_if(|fade| fade.frames_left == 0) {
            notices.push(Input::VolumeFinished { notify });
        }
        if let Some(Play { sound, notify: notify @ 1.., .. }) = self.play.take_if(|play| play.position == play.end) {
            notices.push(Input::SoundFinished { sound, notify });
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Channels {
    pub blorb: Option<Arc<Blorb>>,
    pub by_id: BTreeMap<u32, Channel>,
    lengths: BTreeMap<u32, u64>,
    /// What has fallen due, oldest first.
    pub notices: Vec<Input>,
}

impl Channels {
    pub fn new(blorb: Option<Arc<Blorb>>) -> Channels {
        Channels { blorb, ..Channels::default() }
    }

    pub fn obey(&mut self, orders: &[protocol::Channel]) {
        let mut old = std::mem::take(&mut self.by_id);
        for order in orders {
            let mut channel = old.remove(&order.id.0).unwrap_or(Channel::NEW);
            for operation in &order.ops {
                self.operate(&mut channel, operation);
                channel.pass(0, &mut self.notices);
            }
            self.by_id.insert(order.id.0, channel);
        }
    }

    fn operate(&mut self, channel: &mut Channel, operation: &SoundOp) {
        match *operation {
            SoundOp::Play { sound, repeats, notify } => {
                let length = self.length_of(sound);
                let end = if repeats == u32::MAX { u64::MAX } else { length.saturating_mul(repeats.into()) };
                channel.play = Some(Play { sound, length, position: 0, end, notify });
            }
            SoundOp::Stop => channel.play = None,
            SoundOp::Pause => channel.is_paused = true,
            SoundOp::Unpause => channel.is_paused = false,
            SoundOp::Volume { volume, milliseconds, notify } => {
                let frames_left = frames_in(Duration::from_millis(milliseconds.into()));
                channel.fade = Some(Fade { target: volume, frames_left, notify });
            }
            _ => {}
        }
    }

    fn length_of(&mut self, sound: u32) -> u64 {
        *self.lengths.entry(sound).or_insert_with(|| {
            match decode::open(self.blorb.as_deref(), sound, MAX_DECODER_BYTES) {
                Ok(decoder) => decoder.length().max(1),
                Err(error) => {
                    log::warn!("skipping sound {sound}: {error}");
                    SKIPPED_FRAMES
                }
            }
        })
    }

    fn endings(&self) -> impl Iterator<Item = (u64, u32)> {
        self.by_id.values().flat_map(Channel::endings)
    }

    /// The frames until a sound or a fade ends, or `limit` if that is fewer.
    pub fn until_change(&self, limit: u64) -> u64 {
        self.endings().map(|(frames, _)| frames).fold(limit, u64::min)
    }

    /// The frames until there is something to tell the story.
    pub fn until_notice(&self) -> Option<u64> {
        let to_come = self.endings().filter(|&(_, notify)| notify != 0).map(|(frames, _)| frames);
        to_come.chain(self.notices.first().map(|_| 0)).min()
    }

    pub fn pass(&mut self, mut frames: u64) {
        while frames > 0 {
            let step = self.until_change(frames);
            self.by_id.values_mut().for_each(|channel| channel.pass(step, &mut self.notices));
            frames -= step;
        }
    }
}
