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
    /// Plays again a turn that was taken back.
    Redo,
    /// Goes to the mark with this name, or the turn with this number.
    RewindTo(&'a str),
    /// Gives this turn a name, which is asked for if there is none.
    Mark(Option<&'a str>),
    /// Removes the mark with this name.
    Unmark(&'a str),
    /// Lists the marks and the branches, to go to one.
    Branches,
    /// Starts the story again.
    Restart,
    /// Writes down these words, or with none reads the notes.
    Note(Option<&'a str>),
    /// Changes the colours to the theme with this name, or offers the themes.
    Theme(Option<&'a str>),
    /// Shows the map, or writes it to this file.
    Map(Option<&'a str>),
    /// Walks to the room that these words name.
    Go(Option<&'a str>),
    /// Says where the thing that these words name was last seen.
    Where(Option<&'a str>),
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
            ("rewind", Some(name)) => Meta::RewindTo(name),
            ("redo", None) => Meta::Redo,
            ("mark", _) => Meta::Mark(file),
            ("unmark", Some(name)) => Meta::Unmark(name),
            ("branches" | "marks" | "unmark", None) => Meta::Branches,
            ("restart", None) => Meta::Restart,
            ("note" | "notes", _) => Meta::Note(file),
            ("theme", _) => Meta::Theme(file),
            ("map", _) => Meta::Map(file),
            ("go", _) => Meta::Go(file),
            ("where", _) => Meta::Where(file),
            ("find" | "search", _) => Meta::Find(file),
            ("save", _) => Meta::Save(file),
            ("restore", _) => Meta::Restore(file),
            ("transcript" | "script", _) => Meta::Transcript(file),
            ("wait", None) => Meta::Wait,
            ("quit", None) => Meta::Quit,
            _ => return None,
        })
    }

    /// Whether it needs snapshots, which a C program cannot give.
    pub(crate) fn needs_snapshots(self) -> bool {
        use Meta::{Branches, Mark, Redo, Restart, Restore, Rewind, RewindTo, Save, Undo, Unmark};
        matches!(
            self,
            Undo | Redo | Rewind | RewindTo(_) | Mark(_) | Unmark(_) | Branches | Restart | Save(_) | Restore(_)
        )
    }
}
