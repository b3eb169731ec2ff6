//! Following a game from outside, whichever front end is playing it.

use std::fmt::Debug;

use super::Session;
use crate::protocol::Input;

/// Hears of all that decides the course of a game. A recorder is one.
pub trait Observer: Debug + Send {
    /// The session has accepted `input`.
    fn sent(&mut self, _input: &Input) {}
    /// A run has ended with the story waiting, ended or failed.
    fn stopped(&mut self, _session: &Session) {}
    /// A snapshot or a save has been restored from outside the story.
    fn restored(&mut self, _session: &Session) {}
}

impl Session {
    /// Tells `observer` of what happens from now on, in place of any other. A fork has none.
    pub fn observe(&mut self, observer: Box<dyn Observer>) {
        self.observer = Some(observer);
    }

    pub(super) fn tell(&mut self, news: impl FnOnce(&mut dyn Observer, &Session)) {
        if let Some(mut observer) = self.observer.take() {
            news(&mut *observer, self);
            self.observer = Some(observer);
        }
    }
}
