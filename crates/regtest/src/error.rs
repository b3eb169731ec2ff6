//! What stops a run before any test starts.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

/// A line of a test file. It prints as `file:line`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The file, as it was named.
    pub file: Arc<Path>,
    /// Counts from 1. It is 0 for the file as a whole, or for something that the command line added.
    pub line: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(f, "{}", self.file.display()),
            line => write!(f, "{}:{line}", self.file.display()),
        }
    }
}

/// What is wrong with one line of a test file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum Malformed {
    #[error("unknown parameter `** {0}:`")]
    UnknownParameter(String),
    #[error("`** {0}:` must come before the first test")]
    LateParameter(String),
    #[error("there is already a test named `{0}`")]
    NameUsedTwice(String),
    #[error("this line is outside any test; begin one with `* NAME`")]
    OutsideTest,
    #[error("unknown kind of input `{{{0}}}`")]
    UnknownInput(String),
    #[error("unknown check modifier `{{{0}}}`")]
    UnknownModifier(String),
    #[error("expected {expected}, found `{found}`")]
    Expected { expected: &'static str, found: String },
    #[error("bad regular expression: {0}")]
    Pattern(String),
    #[error("there is no test named `{0}` to include")]
    NoSuchTest(String),
    #[error("the test `{0}` includes itself")]
    IncludesItself(String),
    #[error("includes are nested deeper than the limit of 500")]
    TooManyIncludes,
    #[error("a check class is Python code, which is run only with --allow-python")]
    PythonNotAllowed,
    #[error("check class: {0}")]
    CheckClass(String),
    #[error("no story is named; add a `** game:` line, or give --story")]
    NoStory,
    #[error("the test has more than the limit of 1,000,000 commands")]
    TooManyCommands,
}

impl Malformed {
    pub(crate) fn expected(expected: &'static str, found: &str) -> Malformed {
        Malformed::Expected { expected, found: found.to_owned() }
    }

    pub(crate) fn at(self, at: &Location) -> Error {
        Error::Malformed(vec![(at.clone(), self)])
    }
}

/// Why a suite cannot be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder cannot be read.
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable {
        /// Which one.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// A file is neither a script nor a transcript.
    #[error("{} has a NUL byte, so it is not a test; name a story with --story", .0.display())]
    NotText(PathBuf),
    /// Every malformed line that was found.
    #[error("{}", .0.iter().map(|(at, what)| format!("{at}: {what}")).collect::<Vec<_>>().join("\n"))]
    Malformed(Vec<(Location, Malformed)>),
    /// A story, or its debug file, cannot be used.
    #[error("{at}: {}", about(path, &cause.to_string()))]
    Story {
        /// Where it was named.
        at: Location,
        /// Its file.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
    /// A name or pattern selects nothing.
    #[error("no file or test matches `{0}`")]
    NoMatch(String),
    /// The system would not start the threads.
    #[error("cannot start the threads: {0}")]
    Threads(String),
    /// The files hold no test.
    #[error("no tests were found")]
    NoTests,
}

/// Some reasons start with the path already.
fn about(path: &Path, reason: &str) -> String {
    let start = format!("{}: ", path.display());
    format!("{start}{}", reason.strip_prefix(&start).unwrap_or(reason))
}

impl Error {
    /// A report in JUnit's XML that has this error, so that CI shows why no test ran.
    pub fn junit(&self) -> String {
        crate::report::junit::of_error(self)
    }
}
