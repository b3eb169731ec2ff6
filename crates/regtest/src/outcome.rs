//! What became of a test.

use std::sync::Arc;
use std::time::Duration;

use crate::error::Location;
use crate::review::Revision;

/// One thing that went wrong. Its text may hold any character.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The check or the command.
    pub at: Location,
    /// What went wrong, in one line.
    pub message: String,
    /// Any number of lines that show it.
    pub detail: String,
}

/// The result of one test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Its name in its script, or the name of its transcript's file.
    pub name: String,
    /// Where it starts.
    pub at: Location,
    /// Empty if it passed.
    pub failures: Vec<Failure>,
    /// What is amiss, and does not fail it. Without `strict`, run-time problems are here.
    pub warnings: Vec<Failure>,
    /// The game, if [`Settings::verbose`](crate::Settings::verbose) asked for it.
    pub transcript: String,
    /// Whether its file was rewritten.
    pub is_blessed: bool,
    /// Lines that show what blessing changed.
    pub blessing: String,
    /// The time that it took. A turn that several tests share is divided between them.
    pub time: Duration,
    /// For each failure, how long the transcript was by then.
    pub(crate) failure_offsets: Vec<usize>,
    /// Changes that await review.
    pub(crate) revision: Option<Arc<Revision>>,
}

impl Outcome {
    pub(crate) fn new(name: &str, at: &Location) -> Outcome {
        Outcome {
            name: name.to_owned(),
            at: at.clone(),
            failures: Vec::new(),
            transcript: String::new(),
            is_blessed: false,
            time: Duration::ZERO,
            failure_offsets: Vec::new(),
            warnings: Vec::new(),
            blessing: String::new(),
            revision: None,
        }
    }

    pub(crate) fn fail(&mut self, failure: Failure) {
        self.failures.push(failure);
        self.failure_offsets.push(self.transcript.len());
    }

    /// For a failure that is known only at the end, and explains those before it.
    pub(crate) fn fail_first(&mut self, failure: Failure) {
        self.failures.insert(0, failure);
        self.failure_offsets.insert(0, self.failure_offsets.first().copied().unwrap_or(self.transcript.len()));
    }

    /// Whether nothing went wrong, and no change awaits review.
    pub fn has_passed(&self) -> bool {
        self.failures.is_empty() && self.revision.is_none()
    }
}
