//! AIFF, Ogg Vorbis and tracker modules, decoded as they play and brought to the mixer's rate.

use std::io::Cursor;

use aifc::{AifcReader, Sample};
use throck_formats::Bytes;
use throck_formats::blorb::{Blorb, SoundFormat};

use super::{RATE, module, vorbis};
use crate::{DecodeError, guarded};

/// The rates that a sound may be recorded at.
const RATES: std::ops::RangeInclusive<f64> = 100.0..=768_000.0;

/// Left and right, on the scale of 16 bits.
pub(super) type Frame = [f32; 2];

/// One playing of a sound. After its end, or damage, it gives silence.
pub(super) struct Decoder {
    frames: Box<dyn Iterator<Item = Frame> + Send>,
    rate: f64,
    /// At its own rate.
    frame_count: f64,
    /// Two of its frames, and how far from the first to the second the next mixed one lies.
    pair: [Frame; 2],
    phase: f64,
    /// About how many bytes it takes.
    pub cost: u64,
}

/// `room` is how many bytes its decoder may take.
pub(super) fn open(blorb: Option<&Blorb>, number: u32, room: u64) -> Result<Decoder, DecodeError> {
    let sound = blorb.and_then(|blorb| blorb.sound(number)).ok_or(DecodeError::Missing)?;
    guarded(|| match sound.format {
        SoundFormat::Aiff => aiff(sound.data),
        SoundFormat::Ogg => vorbis::open(sound.data, room),
        SoundFormat::Mod => module::open(&sound.data, room),
        _ => Err(DecodeError::Unsupported),
    })
}

pub(super) fn within(room: u64, cost: u64) -> Result<u64, DecodeError> {
    if cost <= room { Ok(cost) } else { Err(DecodeError::TooCostly) }
}

impl Decoder {
    pub fn new(
        frames: impl Iterator<Item = Frame> + Send + 'static,
        rate: f64,
        frame_count: f64,
        cost: u64,
    ) -> Result<Decoder, DecodeError> {
        if !RATES.contains(&rate) || frame_count < 1.0 {
            return Err(DecodeError::Damaged(format!("it has {frame_count} frames, at {rate} a second")));
        }
        Ok(Decoder { frames: Box::new(frames.fuse()), rate, frame_count, pair: Default::default(), phase: 2.0, cost })
    }

    /// In mixed frames.
    pub fn length(&self) -> u64 {
        (self.frame_count * f64::from(RATE) / self.rate).round() as u64
    }

    pub fn next_frame(&mut self) -> Frame {
        while self.phase >= 1.0 {
            self.pair = [self.pair[1], self.frames.next().unwrap_or_default()];
            self.phase -= 1.0;
        }
        let ([before, after], phase) = (self.pair, self.phase as f32);
        self.phase += self.rate / f64::from(RATE);
        [0, 1].map(|side| before[side] + (after[side] - before[side]) * phase)
    }
}

/// Of more than two channels, the first two are heard.
pub(super) fn stereo(mut samples: impl Iterator<Item = f32>) -> Option<Frame> {
    let left = samples.next()?;
    let right = samples.next().unwrap_or(left);
    samples.for_each(drop);
    Some([left, right])
}

fn level_of(sample: Sample) -> f32 {
    match sample {
        Sample::U8(level) => (f32::from(level) - 128.0) * 256.0,
        Sample::I8(level) => f32::from(level) * 256.0,
        Sample::I16(level) => level.into(),
        Sample::I24(level) => level as f32 / 256.0,
        Sample::I32(level) => level as f32 / 65_536.0,
        Sample::F32(level) => level * 32_768.0,
        Sample::F64(level) => level as f32 * 32_768.0,
    }
}

fn aiff(file: Bytes) -> Result<Decoder, DecodeError> {
    let mut reader = AifcReader::new(Cursor::new(file)).map_err(DecodeError::damaged)?;
    let info = reader.info();
    let (channels, samples) = (info.channels.max(1) as usize, info.sample_len.ok_or(DecodeError::Unsupported)?);
    let frames =
        std::iter::from_fn(move || stereo((0..channels).map_while(|_| reader.read_sample().ok()?).map(level_of)));
    Decoder::new(frames, info.sample_rate, (samples / channels as u64) as f64, 0)
}
