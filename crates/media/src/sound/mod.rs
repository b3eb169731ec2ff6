//! Glk's sound channels (Glk 8).
//!
//! When a story hears that a sound or a fade has ended depends only on how long that is, and never on a device.
//! [`Jukebox`] follows the clock and can be heard, [`VirtualTime`] leaps from event to event, and [`Mixer`] gives samples.

#[cfg(target_os = "linux")]
mod alsa;
mod channels;
#[cfg(any(windows, target_os = "macos"))]
mod cpal_device;
mod decode;
mod jukebox;
mod mixer;
mod module;
mod output;
mod virtual_time;
mod vorbis;

use std::time::Duration;

pub use self::jukebox::Jukebox;
pub use self::mixer::Mixer;
pub use self::virtual_time::VirtualTime;

/// The frames in a second of mixed sound. A frame is a left sample and a right one.
pub const RATE: u32 = 44_100;

/// The memory for decoding all the sounds that are playing, as reckoned from their headers.
pub const MAX_DECODER_BYTES: u64 = 512 << 20;

const NANOSECONDS: u128 = 1_000_000_000;

/// Rounds down, where [`duration_of`] rounds up, so that waiting for some frames lets them all pass.
fn frames_in(time: Duration) -> u64 {
    (time.as_nanos() * u128::from(RATE) / NANOSECONDS) as u64
}

/// No more than five centuries, which can be added to an `Instant`.
fn duration_of(frames: u64) -> Duration {
    Duration::from_nanos((u128::from(frames) * NANOSECONDS).div_ceil(RATE.into()).try_into().unwrap_or(u64::MAX))
}
