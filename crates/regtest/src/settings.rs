//! The choices that a run is made with.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

/// The seed of a test that names none, so that every run and every shard sees the same game.
pub const DEFAULT_SEED: u32 = 1;
/// How long a turn may take by default.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// The kind of interpreter that a RegTest script expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Lines in and text out: no windows, and no echo of the command.
    Cheap,
    /// RemGlk: every window and every kind of input.
    Rem,
}

/// One part of a suite that is split over machines. It is parsed from `I/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// Counts from 1.
    pub(crate) number: usize,
    pub(crate) count: usize,
}

/// Why text is not a [`Shard`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected I/N with I from 1 to N, such as 2/4")]
pub struct BadShard;

impl FromStr for Shard {
    type Err = BadShard;

    fn from_str(text: &str) -> Result<Shard, BadShard> {
        let (number, count) = text.split_once('/').ok_or(BadShard)?;
        let (number, count) = number.parse::<u32>().ok().zip(count.parse::<u32>().ok()).ok_or(BadShard)?;
        (1..=count)
            .contains(&number)
            .then_some(Shard { number: number as usize, count: count as usize })
            .ok_or(BadShard)
    }
}

/// How a [`Suite`](crate::Suite) is loaded and run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How stories run. A seed here overrides those in the files, and `strict` also makes a run-time problem a failure.
    pub machine: throck::Options,
    /// Replaces the story that each file names. As in RegTest, a test that names its own keeps it.
    pub story: Option<PathBuf>,
    /// The stories' debug file, if it does not lie beside them.
    pub debug_file: Option<PathBuf>,
    /// The stories' pictures and sounds, in place of any that they have.
    pub blorb: Option<PathBuf>,
    /// Replaces each script's `** interpreter:`. It is not run.
    pub interpreter: Option<String>,
    /// Replaces each script's `** remformat:`.
    pub format: Option<Format>,
    /// Names or wildcards that select tests. With none, all run but those that start with `-` or `_`.
    pub patterns: Vec<String>,
    /// Commands that every test of a script starts with, after the script's own.
    pub precommands: Vec<String>,
    /// Python files with check classes for every script.
    pub check_classes: Vec<PathBuf>,
    /// Whether a script's `** checkclass:` line may run Python.
    pub allow_python: bool,
    /// Regular expressions for text that is not compared, in every transcript.
    pub masks: Vec<String>,
    /// Whether to rewrite each transcript with what the story prints now.
    pub bless: bool,
    /// Whether to keep each transcript's changes for [`Report::review`](crate::Report::review), in place of failing.
    pub review: bool,
    /// 1 ends a test at its first failure, and 2 ends the run there.
    pub vital: u8,
    /// 1 keeps each test's text in its outcome, and 2 keeps a script's updates as JSON instead.
    pub verbose: u8,
    /// Whether to examine the Flex heap after every turn.
    pub check_heap: bool,
    /// Whether to note which routines run. Each story needs its debug file, and runs on the slowest engine.
    pub coverage: bool,
    /// How long one turn may take; by default [`DEFAULT_TIMEOUT`], or ten times that on the slowest engine.
    pub timeout: Option<Duration>,
    /// How many threads play; by default, one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// The part of the suite to run.
    pub shard: Option<Shard>,
}

impl Settings {
    /// Whether transcripts may be rewritten.
    pub(crate) fn revises(&self) -> bool {
        self.bless || self.review
    }
}
