//! Making a noise: a thread mixes, and gives the samples to whichever of the system's players works, or else to
//! its sound library.

use std::io::{self, Write};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use throck_formats::blorb::Blorb;
use throck_glk::protocol::Channel;

#[cfg(target_os = "linux")]
use super::alsa::Device;
#[cfg(any(windows, target_os = "macos"))]
use super::cpal_device::Device;
use super::{Mixer, RATE, duration_of};

/// Commands that play signed 16-bit little-endian stereo at [`RATE`] from their input, in the order that they are tried.
const PLAYERS: [&str; 5] = [
    "pacat --playback --raw --format=s16le --rate=44100 --channels=2 --latency-msec=60 --client-name=throck",
    "pw-cat --playback --raw --format=s16 --rate=44100 --channels=2 -",
    // Older versions have no --raw, and take their input to be so.
    "pw-cat --playback --format=s16 --rate=44100 --channels=2 -",
    "aplay -q -t raw -f S16_LE -r 44100 -c 2 --buffer-time=80000",
    "play -q --buffer 4096 -t raw -e signed-integer -b 16 -L -r 44100 -c 2 -",
];
/// The frames that are mixed at once.
const BLOCK: usize = RATE as usize / 50;
/// How far the mixing runs ahead of the clock. More would delay each new sound, and less would leave gaps.
const LEAD: Duration = Duration::from_millis(120);
/// A player starts only once its buffer is full, so this much silence pushes out the end of a sound.
const TRAILING_BLOCKS: u32 = 25;

/// Takes mixed frames, and says whether it could.
type Sink = Box<dyn FnMut(&[[i16; 2]]) -> bool>;

/// The ways to be heard, each opened only when those before it have failed.
#[allow(clippy::let_and_return, reason = "some builds add to it first")]
fn sinks() -> impl Iterator<Item = Sink> {
    let pipes = PLAYERS.iter().filter_map(|command| Pipe::open(command).ok());
    let sinks = pipes.map(|mut pipe| Box::new(move |frames: &[[i16; 2]]| pipe.write(frames)) as Sink);
    #[cfg(any(windows, target_os = "macos", target_os = "linux"))]
    let sinks = sinks.chain(
        std::iter::once_with(Device::open)
            .flatten()
            .map(|mut device| Box::new(move |frames: &[[i16; 2]]| device.write(frames)) as Sink),
    );
    sinks
}

/// A running player.
struct Pipe(Child);

impl Pipe {
    fn open(command: &str) -> io::Result<Pipe> {
        let mut words = command.split(' ');
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map(Pipe)
    }

    fn write(&mut self, frames: &[[i16; 2]]) -> bool {
        let bytes: Vec<u8> = frames.as_flattened().iter().flat_map(|sample| sample.to_le_bytes()).collect();
        self.0.stdin.as_mut().is_some_and(|input| input.write_all(&bytes).is_ok())
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// Starts the thread, which ends when the sender is dropped or no player is left to try.
pub(super) fn start(blorb: Option<Arc<Blorb>>) -> Sender<Vec<Channel>> {
    let (sender, orders) = channel();
    if let Err(error) = std::thread::Builder::new().name("sound".into()).spawn(move || run(Mixer::new(blorb), &orders))
    {
        log::warn!("sound will not be heard: {error}");
    }
    sender
}

fn run(mut mixer: Mixer, orders: &Receiver<Vec<Channel>>) {
    let mut players = sinks();
    let (mut player, mut mixed_until, mut idle_blocks) = (None::<Sink>, Instant::now(), TRAILING_BLOCKS);
    loop {
        let rest = mixed_until.saturating_duration_since(Instant::now() + LEAD);
        match orders.recv_timeout(if idle_blocks < TRAILING_BLOCKS { rest } else { Duration::MAX }) {
            Ok(channels) => mixer.obey(&channels),
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {
                let mut block = [[0; 2]; BLOCK];
                mixer.mix(&mut block);
                // A player that finds no device exits, and then writing to it fails.
                while !player.as_mut().is_some_and(|player| player(&block)) {
                    let Some(next) = players.next() else {
                        return log::warn!("sound will not be heard: no player and no sound library works");
                    };
                    player = Some(next);
                }
                mixed_until = mixed_until.max(Instant::now()) + duration_of(BLOCK as u64);
                idle_blocks += 1;
            }
        }
        if !mixer.is_idle() {
            idle_blocks = 0;
        }
    }
}
