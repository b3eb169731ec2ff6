//! Answering an event a little at a time, for a host with one thread.

use super::events::parse;
use super::{NoUpdate, Server};
use crate::{Session, Stop};

/// How far a server has got with an event. Each reply is as [`Server::answer`] would give it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// The turn is not over. Call [`Server::run_for`].
    Busy,
    /// The turn's update.
    Answered(&'a [u8]),
    /// The error for an event that was not acceptable, and changed nothing.
    Refused(&'a [u8]),
    /// The error of a story that has failed.
    Failed(&'a [u8]),
}

impl Server {
    /// Takes an event, and leaves its turn to [`run_for`](Server::run_for).
    ///
    /// ```
    /// # use throck::{*, remglk::*};
    /// # let game = Session::new(&Story::open("../../story-tests/lamp.ulx")?, Options::default())?;
    /// let mut server = Server::new(game, Settings::default());
    /// let mut progress = server.begin(br#"{"type": "init", "gen": 0, "metrics": {"width": 80, "height": 24}}"#);
    /// while progress == Progress::Busy {
    ///     progress = server.run_for(10);
    /// }
    /// assert!(matches!(progress, Progress::Answered(_)));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn begin(&mut self, event: &[u8]) -> Progress<'_> {
        match self.accept(parse(event)) {
            Ok(()) => Progress::Busy,
            Err(reason) => self.conclude(Some(reason)),
        }
    }

    /// Goes on with the turn that was [begun](Server::begin), with this much fuel.
    pub fn run_for(&mut self, fuel: u64) -> Progress<'_> {
        let stop = if self.has_ended { Ok(Stop::Ended) } else { self.session.run_for(fuel) };
        match stop {
            Ok(Stop::OutOfFuel) => Progress::Busy,
            stop => self.conclude(stop.err().map(Into::into)),
        }
    }

    fn conclude(&mut self, reason: Option<NoUpdate>) -> Progress<'_> {
        let outcome = reason.map_or_else(|| self.finish_turn(), Err);
        let progress = match outcome {
            Ok(_) => Progress::Answered,
            Err(NoUpdate::Refused(_)) => Progress::Refused,
            Err(NoUpdate::Failed(_)) => Progress::Failed,
        };
        self.write_reply(outcome);
        progress(&self.reply)
    }

    /// The game, to change from outside. A story that had ended or failed is tried again.
    pub fn session_mut(&mut self) -> &mut Session {
        (self.has_ended, self.failure) = (false, None);
        &mut self.session
    }
}
