//! Playing through the sound library of Windows or macOS.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{FromSample, SampleFormat, SizedSample, StreamConfig};

use super::RATE;

/// The most frames that wait for a device that has fallen behind. Older ones are dropped.
const MAX_QUEUED: usize = RATE as usize / 2;

#[derive(Default)]
struct Queue {
    frames: VecDeque<[i16; 2]>,
    /// How far the device is from the first frame to the second.
    phase: f32,
    has_failed: bool,
}

impl Queue {
    /// The next frame for a device that takes `step` of ours for each of its own. With none ready, silence.
    fn next(&mut self, step: f32) -> [f32; 2] {
        let (Some(&one), Some(&other)) = (self.frames.front(), self.frames.get(1)) else { return [0.0; 2] };
        let mix = |side: usize| f32::from(one[side]) * (1.0 - self.phase) + f32::from(other[side]) * self.phase;
        let frame = [mix(0) / 32768.0, mix(1) / 32768.0];
        self.phase += step;
        self.frames.drain(..(self.phase as usize).min(self.frames.len()));
        self.phase = self.phase.fract();
        frame
    }
}

/// The default output, at whatever rate and in whatever format it likes.
pub(super) struct Device {
    queue: Arc<Mutex<Queue>>,
    _stream: cpal::Stream,
}

fn start<T: SizedSample + FromSample<f32>>(device: &cpal::Device, config: StreamConfig) -> Option<Device> {
    let queue = Arc::new(Mutex::new(Queue::default()));
    let (source, failing) = (Arc::clone(&queue), Arc::clone(&queue));
    let (step, channels) = (RATE as f32 / config.sample_rate as f32, usize::from(config.channels).max(1));
    let fill = move |samples: &mut [T], _: &cpal::OutputCallbackInfo| {
        let Ok(mut queue) = source.lock() else { return };
        for frame in samples.chunks_mut(channels) {
            let [left, right] = queue.next(step);
            let sides = if channels == 1 { [(left + right) / 2.0; 2] } else { [left, right] };
            let values = sides.into_iter().chain(std::iter::repeat(0.0));
            frame.iter_mut().zip(values).for_each(|(sample, value)| *sample = T::from_sample(value));
        }
    };
    let complain = move |error: cpal::Error| {
        log::warn!("sound: {error}");
        if let (cpal::ErrorKind::DeviceNotAvailable, Ok(mut queue)) = (error.kind(), failing.lock()) {
            queue.has_failed = true;
        }
    };
    let stream = device.build_output_stream(config, fill, complain, None).ok()?;
    stream.play().ok().map(|()| Device { queue, _stream: stream })
}

impl Device {
    pub fn open() -> Option<Device> {
        let device = cpal::default_host().default_output_device()?;
        let config = device.default_output_config().ok()?;
        match config.sample_format() {
            SampleFormat::I16 => start::<i16>(&device, config.into()),
            SampleFormat::I32 => start::<i32>(&device, config.into()),
            _ => start::<f32>(&device, config.into()),
        }
    }

    /// Says whether the device is still there.
    pub fn write(&mut self, frames: &[[i16; 2]]) -> bool {
        let Ok(mut queue) = self.queue.lock() else { return false };
        queue.frames.extend(frames);
        let excess = queue.frames.len().saturating_sub(MAX_QUEUED);
        queue.frames.drain(..excess);
        !queue.has_failed
    }
}
