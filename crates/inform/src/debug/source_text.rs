//! Finding a sentence in Inform 7 source text, given the words that the compiler quoted from it.
//!
//! The compiler changes the spacing, the case and the quotation marks, and drops comments. So both sides are reduced
//! to their ASCII letters, digits and quotation marks, and a match must begin and end where the source has punctuation.

use std::collections::HashMap;
use std::path::PathBuf;

/// Sentences are sorted by this many of their letters.
const SORTED_LETTERS: usize = 200;
const NAMING: &[u8] = b"thisis";
const DOCUMENTATION: &str = "---- DOCUMENTATION ----";

/// A file of Inform 7: the story's source, or an extension.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SourceFile {
    /// Where it is.
    pub path: PathBuf,
    /// All of it.
    pub text: String,
}

impl SourceFile {
    /// The file at `path`, which holds `text`.
    pub fn new(path: PathBuf, text: String) -> SourceFile {
        SourceFile { path, text }
    }
}

/// What is left of some words for comparing.
pub(super) fn letters(words: &str) -> Vec<u8> {
    let kept = words.bytes().map(|byte| if byte == b'~' { b'"' } else { byte.to_ascii_lowercase() });
    kept.filter(|byte| byte.is_ascii_alphanumeric() || *byte == b'"').collect()
}

/// A place where one sentence or phrase may end, and the next begin.
#[derive(Clone, Copy, Debug)]
struct Break {
    /// How many letters come before it.
    letters: usize,
    /// The offset of the punctuation in the text.
    end: usize,
    /// Whether that can end the preamble of a rule or a phrase.
    ends_preamble: bool,
    /// The offset and the line of the next letter.
    start: usize,
    line: u32,
}

/// A run of words that has been found: the numbers of the breaks around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Passage {
    from: usize,
    to: usize,
}

/// A source file, ready to be searched.
pub(super) struct SourceText {
    pub(super) file: SourceFile,
    letters: Vec<u8>,
    breaks: Vec<Break>,
    /// The numbers of the breaks, in the order of what follows each.
    sorted: Vec<usize>,
    /// The line of each routine of Inform 6 that is included with `(- -)`.
    pub(super) routines: HashMap<String, u32>,
    /// The preambles that name their rule, by the letters of that name without its article.
    named: HashMap<Vec<u8>, Passage>,
}

impl SourceText {
    pub(super) fn new(file: SourceFile) -> SourceText {
        let mut scanner = Scanner::default();
        scanner.scan(file.text.split(DOCUMENTATION).next().unwrap_or_default());
        let Scanner { letters, breaks, routines, .. } = scanner;
        let source = SourceText { file, letters, breaks, sorted: Vec::new(), routines, named: HashMap::new() };
        let mut sorted = Vec::from_iter(0..source.breaks.len());
        sorted.sort_by_key(|&number| source.after(number));
        let named = (1..source.breaks.len()).filter_map(|to| source.name_ending_at(to)).collect();
        SourceText { sorted, named, ..source }
    }

    fn name_ending_at(&self, to: usize) -> Option<(Vec<u8>, Passage)> {
        let (last, end) = (self.breaks[to - 1], self.breaks[to]);
        let words =
            Some(&self.letters[last.letters..end.letters]).filter(|it| end.ends_preamble && it.ends_with(b"rule"))?;
        let name = &words[words.windows(NAMING.len()).rposition(|it| it == NAMING)? + NAMING.len()..];
        let from = self.breaks[..to].partition_point(|at| at.line < last.line);
        Some((name.strip_prefix(b"the").unwrap_or(name).to_vec(), Passage { from, to }))
    }

    /// The preamble of the rule with this name.
    pub(super) fn find_named(&self, name: &[u8]) -> Option<Passage> {
        self.named.get(name).copied()
    }

    /// The title and author of each extension that it includes.
    pub(super) fn inclusions(&self) -> impl Iterator<Item = (String, String)> {
        let starts = (1..self.breaks.len()).filter(|&to| self.after(to - 1).starts_with(b"include"));
        starts.filter_map(|to| {
            let sentence = self.quote(Passage { from: to - 1, to });
            let (title, author) = sentence.split_once(' ')?.1.rsplit_once(" by ")?;
            let unversioned = title.split_once(" of ").filter(|_| title.starts_with("version ")).map(|it| it.1);
            Some((unversioned.unwrap_or(title).to_owned(), author.to_owned()))
        })
    }

    fn after(&self, number: usize) -> &[u8] {
        let rest = &self.letters[self.breaks[number].letters..];
        &rest[..rest.len().min(SORTED_LETTERS)]
    }

    fn passage_at(&self, from: usize, words: &[u8]) -> Option<Passage> {
        let start = self.breaks.get(from)?.letters;
        self.letters[start..].starts_with(words).then_some(())?;
        let to = self.breaks.binary_search_by_key(&(start + words.len()), |at| at.letters).ok()?;
        (to > from).then_some(Passage { from, to })
    }

    /// Each place that has just these words, in order.
    pub(super) fn find(&self, words: &[u8]) -> Vec<Passage> {
        let key = &words[..words.len().min(SORTED_LETTERS)];
        let first = self.sorted.partition_point(|&number| self.after(number) < key);
        let alike = self.sorted[first..].iter().take_while(|&&number| self.after(number).starts_with(key));
        let mut found: Vec<_> = alike.filter_map(|&from| self.passage_at(from, words)).collect();
        found.sort_unstable();
        found
    }

    /// The first place with these words that follows `passage` within `reach` breaks.
    pub(super) fn find_after(&self, passage: Passage, words: &[u8], reach: usize) -> Option<Passage> {
        (passage.to..passage.to + reach).find_map(|from| self.passage_at(from, words))
    }

    pub(super) fn is_preamble(&self, passage: Passage) -> bool {
        self.breaks[passage.to].ends_preamble
    }

    pub(super) fn line(&self, passage: Passage) -> u32 {
        self.breaks[passage.from].line
    }

    /// The words as the author wrote them, on one line.
    pub(super) fn quote(&self, passage: Passage) -> String {
        let written = self.file.text.get(self.breaks[passage.from].start..self.breaks[passage.to].end);
        written.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[derive(Default)]
struct Scanner {
    letters: Vec<u8>,
    breaks: Vec<Break>,
    routines: HashMap<String, u32>,
    line: u32,
}

impl Scanner {
    fn scan(&mut self, text: &str) {
        let (bytes, mut comments, mut is_quoted, mut is_inform6) = (text.as_bytes(), 0u32, false, false);
        self.line = 1;
        self.add_break(0, false);
        for (at, &byte) in bytes.iter().enumerate() {
            match byte {
                b'\n' | b'\r' => {
                    self.line += u32::from(byte == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
                    if !is_quoted && comments == 0 {
                        self.add_break(at, false);
                    }
                }
                b'[' if is_inform6 => self.add_routine(&text[at + 1..]),
                _ if is_inform6 => is_inform6 = !bytes[at..].starts_with(b"-)"),
                b'[' if !is_quoted => comments += 1,
                b']' if !is_quoted => comments = comments.saturating_sub(1),
                _ if comments > 0 => {}
                b'"' if is_quoted => {
                    self.add_letter(at, byte);
                    self.add_break(at + 1, false);
                    is_quoted = false;
                }
                b'"' => {
                    self.add_break(at, false);
                    self.add_letter(at, byte);
                    is_quoted = true;
                }
                b'~' => self.add_letter(at, b'"'),
                _ if byte.is_ascii_alphanumeric() => self.add_letter(at, byte.to_ascii_lowercase()),
                _ if is_quoted => {}
                b'(' => is_inform6 = bytes[at..].starts_with(b"(-"),
                b':' | b',' | b';' | b'.' => self.add_break(at, matches!(byte, b':' | b',')),
                _ => {}
            }
        }
        self.add_break(bytes.len(), false);
    }

    fn add_letter(&mut self, at: usize, letter: u8) {
        if let Some(last) = self.breaks.last_mut().filter(|last| last.letters == self.letters.len()) {
            (last.start, last.line) = (at, self.line);
        }
        self.letters.push(letter);
    }

    fn add_break(&mut self, end: usize, ends_preamble: bool) {
        let new = Break { letters: self.letters.len(), end, ends_preamble, start: end, line: self.line };
        match self.breaks.last_mut().filter(|last| last.letters == new.letters) {
            Some(last) if ends_preamble && !last.ends_preamble => *last = new,
            Some(_) => {}
            None => self.breaks.push(new),
        }
    }

    fn add_routine(&mut self, after_bracket: &str) {
        self.routines.entry(super::identifier(after_bracket.trim_start()).to_owned()).or_insert(self.line);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "[Every turn: not this] The Hall is a room.\r\n\r\nEvery turn when the café is \"open\" \
        (\r\n\tthis is the bell rule):\r\n\tif so, say \"Every turn: [x].\";\r\n\tstop.\r\nEvery turn, stop.\r\n\
        Include (- [ Poke x; \"; ]; -).\r\nEvery turn: go. Include version 2 of Bells by A Ringer.\n---- DOCUMENTATION ----\nEvery turn: no.";

    #[test]
    fn words_are_found_only_as_whole_sentences_outside_comments_and_texts() {
        let source = SourceText::new(SourceFile::new("story.ni".into(), TEXT.into()));
        let lines = |words| Vec::from_iter(source.find(&letters(words)).into_iter().map(|found| source.line(found)));
        assert_eq!(lines("Every turn"), [7, 9]);
        assert_eq!(lines("~Every turn: [x].~"), [5]);
        assert_eq!(source.routines["Poke"], 8);

        let rule = source.find(&letters("Every turn when the caf\u{fffd} is ~open~ ( this is the bell rule )"))[0];
        assert_eq!(source.quote(rule), "Every turn when the café is \"open\" ( this is the bell rule)");
        assert!(source.is_preamble(rule) && !source.is_preamble(source.find(b"stop")[0]));
        assert_eq!(source.find_named(b"bellrule").map(|found| source.line(found)), Some(4));
        assert_eq!(Vec::from_iter(source.inclusions()), [("Bells".into(), "A Ringer".into())]);
        assert_eq!(source.find_after(rule, b"stop", 9).map(|found| source.line(found)), Some(6));
    }
}
