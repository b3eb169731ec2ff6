//! Inform 7's run-time problems and Inform 6's programming errors, caught as the story begins to report them.

use std::fmt;

use super::Backtrace;
use super::replay::Replay;
use crate::Session;

/// How Inform 7's numbered problems begin.
const NUMBERED: &str = "Run-time problem";
/// What its heap says before it gives up.
const OUT_OF_MEMORY: [&str; 3] = ["Memory ran out", "Memory too fragmented", "Memory for "];
/// A longer message is cut.
const MAX_MESSAGE: usize = 400;

/// A mistake that the story itself has noticed. It prints as its message and its calls, on one line.
///
/// ```
/// # use throck::*;
/// let mut options = Options::default();
/// options.catch_problems = true;
/// let mut game = Session::new(&Story::open("../../story-tests/rules.inform")?, options)?;
/// game.command("ring")?;
/// let problem = &game.run_time_problems()[0];
/// assert!(problem.message.starts_with("Run-time problem P10"));
/// assert_eq!(problem.calls.culprit(), "the bell ringing rule (story.ni:9)");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunTimeProblem {
    /// What the story said, on one line and without its asterisks, wherever that text went.
    pub message: String,
    /// The calls that raised it.
    pub calls: Backtrace,
    /// An address in each of them, innermost first. Problems that have the same ones have the same cause.
    pub addresses: Vec<u32>,
}

impl RunTimeProblem {
    /// `report` is what the story prints from `announcement` on, if that could be seen.
    pub(crate) fn new(session: &Session, announcement: &str, report: &str) -> RunTimeProblem {
        let (announcement, addresses) = (announcement.trim(), session.call_sites());
        let line = report.find(announcement).map_or(announcement, |start| &report[start..]).lines().next();
        let line = line.unwrap_or_default().trim_matches(['*', '[', ']', ' ']);
        let message = crate::plain::printable(&line.chars().take(MAX_MESSAGE).collect::<String>());
        RunTimeProblem { message, calls: Backtrace::of(session.story(), &addresses), addresses }
    }

    /// Inform 7 often gives the details first, and then raises a numbered problem. The two are one.
    pub(crate) fn absorb(&mut self, next: &RunTimeProblem) -> bool {
        let is_same = next.is_numbered() && !self.is_numbered() && next.addresses.ends_with(&self.addresses[1..]);
        if is_same {
            self.message = format!("{} ({})", next.message, self.message);
        }
        is_same
    }

    fn is_numbered(&self) -> bool {
        self.message.starts_with(NUMBERED)
    }

    /// Whether Inform 7's heap has no room left.
    pub(crate) fn is_out_of_memory(&self) -> bool {
        OUT_OF_MEMORY.iter().any(|words| self.message.contains(words))
    }

    /// Whether Inform 7 may have put off its report. It does so with a problem that arises while it works out a text
    /// that is not being printed, and reports at the next prompt, where the calls say nothing of the cause.
    pub fn may_be_deferred(&self) -> bool {
        self.is_numbered() && self.calls.authors_part().is_none()
    }

    /// Finds the calls that raised a [deferred](RunTimeProblem::may_be_deferred) problem, by playing its turn again.
    /// `before` is the game with that turn's input given, and not yet run.
    pub fn trace(&mut self, before: &Session) {
        // Raising a problem always calls the routine that would report it.
        if let Some(addresses) = Replay::of(before).first_call_of(self.addresses[0]) {
            (self.calls, self.addresses) = (Backtrace::of(before.story(), &addresses), addresses);
        }
    }
}

impl fmt::Display for RunTimeProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", self.message.trim_end_matches('.'), self.calls)
    }
}
