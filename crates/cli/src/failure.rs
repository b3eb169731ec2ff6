//! How a run ends badly: one line on standard error, and an exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

/// What a subcommand returns. It may end with status 1 and no message, having reported for itself.
pub type Outcome = Result<ExitCode, Failure>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The story went wrong. Status 1.
    #[error("{0}")]
    Story(String),
    /// Bad usage, or a file that cannot be used. Status 2.
    #[error("{0}")]
    Usage(String),
    /// Several faults in the files that were given, a line each. Status 2.
    #[error("{}", .0.join("; "))]
    Lines(Vec<String>),
    /// Standard output failed. Status 2, unless its reader has simply left, as `head` does.
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl Failure {
    pub fn of_file(path: &Path, reason: impl Display) -> Failure {
        let reason = reason.to_string();
        let reason = reason.rsplit_once(" (os error ").map_or(reason.as_str(), |(words, _)| words);
        let start = format!("{}: ", path.display());
        Failure::Usage(format!("{start}{}", reason.strip_prefix(&start).unwrap_or(reason)))
    }

    /// An error of the library, which concerns the story or the save at `path`.
    pub fn of(path: &Path, error: throck::Error) -> Failure {
        match error {
            throck::Error::Fault(_) => Failure::Story(format!("{}: the story failed: {error}", path.display())),
            throck::Error::Mismatch(_) => Failure::Story(format!("{}: {error}", path.display())),
            _ => Failure::of_file(path, error),
        }
    }

    pub fn report(&self) -> ExitCode {
        let status = match self {
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
            Failure::Story(_) => 1,
            Failure::Usage(_) | Failure::Lines(_) | Failure::Output(_) => 2,
        };
        let lines = if let Failure::Lines(lines) = self { lines.clone() } else { vec![self.to_string()] };
        // With standard error closed too, the status is all that is left to say it.
        _ = lines.iter().try_for_each(|line| writeln!(io::stderr(), "throck: {}", throck::plain::printable(line)));
        ExitCode::from(status)
    }
}
