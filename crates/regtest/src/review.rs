//! Rewriting a transcript, whole or with only the turns that its author accepts.

use std::io::{self, BufRead, Write};
use std::sync::Arc;

use crate::discover::read_text;
use crate::error::Location;
use crate::files::replace_text;
use crate::golden::{Change, Upshot};
use crate::outcome::{Failure, Outcome};
use crate::report::{Report, visible};

const CHOICES: &str =
    "y accepts this turn, n rejects it, a accepts the rest of this file, and q rejects all that is left";

/// A transcript as it is, and as the story would now have it.
#[derive(Clone, Debug)]
pub(crate) struct Revision {
    /// The file as a whole.
    pub at: Location,
    pub old: String,
    pub new: String,
    pub changes: Vec<Change>,
}

impl Revision {
    /// Writes the new text, but for the `rejected` changes, which are in order.
    pub(crate) fn write(&self, rejected: &[&Change]) -> Result<(), Failure> {
        let failure = |message| Failure { at: self.at.clone(), message, detail: String::new() };
        if read_text(&self.at.file).is_ok_and(|now| now != self.old) {
            return Err(failure("not blessed: the file changed while the test ran".into()));
        }
        let mut text = self.new.clone();
        rejected.iter().rev().for_each(|change| text.replace_range(change.new.clone(), &self.old[change.old.clone()]));
        replace_text(&self.at.file, &format!("{}\n", text.trim_end()))
            .map_err(|error| failure(format!("cannot write the transcript: {error}")))
    }
}

struct Reviewer<R, W> {
    answers: R,
    out: W,
    has_quit: bool,
}

impl<R: BufRead, W: Write> Reviewer<R, W> {
    fn show(&mut self, text: &str) -> io::Result<()> {
        text.lines().try_for_each(|line| writeln!(self.out, "{}", visible(line)))
    }

    /// One of `y`, `n`, `a` and `q`. The end of the answers is `q`.
    fn ask(&mut self) -> io::Result<char> {
        loop {
            write!(self.out, "Accept? [y,n,a,q] ")?;
            self.out.flush()?;
            let mut line = String::new();
            self.answers.read_line(&mut line)?;
            match line.trim_start().chars().next().map(|letter| letter.to_ascii_lowercase()) {
                None if line.is_empty() => return writeln!(self.out).map(|()| 'q'),
                Some(answer @ ('y' | 'n' | 'a' | 'q')) => return Ok(answer),
                _ => self.show(CHOICES)?,
            }
        }
    }

    fn review(&mut self, revision: &Revision, outcome: &mut Outcome) -> io::Result<()> {
        let (count, mut rejected) = (revision.changes.len(), Vec::new());
        if !self.has_quit {
            self.show(&format!("\n{}\n{}", revision.at, Upshot::of(&revision.old, &revision.new).lines()))?;
        }
        for (number, change) in (1..).zip(&revision.changes) {
            if !self.has_quit {
                self.show(&format!("\n{}: after {} ({number} of {count})\n{}", change.at, change.cause, change.diff))?;
            }
            match if self.has_quit { 'q' } else { self.ask()? } {
                'y' => {}
                'a' => break,
                answer => {
                    self.has_quit = answer == 'q';
                    rejected.push(change);
                }
            }
        }
        if rejected.len() < count {
            match revision.write(&rejected) {
                Ok(()) => outcome.is_blessed = true,
                Err(failure) => outcome.fail(failure),
            }
        }
        if let Some(first) = rejected.first() {
            let message = format!("rejected: {} of {count} changed turns, from {}", rejected.len(), first.cause);
            outcome.fail(Failure { at: first.at.clone(), message, detail: String::new() });
        }
        let verdicts = outcome.failures.iter().map(|failure| format!("{}: {}\n", failure.at, failure.message));
        self.show(&verdicts.collect::<String>())
    }
}

impl Report {
    /// After a run with [`Settings::review`](crate::Settings::review), shows each changed turn on `out` and reads from
    /// `answers` whether to accept it. A transcript gets the turns that are accepted, and fails if any is not.
    ///
    /// # Errors
    /// The question cannot be put, or its answer read. The transcript in hand is left alone.
    pub fn review(&mut self, answers: impl BufRead, out: impl Write) -> io::Result<()> {
        let mut reviewer = Reviewer { answers, out, has_quit: false };
        for outcome in &mut self.outcomes {
            if let Some(revision) = outcome.revision.take() {
                reviewer.review(&revision, outcome).inspect_err(|_| outcome.revision = Some(Arc::clone(&revision)))?;
            }
        }
        Ok(())
    }
}
