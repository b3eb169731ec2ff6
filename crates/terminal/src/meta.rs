//! The player's own commands, which work in every story.

/// A line that starts with `/` and is meant for throck.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meta<'a> {
    /// Lists these commands.
    Help,
    /// Reads out the status line.
    Status,
    /// Takes back a turn.
    Undo,
    /// Steps back through earlier turns.
    Rewind,
    /// Searches what has been shown, for these words if there are any.
    Find(Option<&'a str>),
    /// Saves, to this file if one is named.
    Save(Option<&'a str>),
    /// Restores, from this file if one is named.
    Restore(Option<&'a str>),
    /// Writes a transcript from the first turn on, to this file if one is named.
    Transcript(Option<&'a str>),
    /// Lets the story's timer run out once.
    Wait,
    /// Leaves.
    Quit,
}

impl<'a> Meta<'a> {
    /// The command that `line` is. Any other line is the story's, even one that starts with `/`.
    pub fn parse(line: &'a str) -> Option<Meta<'a>> {
        let line = line.trim().strip_prefix('/')?;
        let (word, file) = line.split_once(' ').map_or((line, None), |(word, rest)| (word, Some(rest.trim_start())));
        Some(match (word.to_ascii_lowercase().as_str(), file) {
            ("help" | "?", None) => Meta::Help,
            ("status", None) => Meta::Status,
            ("undo", None) => Meta::Undo,
            ("rewind", None) => Meta::Rewind,
            ("find" | "search", _) => Meta::Find(file),
            ("save", _) => Meta::Save(file),
            ("restore", _) => Meta::Restore(file),
            ("transcript" | "script", _) => Meta::Transcript(file),
            ("wait", None) => Meta::Wait,
            ("quit", None) => Meta::Quit,
            _ => return None,
        })
    }
}
