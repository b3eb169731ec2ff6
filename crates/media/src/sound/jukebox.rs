//! Sound in real time.

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Instant;

use throck_formats::blorb::Blorb;
use throck_glk::protocol::{Channel, Input, Update};

use super::channels::Channels;
use super::{duration_of, frames_in, output};

/// Plays a story's sounds, and times its notifications by the clock whether or not they can be heard.
#[derive(Debug)]
pub struct Jukebox {
    channels: Channels,
    started: Instant,
    /// The frames since `started` that the channels have been through.
    passed: u64,
    is_audible: bool,
    output: Option<Sender<Vec<Channel>>>,
}

impl Jukebox {
    /// A jukebox for the sounds in `blorb`. If it `is_audible`, the first sound starts a thread and a process.
    pub fn new(blorb: Option<Arc<Blorb>>, is_audible: bool) -> Jukebox {
        Jukebox { channels: Channels::new(blorb), started: Instant::now(), passed: 0, is_audible, output: None }
    }

    /// Does what `update` asks of its channels.
    pub fn take_in(&mut self, update: &Update) {
        let Some(orders) = &update.channels else { return };
        self.catch_up();
        if update.is_refresh {
            self.channels.notices.clear();
        }
        self.channels.obey(orders);
        if self.is_audible {
            // With no player the thread has gone, and that changes nothing here.
            _ = self.output.get_or_insert_with(|| output::start(self.channels.blorb.clone())).send(orders.clone());
        }
    }

    /// When there will next be something to tell the story.
    pub fn due(&self) -> Option<Instant> {
        self.started.checked_add(duration_of(self.passed.saturating_add(self.channels.until_notice()?)))
    }

    /// What the story is to be told by now, in order.
    pub fn take_notices(&mut self) -> Vec<Input> {
        self.catch_up();
        std::mem::take(&mut self.channels.notices)
    }

    fn catch_up(&mut self) {
        let now = frames_in(self.started.elapsed());
        self.channels.pass(now - std::mem::replace(&mut self.passed, now));
    }
}
