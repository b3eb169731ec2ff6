//! The calls that are running, in the author's terms.

use std::collections::HashMap;
use std::fmt;

use super::{DefinitionKind, Origin};
use crate::{Format, Session, Stop, Story};

/// The longest cycle of recursion that is folded.
const MAX_CYCLE: usize = 16;
/// How many entries are shown on one line, and on several.
const ENTRIES_IN_LINE: usize = 8;
const ENTRIES_IN_LIST: usize = 24;
/// To find the routine that has an endless loop, the stack is looked at after this many single steps...
const LOOP_STEPS: usize = 20_000;
/// ...and this many strides, each longer than the last...
const LOOP_STRIDES: u64 = 64;
/// ...or until this many calls have been looked at.
const LOOP_PATIENCE: usize = 4_000_000;

/// The files of Inform 6's usual libraries, without their suffix.
const LIBRARY_FILES: [&str; 14] = [
    "auto", "parser", "parserm", "verblib", "verblibm", "grammar", "english", "linklpa", "infix", "infglk", "puny",
    "globals", "messages", "scope",
];

/// Who wrote some code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hand {
    /// The author, as a rule.
    Rule,
    /// The author, as anything else.
    Author,
    Library,
    /// It has no name.
    Unknown,
}

/// One place in the code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    pub(crate) hand: Hand,
    /// Without its file.
    pub(crate) name: String,
    /// With its file and line.
    pub(crate) title: String,
    /// The line inside a rule or a phrase, if that is not its first.
    line: Option<u32>,
    /// Whether this routine only calls the one that has the body.
    pub(crate) is_wrapper: bool,
}

impl Frame {
    pub(crate) fn at(story: &Story, address: u32) -> Frame {
        let plain = |hand, name: String, title| Frame { hand, name, title, line: None, is_wrapper: false };
        if let Some((definition, line)) = story.definitions().at(address) {
            let hand = match (&definition.origin, definition.kind) {
                (Origin::Library, _) => Hand::Library,
                (_, DefinitionKind::Rule) => Hand::Rule,
                _ => Hand::Author,
            };
            let line = line.filter(|&line| definition.source.as_ref().is_some_and(|source| source.1 != line));
            let is_wrapper = definition.is_wrapper(address);
            return Frame { line, is_wrapper, ..plain(hand, definition.name.clone(), definition.to_string()) };
        }
        let Some(place) = story.place(address) else {
            let name = format!("the routine at {address:#x}");
            return plain(Hand::Unknown, name.clone(), name);
        };
        // In an Inform 7 story, all that the author wrote has a definition or says where it came from.
        let is_inform6 = story.definitions().all().is_empty();
        let is_authors = is_inform6 && place.source.as_ref().is_some_and(|(file, _)| !is_library_file(file))
            || place.origin.as_ref().is_some_and(|(file, _)| file.ends_with(".ni"));
        plain(if is_authors { Hand::Author } else { Hand::Library }, place.routine.clone(), place.to_string())
    }

    pub(crate) fn is_authors(&self) -> bool {
        matches!(self.hand, Hand::Rule | Hand::Author)
    }
}

fn is_library_file(path: &str) -> bool {
    let name = path.rsplit(['/', '\\', '>']).next().unwrap_or(path).to_ascii_lowercase();
    // An author's own `parser.inf` is no library, but `auto.inf` is nobody's writing.
    LIBRARY_FILES.contains(&name.strip_suffix(if name == "auto.inf" { ".inf" } else { ".h" }).unwrap_or(&name))
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Entry {
    Call(Frame),
    /// Calls that are not the author's: how many, the innermost and the outermost.
    Library(usize, String, String),
    /// The last so many entries come again, so many times.
    Again(usize, usize),
}

/// The running calls, innermost first. The library's are folded if the author has any, and so is recursion.
///
/// It prints on one line, starting with "in". With `{:#}` it prints a line for each call, and more of them. Where it is
/// cut, it says by how much.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Backtrace {
    entries: Vec<Entry>,
    /// Why there are no names, if there might have been.
    note: Option<String>,
}

impl Backtrace {
    /// From an address in each call.
    pub(crate) fn of(story: &Story, addresses: &[u32]) -> Backtrace {
        let mut named = HashMap::new();
        addresses.iter().for_each(|&at| _ = named.entry(at).or_insert_with(|| Frame::at(story, at)));
        let has_authors = named.values().any(Frame::is_authors);
        let (mut entries, mut callee) = (Vec::new(), None::<&Frame>);
        for frame in addresses.iter().map(|address| &named[address]) {
            let is_wrapping = callee.replace(frame).is_some_and(|it| frame.is_wrapper && it.title == frame.title);
            match entries.last_mut() {
                _ if is_wrapping => {}
                _ if frame.is_authors() || !has_authors => entries.push(Entry::Call(frame.clone())),
                Some(Entry::Library(count, _, outermost)) => (*count, *outermost) = (*count + 1, frame.name.clone()),
                _ => entries.push(Entry::Library(1, frame.name.clone(), frame.name.clone())),
            }
        }
        Backtrace { entries: without_recursion(&entries), note: story.debug_file_trouble().map(str::to_owned) }
    }

    fn frames(&self) -> impl Iterator<Item = &Frame> + Clone {
        self.entries.iter().filter_map(|entry| if let Entry::Call(frame) = entry { Some(frame) } else { None })
    }

    /// The author's innermost rule, with its file and line. Failing that, it is the author's innermost phrase or
    /// routine, or else the innermost routine.
    pub fn culprit(&self) -> &str {
        let rule = self.frames().find(|frame| frame.hand == Hand::Rule);
        rule.or(self.frames().next()).map_or("", |frame| &frame.title)
    }

    /// The author's innermost code and the rule that it is under, if any of it is the author's.
    pub(crate) fn authors_part(&self) -> Option<String> {
        let innermost = self.frames().next().filter(|frame| frame.is_authors())?;
        let rule = self.frames().find(|frame| frame.hand == Hand::Rule).filter(|_| innermost.hand != Hand::Rule);
        Some(rule.map_or_else(|| innermost.to_string(), |rule| format!("{innermost}, under {rule}")))
    }

    /// Whether it says more than addresses.
    pub(crate) fn is_telling(&self) -> bool {
        self.note.is_some() || self.frames().any(|frame| frame.hand != Hand::Unknown)
    }

    fn phrases(&self, limit: usize) -> Vec<String> {
        let mut phrases = Vec::new();
        for (index, entry) in self.entries.iter().take(limit).enumerate() {
            let is_first = index == usize::from(matches!(self.entries[0], Entry::Library(..)));
            let phrase = match entry {
                Entry::Call(frame) => format!("{} {frame}", if is_first { "in" } else { "called from" }),
                Entry::Library(count, innermost, outermost) => match (index, count) {
                    (0, 1) => format!("which called the library's {innermost}"),
                    (0, _) => format!("which called the library ({count} calls: {outermost} … {innermost})"),
                    (_, 1) => format!("called from the library's {innermost}"),
                    _ => format!("called from the library ({count} calls: {innermost} … {outermost})"),
                },
                Entry::Again(1, times) => format!("and from there {} more", counted(*times, "time")),
                Entry::Again(span, times) => format!("and those {span} again, {} over", counted(*times, "time")),
            };
            // The author's own call comes before what it was doing in the library.
            phrases.insert(if is_first { 0 } else { phrases.len() }, phrase);
        }
        let left: usize = (limit..self.entries.len()).map(|index| self.calls_in(index)).sum();
        phrases.extend((left > 0).then(|| format!("and {} further out", counted(left, "call"))));
        phrases
    }

    fn calls_in(&self, index: usize) -> usize {
        match self.entries[index] {
            Entry::Call(_) => 1,
            Entry::Library(count, ..) => count,
            Entry::Again(span, times) => times * (index - span..index).map(|index| self.calls_in(index)).sum::<usize>(),
        }
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn without_recursion(mut rest: &[Entry]) -> Vec<Entry> {
    let mut folded = Vec::new();
    while !rest.is_empty() {
        let repeats = |span: usize| rest.chunks_exact(span).skip(1).take_while(|again| *again == &rest[..span]).count();
        let cycles = (1..=MAX_CYCLE.min(rest.len() / 2)).map(|span| (span, repeats(span)));
        let longest =
            cycles.filter(|&(span, times)| span * times > 1).min_by_key(|&(span, times)| !(span * (times + 1)));
        let (span, times) = longest.unwrap_or((1, 0));
        folded.extend(rest[..span].iter().cloned().chain((times > 0).then_some(Entry::Again(span, times))));
        rest = &rest[span * (times + 1)..];
    }
    folded
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.title)?;
        self.line.iter().try_for_each(|line| write!(f, " at line {line}"))
    }
}

impl fmt::Display for Backtrace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() {
            return self.phrases(ENTRIES_IN_LIST).iter().chain(&self.note).try_for_each(|line| writeln!(f, "{line}"));
        }
        f.write_str(&self.phrases(ENTRIES_IN_LINE).join(", "))?;
        self.note.iter().try_for_each(|note| write!(f, "; {note}"))
    }
}

impl Session {
    /// An address inside each running call, innermost first.
    pub(crate) fn call_sites(&self) -> Vec<u32> {
        // The Z-machine gives return addresses, which may be on the line after the call, or past the routine's end.
        let (mut sites, back) = (self.backtrace(), u32::from(self.story().format() == Format::ZCode));
        sites.iter_mut().skip(1).for_each(|address| *address = address.saturating_sub(back));
        sites
    }

    /// The [backtrace](Session::backtrace), in the author's terms.
    pub fn calls(&self) -> Backtrace {
        Backtrace::of(self.story(), &self.call_sites())
    }

    /// For a story that is out of fuel and seems stuck: the calls that lead to its loop.
    ///
    /// The story may be anywhere inside that loop, so a fork runs on, and the calls that every look at its stack has
    /// are kept.
    pub fn calls_to_loop(&self) -> Backtrace {
        let (mut fork, mut calls, mut looked_at) = (self.quiet_fork(), self.call_sites(), 0);
        for fuel in std::iter::repeat_n(1, LOOP_STEPS).chain((1..=LOOP_STRIDES).map(|stride| 7 * stride * stride)) {
            if looked_at > LOOP_PATIENCE || !matches!(fork.run_for(fuel), Ok(Stop::OutOfFuel)) {
                break;
            }
            let now = fork.call_sites();
            let shared = calls.iter().rev().zip(now.iter().rev()).take_while(|(a, b)| a == b).count();
            calls.drain(..calls.len().saturating_sub(now.len().min(shared + 1)));
            looked_at += now.len();
        }
        Backtrace::of(self.story(), &calls)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn backtrace(calls: &str) -> Backtrace {
        let entry = |letter: char| match letter {
            '.' => Entry::Library(3, "In".into(), "Out".into()),
            _ => {
                let (name, title) = (letter.into(), letter.into());
                let hand = if letter.is_uppercase() { Hand::Rule } else { Hand::Author };
                Entry::Call(Frame { hand, name, title, line: None, is_wrapper: false })
            }
        };
        Backtrace { entries: without_recursion(&Vec::from_iter(calls.chars().map(entry))), note: None }
    }

    #[test]
    fn the_authors_call_comes_first_and_recursion_is_folded() {
        let found = backtrace(".abbbbC.C.C.D");
        let expected = "in a\nwhich called the library (3 calls: Out … In)\ncalled from b\nand from there 3 times more\n\
            called from C\ncalled from the library (3 calls: In … Out)\nand those 2 again, 2 times over\ncalled from D\n";
        assert_eq!(format!("{found:#}"), expected);
        assert_eq!((found.culprit(), found.authors_part().unwrap().as_str()), ("C", "a, under C"));
    }

    #[test]
    fn what_is_cut_is_counted() {
        assert!(backtrace("abcdefgh.ijijij").to_string().ends_with("called from h, and 9 calls further out"));
    }

    #[test]
    fn a_library_is_known_by_its_files() {
        assert!(["Parser", "lib/verblib.h", ">puny.h", "Build/auto.inf"].into_iter().all(is_library_file));
        assert!(!["parser.inf", "story.inf", "rooms.h"].into_iter().any(is_library_file));
    }
}
