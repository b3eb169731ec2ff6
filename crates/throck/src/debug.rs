//! Inform's debug files, and what they and the story's own code can say about a fault.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use throck_inform::debug::{
    DebugFileError, DebugSymbols, MAX_DEBUG_FILE, Place, Routine, SourceLine, Statement, Variable,
};
use throck_inform::doctor::{BadBlock, Doctor, Patient};

use crate::{Error, Fault, Format, Session, Story};

/// A fault records this many calls, from the innermost.
const MAX_CALLS: usize = 64;
/// Its message names this many.
const CALLS_SHOWN: usize = 4;

/// Where a fault happened, in the author's terms. It prints as the end of the fault's message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Whereabouts {
    /// An address in each running routine, innermost first, with its name if that is known.
    pub calls: Vec<(u32, Option<Place>)>,
    /// A bad block value that one of Inform's routines among those was given.
    pub bad_block: Option<BadBlock>,
}

impl fmt::Display for Whereabouts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = self.calls.iter().enumerate().filter_map(|(depth, (_, place))| Some((depth, place.as_ref()?)));
        for (depth, place) in named.take(CALLS_SHOWN) {
            let link = match depth.checked_sub(1) {
                None => "in",
                Some(callee) if callee == 0 || self.calls[callee].1.is_some() => "called from",
                Some(_) => "under",
            };
            write!(f, ", {link} {place}")?;
        }
        self.bad_block.iter().try_for_each(|bad| write!(f, "; {bad}"))
    }
}

/// A story's symbols, which are looked for when they are first needed.
#[derive(Default)]
pub(crate) struct Symbols {
    candidates: Vec<PathBuf>,
    given: OnceLock<DebugSymbols>,
    found: OnceLock<Option<DebugSymbols>>,
}

impl Symbols {
    pub(crate) fn beside(story: &Path) -> Symbols {
        let mut suffixed = story.as_os_str().to_owned();
        suffixed.push(".dbg");
        let candidates = vec![suffixed.into(), story.with_extension("dbg"), story.with_file_name("gameinfo.dbg")];
        Symbols { candidates, ..Symbols::default() }
    }
}

impl Story {
    /// Takes the names of routines and lines from a debug file's bytes, in place of any beside the story.
    ///
    /// # Errors
    /// The file is damaged, or belongs to another build.
    pub fn use_debug_file(&self, file: &[u8]) -> Result<(), Error> {
        let symbols = DebugSymbols::parse(file, self.bytes())?;
        // Any file that was given before belongs to this same build.
        self.symbols().given.get_or_init(|| symbols);
        Ok(())
    }

    /// The symbols that were [given](Story::use_debug_file), or else those of a debug file that lies beside the story
    /// and belongs to it: for `story.ulx`, that is `story.ulx.dbg`, `story.dbg` or `gameinfo.dbg`.
    pub fn debug_symbols(&self) -> Option<&DebugSymbols> {
        let Symbols { candidates, given, found } = self.symbols();
        given.get().or_else(|| found.get_or_init(|| candidates.iter().find_map(|path| self.symbols_in(path))).as_ref())
    }

    fn symbols_in(&self, path: &Path) -> Option<DebugSymbols> {
        // Opening a pipe would block.
        let read = path.is_file().then(|| throck_formats::read_bounded(path, MAX_DEBUG_FILE))?;
        let ignore = |reason: &dyn fmt::Display| log::warn!("ignoring {path:?}: {reason}");
        let bytes = read.inspect_err(|error| ignore(error)).ok()?;
        DebugSymbols::parse(&bytes, self.bytes()).inspect_err(|error| ignore(error)).ok()
    }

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
        let story = self.story();
        // The Z-machine gives return addresses, which may be on the line after the call.
        let back = u32::from(story.format() == Format::ZCode);
        let callers = self.backtrace().into_iter().skip(1).map(|address| address.saturating_sub(back));
        let addresses = std::iter::once(fault.address).chain(callers);
        let calls: Vec<_> = addresses.take(MAX_CALLS).map(|address| (address, story.place(address))).collect();
        let named = calls.iter().zip(self.machine().first_locals());
        let named: Vec<_> =
            named.filter_map(|((_, place), local)| Some((place.as_ref()?.routine.as_str(), local?))).collect();
        let doctor = if named.is_empty() { None } else { Doctor::new(story.survey(), story.debug_symbols()) };
        let patient = Patient { memory: self.memory(), allocations: &self.machine().allocations() };
        let bad_block = doctor.and_then(|doctor| BadBlock::find(doctor.facts(), patient, named));
        *fault.whereabouts = Whereabouts { calls, bad_block };
    }
}
