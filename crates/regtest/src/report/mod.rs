//! The result of a run, for people and for machines.

mod console;
mod coverage;
pub(crate) mod junit;
mod sources;

use std::time::Duration;

pub use console::Console;
pub use coverage::Coverage;

use crate::outcome::{Failure, Outcome};

/// The result of a whole run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// Each test that ran, in the suite's order.
    pub outcomes: Vec<Outcome>,
    /// Which routines ran, if [`Settings::coverage`](crate::Settings::coverage) asked.
    pub coverage: Option<Coverage>,
    /// The time from start to end.
    pub time: Duration,
}

impl Report {
    /// Whether no test failed.
    pub fn has_passed(&self) -> bool {
        self.outcomes.iter().all(Outcome::has_passed)
    }

    /// The report in JUnit's XML, with a `testsuite` for each file.
    pub fn junit(&self) -> String {
        junit::document(self)
    }
}

/// `file:line: message`, and the detail below it. It has no control character but the newline.
fn describe(failure: &Failure) -> String {
    let heading = visible(&format!("{}: {}", failure.at, failure.message));
    let detail = failure.detail.lines().map(|line| format!("    {}\n", visible(line.trim_end())));
    format!("{heading}\n{}", detail.collect::<String>())
}

fn describe_warning(warning: &Failure) -> String {
    describe(&Failure { message: format!("warning: {}", warning.message), ..warning.clone() })
}

/// Spells out the characters that a terminal would obey or that XML forbids.
pub(crate) fn visible(line: &str) -> String {
    let is_unsafe = |c: char| (c.is_control() && c != '\t') || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    line.chars().map(|c| if is_unsafe(c) { c.escape_unicode().to_string() } else { c.into() }).collect()
}
