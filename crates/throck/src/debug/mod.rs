//! A story's code in its author's terms: rules and lines, backtraces, run-time problems, and what has run.
//!
//! The names come from Inform's debug file and, for Inform 7, from the `auto.inf` and the source around it. Without
//! those, problems are still caught, and routines are known by their addresses.
//!
//! ```
//! use throck::debug::Trail;
//! use throck::{Options, Session, Story};
//!
//! let story = Story::open("../../story-tests/rules.inform")?;
//! let (mut options, trail) = (Options::default(), Trail::new(story.bytes().len()));
//! options.trail = Some(trail.clone());
//! let mut game = Session::new(&story, options)?;
//! game.command("wait")?;
//!
//! let has_fired = |name| story.definitions().all().iter().any(|rule| rule.name == name && rule.has_fired(&trail));
//! assert!(has_fired("the diary keeping rule") && !has_fired("the bell ringing rule"));
//! let before = game.discoveries();
//! game.command("ring")?;
//! assert!(has_fired("the bell ringing rule") && game.discoveries() > before);
//! # Ok::<(), throck::Error>(())
//! ```

mod backtrace;
mod files;
mod problems;
mod replay;

use std::fmt;

pub use backtrace::Backtrace;
pub(crate) use backtrace::{Frame, Hand};
pub(crate) use files::Symbols;
pub use files::story_in_project;
pub use problems::RunTimeProblem;
pub(crate) use replay::Replay;
pub use throck_inform::debug::{
    DebugFileError, DebugSymbols, Definition, DefinitionKind, Definitions, MAX_DEBUG_FILE, Origin, Place, Routine,
    SourceLine, Statement, Variable,
};
use throck_inform::doctor::{BadBlock, Doctor, Patient};
pub use throck_inform::watch::Trail;

use crate::{Fault, Session, Story};

/// [`Whereabouts::calls`] has this many, from the innermost.
const MAX_CALLS: usize = 64;

/// Where a fault happened, in the author's terms. It prints as the end of the fault's message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Whereabouts {
    /// An address in each of the innermost 64 routines, innermost first, with its name if that is known.
    pub calls: Vec<(u32, Option<Place>)>,
    /// All the calls, folded.
    pub backtrace: Backtrace,
    /// A bad block value that one of Inform's routines among those was given.
    pub bad_block: Option<BadBlock>,
}

impl fmt::Display for Whereabouts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.backtrace.is_telling() {
            write!(f, ", {}", self.backtrace)?;
        }
        self.bad_block.iter().try_for_each(|bad| write!(f, "; {bad}"))
    }
}

impl Story {
    /// The routine, and with a debug file the line, that holds a code address. Without one, only the routines of
    /// Inform's runtime that throck recognises have names.
    pub fn place(&self, address: u32) -> Option<Place> {
        match self.debug_symbols() {
            Some(symbols) => symbols.place(address),
            None => self.code().runtime().place(self.survey(), address),
        }
    }
}

impl Session {
    /// Adds its whereabouts to a fault that has just stopped this session.
    pub(crate) fn explain(&self, fault: &mut Fault) {
        let (story, mut sites) = (self.story(), self.call_sites());
        sites[0] = fault.address;
        let calls: Vec<_> = sites.iter().take(MAX_CALLS).map(|&address| (address, story.place(address))).collect();
        let named = calls.iter().zip(self.machine().first_locals());
        let named: Vec<_> =
            named.filter_map(|((_, place), local)| Some((place.as_ref()?.routine.as_str(), local?))).collect();
        let doctor = if named.is_empty() { None } else { Doctor::new(story.survey(), story.debug_symbols()) };
        let patient = Patient { memory: self.memory(), allocations: &self.machine().allocations() };
        let bad_block = doctor.and_then(|doctor| BadBlock::find(doctor.facts(), patient, named));
        *fault.whereabouts = Whereabouts { calls, backtrace: Backtrace::of(story, &sites), bad_block };
    }
}
