//! Regression tests for stories: RegTest 1.13 scripts, golden transcripts and an Inform 7 project's own tests,
//! played in one process.
//!
//! [`Suite::load`] reads the files, and [`Suite::run`] plays them and gives a [`Report`].

mod case;
mod demands;
mod discover;
mod error;
mod files;
mod game;
mod golden;
mod ide;
mod outcome;
mod pattern;
mod record;
mod report;
mod review;
mod script;
mod settings;
mod suite;
mod tree;
mod watch;

pub use discover::is_test_path;
pub use error::{Error, Location, Malformed};
pub use outcome::{Failure, Outcome};
pub use record::{RecordError, Recording};
pub use report::{Console, Coverage, Report};
pub use settings::{BadShard, DEFAULT_SEED, DEFAULT_TIMEOUT, Format, Settings, Shard};
pub use suite::{Listener, Suite};
pub use watch::Watcher;
