//! The library in plain text, for a pipe or a screen reader.

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;

use throck::plain::printable;

use super::{Entry, Library};

/// More stories than this are read out to a person only when they are asked for.
const MAX_READ_OUT: usize = 20;

impl Entry {
    fn line(&self) -> String {
        let mut words = self.title();
        words.extend(self.card.author.as_ref().map(|author| format!(", by {author}")));
        words.extend(self.card.year.as_ref().map(|year| format!(", {year}")));
        format!("{}. {}", words.trim_end_matches('.'), self.progress())
    }
}

impl Library {
    /// Lists the stories on standard output. If standard input is a person, asks which to play, and returns its file.
    ///
    /// # Errors
    /// The output cannot be written.
    pub fn choose_plainly(mut self) -> io::Result<Option<PathBuf>> {
        self.read_on(None);
        let mut out = io::stdout().lock();
        let mut say = |text: &str| writeln!(out, "{}", printable(text));
        if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
            let describe = |entry: &Entry| format!("{}: {}", entry.path.display(), entry.line());
            return self.entries.iter().try_for_each(|entry| say(&describe(entry))).map(|()| None);
        }
        let (mut listed, mut count, mut answers) = (self.matching(""), MAX_READ_OUT, io::stdin().lock().lines());
        loop {
            for (entry, number) in listed.iter().take(count).zip(1..) {
                say(&format!("{number}. {}", entry.line()))?;
            }
            match &listed[..] {
                [] => say("No story has those words.")?,
                [only] => only.card.blurb.iter().flat_map(|blurb| blurb.lines()).try_for_each(&mut say)?,
                _ if listed.len() > count => say(&format!("And {} more. A star lists all.", listed.len() - count))?,
                _ => {}
            }
            say("Type a number to play, or words to search for. Return alone leaves.")?;
            let answer = answers.next().and_then(Result::ok).unwrap_or_default();
            let numbered = answer.trim().parse().ok().and_then(|number: usize| listed.get(number.checked_sub(1)?));
            match (answer.trim(), numbered) {
                ("", _) | (_, Some(_)) => return Ok(numbered.map(|entry| entry.path.clone())),
                ("*", _) => (listed, count) = (self.matching(""), usize::MAX),
                (words, _) => (listed, count) = (self.matching(words), usize::MAX),
            }
        }
    }
}
