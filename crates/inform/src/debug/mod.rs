//! Debug symbols: the `gameinfo.dbg` that Inform 6.33 and later write with `-k`.

mod definitions;
mod generated;
mod holders;
pub(crate) mod records;
mod source_text;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;

use base64::Engine;
pub use definitions::{Definition, DefinitionKind, Definitions};
pub use generated::Origin;
pub use holders::{Holder, Holders};
use records::Element;
pub use source_text::SourceFile;

/// The largest debug file that is read, in bytes. The largest games make about a fifth of this.
pub const MAX_DEBUG_FILE: usize = 512 << 20;

/// How the binary format of Inform 6.32 and earlier begins.
const OLD_MAGIC: [u8; 2] = [0xDE, 0xBF];

/// Why a debug file cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DebugFileError {
    /// Some other kind of file.
    #[error("this is not an Inform debug file")]
    NotADebugFile,
    /// The format of Inform 6.32 and earlier.
    #[error("this debug file is in the binary format of Inform 6.32 and earlier; compile with 6.33 or later")]
    OldFormat,
    /// Cut short or malformed, near this byte.
    #[error("the debug file is damaged near byte {0}")]
    Damaged(u64),
    /// Over [`MAX_DEBUG_FILE`].
    #[error("the debug file is larger than {} MiB", MAX_DEBUG_FILE >> 20)]
    TooLarge,
    /// It records another story's header.
    #[error("the debug file belongs to another story, or to another build of this one")]
    OtherStory,
}

/// A line of a source file. [`DebugSymbols::source_path`] names the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceLine {
    /// The number of the file.
    pub file: u32,
    /// Counts from 1.
    pub line: u32,
}

/// Where some code starts, and where it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// The byte address of its first instruction.
    pub address: u32,
    /// Its line of Inform 6.
    pub line: Option<SourceLine>,
    /// The line that this was generated from, where `#Origsource` gives one.
    pub origin: Option<SourceLine>,
}

/// A routine's code.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Routine {
    /// Its name, which for a property routine is `object.property`.
    pub name: String,
    /// Its header. The compiler's own routines have no lines.
    pub start: Statement,
    /// Its length in bytes.
    pub len: u32,
    /// The names of its locals, in order.
    pub locals: Vec<String>,
    /// In address order.
    pub statements: Vec<Statement>,
}

impl Routine {
    fn addresses(&self) -> std::ops::Range<u32> {
        self.start.address..self.start.address.saturating_add(self.len)
    }
}

/// A global variable or an array.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Its byte address.
    pub address: u32,
    /// Its length in bytes.
    pub len: u32,
}

/// A code address in the author's terms. It prints as `Routine (file.inf:12)`.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The routine's name.
    pub routine: String,
    /// The Inform 6 file, as it was named to the compiler, and the line.
    pub source: Option<(String, u32)>,
    /// The file and line that this was generated from.
    pub origin: Option<(String, u32)>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.routine)?;
        match (&self.source, &self.origin) {
            (Some((file, line)), Some((origin, at))) => write!(f, " ({file}:{line}, from {origin}:{at})"),
            (Some((file, line)), None) => write!(f, " ({file}:{line})"),
            (None, _) => Ok(()),
        }
    }
}

/// The names in one build of a story. None of them holds a control character.
#[derive(Clone, Debug, Default)]
pub struct DebugSymbols {
    sources: BTreeMap<u32, String>,
    resolved_path: Option<String>,
    routines: Vec<Routine>,
    globals: Vec<Variable>,
    arrays: Vec<Variable>,
    constants: BTreeMap<String, u32>,
}

impl DebugSymbols {
    /// Reads a debug file, and checks that it was written along with `story`, the bare story file.
    ///
    /// # Errors
    /// See [`DebugFileError`]. Records that lack what we need are skipped.
    pub fn parse(file: &[u8], story: &[u8]) -> Result<DebugSymbols, DebugFileError> {
        if file.starts_with(&OLD_MAGIC) {
            return Err(DebugFileError::OldFormat);
        }
        if file.len() > MAX_DEBUG_FILE {
            return Err(DebugFileError::TooLarge);
        }
        let (mut symbols, mut prefix) = (DebugSymbols::default(), None);
        let word = if story.starts_with(b"Glul") { 4 } else { 2 };
        // Inform copies paths as bytes, in whatever encoding they have.
        records::for_each(&String::from_utf8_lossy(file), |record| match record.name() {
            "story-file-prefix" => prefix = base64::prelude::BASE64_STANDARD.decode(record.text()).ok(),
            _ => symbols.add(record, word).unwrap_or(()),
        })?;
        // The prefix is the first 64 bytes, which hold the checksum, the serial number and the memory map.
        let prefix = prefix.filter(|prefix| !prefix.is_empty()).ok_or(DebugFileError::Damaged(file.len() as u64))?;
        if !story.starts_with(&prefix) {
            return Err(DebugFileError::OtherStory);
        }
        symbols.routines.sort_by_key(|routine| routine.start.address);
        symbols.globals.sort_by_key(|global| global.address);
        symbols.arrays.sort_by_key(|array| array.address);
        Ok(symbols)
    }

    fn add(&mut self, record: &Element, word: u32) -> Option<()> {
        let name = || record.text_of("identifier");
        let variable = |address, len| Some(Variable { name: name()?, address: record.number_of(address)?, len });
        match record.name() {
            "source" => {
                self.resolved_path = self.resolved_path.take().or_else(|| record.text_of("resolved-path"));
                self.sources.insert(record.number_in("index")?, record.text_of("given-path")?);
            }
            "constant" => _ = self.constants.insert(name()?, record.number_of("value")?),
            "global-variable" => self.globals.push(variable("address", word)?),
            "array" => self.arrays.push(variable("value", record.number_of("byte-count")?)?),
            "routine" => {
                let mut statements: Vec<Statement> = record.children("sequence-point").filter_map(statement).collect();
                statements.sort_by_key(|statement| statement.address);
                let locals =
                    record.children("local-variable").filter_map(|local| local.text_of("identifier")).collect();
                let (start, len) = (statement(record)?, record.number_of("byte-count")?);
                self.routines.push(Routine { name: name()?, start, len, locals, statements });
            }
            _ => {}
        }
        Some(())
    }

    /// The routines in the story, in address order.
    pub fn routines(&self) -> &[Routine] {
        &self.routines
    }

    /// The global variables, in address order.
    pub fn globals(&self) -> &[Variable] {
        &self.globals
    }

    /// The arrays, in address order.
    pub fn arrays(&self) -> &[Variable] {
        &self.arrays
    }

    /// The constants, by name.
    pub fn constants(&self) -> &BTreeMap<String, u32> {
        &self.constants
    }

    /// A source file's path, as it was given to the compiler.
    pub fn source_path(&self, file: u32) -> Option<&str> {
        self.sources.get(&file).map(String::as_str)
    }

    /// The whole path of the main source file when it was compiled, where the compiler gives it.
    pub fn resolved_path(&self) -> Option<&str> {
        self.resolved_path.as_deref()
    }

    /// The routine that holds a byte address.
    pub fn routine_at(&self, address: u32) -> Option<&Routine> {
        last_at_or_below(&self.routines, address, |routine| routine.start.address)
            .filter(|routine| address - routine.start.address < routine.len)
    }

    /// The global variable or array that holds a byte address.
    pub fn variable_at(&self, address: u32) -> Option<&Variable> {
        [&self.globals, &self.arrays]
            .into_iter()
            .filter_map(|variables| last_at_or_below(variables, address, |variable| variable.address))
            .find(|variable| address - variable.address < variable.len)
    }

    /// The routine and line of the instruction that holds a byte address.
    pub fn place(&self, address: u32) -> Option<Place> {
        let routine = self.routine_at(address)?;
        let statement = last_at_or_below(&routine.statements, address, |statement| statement.address);
        let Statement { line, origin, .. } = statement.unwrap_or(&routine.start);
        let named = |at: &Option<SourceLine>| at.and_then(|at| Some((self.source_path(at.file)?.to_owned(), at.line)));
        Some(Place { routine: routine.name.clone(), source: named(line), origin: named(origin) })
    }
}

/// `None` for code that the compiler left out, which it puts at address 0.
fn statement(element: &Element) -> Option<Statement> {
    let address = element.number_of("address").filter(|address| *address != 0)?;
    let mut lines = element
        .children("source-code-location")
        .filter_map(|place| Some(SourceLine { file: place.number_of("file-index")?, line: place.number_of("line")? }));
    Some(Statement { address, line: lines.next(), origin: lines.next() })
}

/// The name of Inform 6 that `text` starts with.
fn identifier(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default()
}

fn last_at_or_below<T>(sorted: &[T], address: u32, address_of: impl Fn(&T) -> u32) -> Option<&T> {
    sorted[..sorted.partition_point(|item| address_of(item) <= address)].last()
}
