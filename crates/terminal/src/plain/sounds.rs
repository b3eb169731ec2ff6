//! Sound in plain mode: heard by a person, and otherwise only timed.

use std::time::Instant;

use throck::Session;
use throck::protocol::{Input, Update};
use throck_media::sound::{Jukebox, VirtualTime};

pub(super) enum Sounds {
    Real(Jukebox),
    /// Time passes only while the story waits for it, so that a script always has the same outcome.
    Virtual(VirtualTime),
}

impl Sounds {
    pub fn new(session: &Session, is_interactive: bool, is_heard: bool) -> Sounds {
        let blorb = session.story().blorb().cloned();
        if !is_interactive || !session.story().has_sounds() {
            return Sounds::Virtual(VirtualTime::new(blorb));
        }
        Sounds::Real(Jukebox::new(blorb, is_heard))
    }

    pub fn take_in(&mut self, update: &Update) {
        match self {
            Sounds::Real(jukebox) => jukebox.take_in(update),
            Sounds::Virtual(time) => time.take_in(update),
        }
    }

    /// When there will next be something to tell the story.
    pub fn due(&self) -> Option<Instant> {
        match self {
            Sounds::Real(jukebox) => jukebox.due(),
            Sounds::Virtual(time) => Instant::now().checked_add(time.until_notice()?),
        }
    }

    /// The notifications that come before the timer's next event, or else that event.
    pub fn next_events(&mut self, timer: Option<u32>) -> Vec<Input> {
        let jukebox = match self {
            Sounds::Real(jukebox) => jukebox,
            Sounds::Virtual(time) => return Vec::from_iter(time.next_event(timer)),
        };
        if let Some(due) = jukebox.due().filter(|_| timer.is_none()) {
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
        }
        let notices = jukebox.take_notices();
        if notices.is_empty() && timer.is_some() { vec![Input::Timer] } else { notices }
    }
}
