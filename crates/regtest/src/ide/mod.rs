//! The tests that an Inform 7 project already has: the threads of its Skein, and the `Test` scripts in its source.

mod skein;
mod test_scripts;

use std::path::Path;
use std::sync::Arc;

use fancy_regex::Regex;
use throck::plain::MAX_IDLE_TICKS;

use crate::discover::has_suffix;
use crate::error::{Error, Location};
use crate::game::{Game, Move, Wish};
use crate::golden::{self, Comparison};
use crate::outcome::{Failure, Outcome};
use crate::settings::Settings;
use crate::tree::Driver;

/// The rest of the banner's line changes with every build.
const BANNER_MASK: &str = r"Serial number \d+.*";
/// The answer to every file prompt, which neither kind of test records.
const FILE_NAME: &str = "throck-test-file";
/// The most knots that are reported for one thread.
const MAX_FAILURES: usize = 10;

/// A command, and the text that must follow it.
#[derive(Debug, Default)]
struct Knot {
    line: usize,
    command: String,
    /// Empty if it is not blessed.
    blessed: String,
    /// Whether the story was at its command prompt when the knot ended, so that any key within it went unrecorded.
    ends_at_prompt: bool,
}

/// One way through some knots, of which the first is the opening.
#[derive(Debug)]
pub(crate) struct Thread {
    pub name: String,
    pub at: Location,
    knots: Vec<Arc<Knot>>,
    /// The knots before this one are compared in an earlier thread.
    first_own: usize,
    /// Whether it has a command that only a build for testing knows.
    needs_test_build: bool,
    masks: Arc<[Regex]>,
}

/// Whether a file is a Skein or an Inform 7 source.
pub(crate) fn is_projects(path: &Path) -> bool {
    has_suffix(path, &["skein", "ni"])
}

impl Thread {
    pub(crate) fn all_in(file: &Arc<Path>, text: &str, settings: &Settings) -> Result<Vec<Thread>, Error> {
        let whole = Location { file: Arc::clone(file), line: 0 };
        let masks = settings.masks.iter().map(String::as_str).chain([BANNER_MASK, golden::INTERPRETER_MASK]);
        let masks: Arc<[Regex]> =
            masks.map(crate::pattern::compile).collect::<Result<_, _>>().map_err(|what| what.at(&whole))?;
        let thread = |name, knots: Vec<Arc<Knot>>| {
            let at = Location { line: knots.last().map_or(0, |last| last.line), ..whole.clone() };
            Thread { name, at, knots, first_own: 0, needs_test_build: false, masks: Arc::clone(&masks) }
        };
        let threads = match has_suffix(file, &["skein"]) {
            true => skein::threads(text, thread),
            false => test_scripts::threads(text, thread),
        };
        let mut threads = threads.map_err(|(line, what)| what.at(&Location { line, ..whole.clone() }))?;
        if !settings.patterns.is_empty() {
            threads.iter_mut().for_each(|thread| thread.first_own = 0);
        }
        Ok(threads)
    }

    pub(crate) fn commands(&self) -> impl Iterator<Item = &str> {
        self.knots.iter().skip(1).map(|knot| knot.command.as_str())
    }

    pub(crate) fn driver<'a>(&'a self, settings: &'a Settings) -> impl Driver + 'a {
        ThreadDriver { thread: self, settings, knot: 0, said: String::new(), unseen_moves: 0 }
    }
}

struct ThreadDriver<'a> {
    thread: &'a Thread,
    settings: &'a Settings,
    /// The one whose command was given last.
    knot: usize,
    /// What the story has printed since.
    said: String,
    unseen_moves: u32,
}

impl ThreadDriver<'_> {
    /// An input that has no knot, if one is due. Some of Inform's applications record keys, and some do not.
    fn unseen_move(&self, game: &Game) -> Option<Move> {
        let (knot, next) = (&self.thread.knots[self.knot], self.thread.knots.get(self.knot + 1));
        let is_recorded = !knot.ends_at_prompt && next.is_none_or(|next| golden::is_key(&next.command));
        match game.wish() {
            None => game.is_idling().then_some(Move::Wait),
            Some(Wish::FileName) => Some(Move::Type(FILE_NAME.into())),
            Some(Wish::Key) => (!is_recorded).then(|| Move::Type("space".into())),
            Some(Wish::Line) => None,
        }
    }

    fn compare(&self, outcome: &mut Outcome) {
        let (blessed, comparison) = (&self.thread.knots[self.knot].blessed, Comparison::of_words(&self.thread.masks));
        let [blessed, said] = [blessed, &self.said].map(|text| text.trim_end().trim_end_matches('>'));
        let is_due = self.knot >= self.thread.first_own && outcome.failures.len() <= MAX_FAILURES;
        if is_due && !self.thread.knots[self.knot].blessed.is_empty() && !comparison.same(blessed, said) {
            let (at, cause) = self.last_input();
            let (message, detail) = match outcome.failures.len() {
                MAX_FAILURES => (format!("more knots differ from {cause} on, and are not listed"), String::new()),
                _ => (format!("the text differs from the blessed text after {cause}"), comparison.diff(blessed, said)),
            };
            outcome.fail(Failure { at, message, detail });
        }
    }
}

impl Driver for ThreadDriver<'_> {
    fn respond(&mut self, game: &Game, outcome: &mut Outcome) -> Option<Move> {
        self.said += &game.text;
        if self.settings.verbose > 0 {
            outcome.transcript += &game.text;
        }
        if let Some(next) = self.unseen_move(game).filter(|_| self.unseen_moves < MAX_IDLE_TICKS) {
            self.unseen_moves += 1;
            return Some(next);
        }
        let knows_test_verbs = || game.session.world().dictionary().iter().any(|word| word.text == "purloin");
        if self.knot == 0 && self.thread.needs_test_build && !knows_test_verbs() {
            let message = "not run: a script with \"in\" or \"holding\" needs a build that is not for release".into();
            outcome.warnings.push(Failure { at: self.thread.at.clone(), message, detail: String::new() });
            return None;
        }
        self.compare(outcome);
        let next = self.thread.knots.get(self.knot + 1).filter(|_| self.settings.vital == 0 || outcome.has_passed())?;
        if game.wish().is_none() {
            let failure = self.failure_here(format!("the story has ended, and does not take `{}`", next.command));
            let has_blessed = self.thread.knots[self.knot + 1..].iter().any(|knot| !knot.blessed.is_empty());
            if has_blessed {
                outcome.fail(failure)
            } else {
                outcome.warnings.push(failure)
            }
            return None;
        }
        (self.knot, self.said, self.unseen_moves) = (self.knot + 1, String::new(), 0);
        if self.settings.verbose > 0 {
            outcome.transcript += &format!("{}\n", next.command);
        }
        Some(Move::Type(next.command.clone()))
    }

    fn last_input(&self) -> (Location, String) {
        let knot = &self.thread.knots[self.knot];
        let cause = if self.knot == 0 { "the start".into() } else { format!("`>{}`", knot.command) };
        (Location { line: knot.line, ..self.thread.at.clone() }, cause)
    }
}
