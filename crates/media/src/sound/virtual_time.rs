//! Sound and the timer for a story that nobody is listening to.

use std::sync::Arc;
use std::time::Duration;

use throck_formats::blorb::Blorb;
use throck_glk::protocol::{Input, Update};

use super::channels::Channels;
use super::{duration_of, frames_in};

/// Gives a story its timer events and sound notifications in the order that the clock would, without the waiting.
#[derive(Clone, Debug, Default)]
pub struct VirtualTime {
    channels: Channels,
    now: Duration,
    last_tick: Duration,
}

impl VirtualTime {
    /// Time for a story with the sounds in `blorb`.
    pub fn new(blorb: Option<Arc<Blorb>>) -> VirtualTime {
        VirtualTime { channels: Channels::new(blorb), ..VirtualTime::default() }
    }

    /// Follows what `update` does to the timer and the channels.
    pub fn take_in(&mut self, update: &Update) {
        if update.timer_restarted {
            self.last_tick = self.now;
        }
        update.channels.iter().for_each(|orders| self.channels.obey(orders));
    }

    /// How long it is until a sound or a fade has something to tell the story.
    pub fn until_notice(&self) -> Option<Duration> {
        let frame = frames_in(self.now).saturating_add(self.channels.until_notice()?);
        Some(duration_of(frame).saturating_sub(self.now))
    }

    /// Leaps to the next event, if one is to come. `timer` is the story's interval in milliseconds.
    pub fn next_event(&mut self, timer: Option<u32>) -> Option<Input> {
        let tick = timer.map(|interval| self.last_tick + Duration::from_millis(interval.into()));
        let notice = self.until_notice().map(|wait| self.now + wait);
        let then = tick.into_iter().chain(notice).min()?.max(self.now);
        self.channels.pass(frames_in(then) - frames_in(std::mem::replace(&mut self.now, then)));
        if !self.channels.notices.is_empty() {
            return Some(self.channels.notices.remove(0));
        }
        self.last_tick = then;
        tick.map(|_| Input::Timer)
    }
}
