//! The first look at a story's world runs experiments, which may take seconds. Another thread does that, and the turns
//! that are played meanwhile wait for it.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use throck::Session;
use throck::world::map::Turn;

/// How long the first prompt waits, while the player reads the opening.
const PATIENCE: Duration = Duration::from_secs(1);
/// The most turns that wait. Each keeps a fork of the game.
const MAX_WAITING: usize = 200;

#[derive(Default)]
pub(super) struct Study {
    has_begun: bool,
    /// Disconnects when the thread is done.
    under_way: Option<Receiver<()>>,
    /// Each game as it stood, with its turn's command and earlier text.
    waiting: Vec<(Session, Option<String>, String)>,
}

fn turn_of(session: &Session, command: Option<String>, text: String) -> Turn {
    let mut turn = session.world().map_turn();
    (turn.command, turn.text) = (command, text + &turn.text);
    turn
}

impl Study {
    pub fn is_under_way(&self) -> bool {
        self.under_way.is_some()
    }

    pub fn is_done(&self) -> bool {
        self.has_begun && !self.is_under_way()
    }

    /// Starts the thread, unless that has been done. Says whether it has only now.
    fn begin(&mut self, session: &Session) -> bool {
        if std::mem::replace(&mut self.has_begun, true) {
            return false;
        }
        let (fork, (done, under_way)) = (session.fork(), channel());
        let study = move || drop((fork.world().map_turn(), done));
        self.under_way = std::thread::Builder::new().spawn(study).ok().map(|_| under_way);
        true
    }

    /// Adds a turn, and gives those that can now be mapped.
    pub fn add(&mut self, session: &Session, command: Option<String>, text: String) -> Vec<Turn> {
        let patience = if self.begin(session) { PATIENCE } else { Duration::ZERO };
        let mut turns = self.collect(patience);
        if self.is_under_way() {
            // The first turn that is kept then has no room before it, and so makes no false way.
            if self.waiting.len() >= MAX_WAITING {
                self.waiting.remove(0);
            }
            self.waiting.push((session.fork(), command, text));
        } else {
            turns.push(turn_of(session, command, text));
        }
        turns
    }

    /// The turns that have waited, if the thread is done within this time.
    pub fn collect(&mut self, patience: Duration) -> Vec<Turn> {
        self.under_way.take_if(|thread| thread.recv_timeout(patience) != Err(RecvTimeoutError::Timeout));
        let ready = if self.is_under_way() { 0 } else { self.waiting.len() };
        self.waiting.drain(..ready).map(|(session, command, text)| turn_of(&session, command, text)).collect()
    }

    /// The turns that wait no longer lead to the present.
    pub fn forget_turns(&mut self) {
        self.waiting.clear();
    }
}
