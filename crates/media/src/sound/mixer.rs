//! From channels to samples.

use std::collections::BTreeMap;
use std::sync::Arc;

use throck_formats::blorb::Blorb;
use throck_glk::protocol::{self, Input};

use super::MAX_DECODER_BYTES;
use super::channels::{Channel, Channels, Play};
use super::decode::{self, Decoder};
use crate::guarded;

/// Mixes a story's channels. Time passes only as frames are asked for.
pub struct Mixer {
    channels: Channels,
    /// By channel. One that is missing is silent until its sound starts again.
    decoders: BTreeMap<u32, Decoder>,
}

impl Mixer {
    /// A mixer for the sounds in `blorb`.
    pub fn new(blorb: Option<Arc<Blorb>>) -> Mixer {
        Mixer { channels: Channels::new(blorb), decoders: BTreeMap::new() }
    }

    /// Follows the [`channels`](protocol::Update::channels) of an update.
    pub fn obey(&mut self, channels: &[protocol::Channel]) {
        self.channels.obey(channels);
        self.drop_idle_decoders();
    }

    fn drop_idle_decoders(&mut self) {
        self.decoders.retain(|id, _| self.channels.by_id.get(id).is_some_and(Channel::has_sound));
    }

    /// Whether nothing will change until it is next told something.
    pub fn is_idle(&self) -> bool {
        self.channels.until_change(u64::MAX) == u64::MAX
            && self.channels.by_id.values().all(|it| it.playing().is_none())
    }

    /// Fills `out` with the next frames, at [`RATE`](super::RATE). Returns what the story is to be told, in order.
    pub fn mix(&mut self, out: &mut [[i16; 2]]) -> Vec<Input> {
        let mut sum = vec![[0.0; 2]; out.len()];
        let mut rest = &mut sum[..];
        while !rest.is_empty() {
            let (span, later) = rest.split_at_mut(self.channels.until_change(rest.len() as u64) as usize);
            for (&id, channel) in &self.channels.by_id {
                let Some(play) = channel.playing() else { continue };
                let (blorb, decoder) = (self.channels.blorb.as_deref(), self.decoders.remove(&id));
                let taken: u64 = self.decoders.values().map(|other| other.cost).sum();
                let open = || decode::open(blorb, play.sound, MAX_DECODER_BYTES - taken).ok();
                let decoder = guarded(|| Ok(add(span, channel, play, open, decoder)));
                self.decoders.extend(decoder.ok().flatten().map(|decoder| (id, decoder)));
            }
            self.channels.pass(span.len() as u64);
            self.drop_idle_decoders();
            rest = later;
        }
        // A cast clips what is too loud.
        out.iter_mut().zip(sum).for_each(|(out, sum)| *out = sum.map(|level| level.round() as i16));
        std::mem::take(&mut self.channels.notices)
    }
}

/// Adds one channel to `sum`, and returns the decoder to go on with.
fn add(
    sum: &mut [[f32; 2]],
    channel: &Channel,
    play: &Play,
    open: impl Fn() -> Option<Decoder>,
    mut decoder: Option<Decoder>,
) -> Option<Decoder> {
    for (index, [left, right]) in (0..).zip(sum) {
        if (play.position + index).is_multiple_of(play.length) {
            drop(decoder);
            decoder = open();
        }
        let (frame, volume) = (decoder.as_mut().map_or([0.0; 2], Decoder::next_frame), channel.volume_after(index));
        *left += frame[0] * volume as f32;
        *right += frame[1] * volume as f32;
    }
    decoder
}
