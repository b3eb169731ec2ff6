//! The rules and phrases that an Inform 7 story's routines were made from.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use super::generated::{Generated, Label, Origin};
use super::source_text::{Passage, SourceFile, SourceText, letters};
use super::{DebugSymbols, last_at_or_below};
use crate::watch::Trail;

/// How many sentences and clauses on from one phrase the next is looked for.
const PHRASE_REACH: usize = 40;
/// A longer name is cut.
const MAX_NAME: usize = 160;

/// What an author has defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DefinitionKind {
    /// A rule.
    Rule,
    /// A phrase, which begins "To", or the definition of an adjective.
    Phrase,
    /// A text with substitutions in it.
    Text,
    /// A routine of Inform 6 that is included in the source.
    Routine,
}

/// A rule or a phrase, as it was written. It prints as `the diary keeping rule (story.ni:50)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// What it is.
    pub kind: DefinitionKind,
    /// A rule's name if it has one, and otherwise its preamble in quotation marks.
    pub name: String,
    /// Whose it is.
    pub origin: Origin,
    /// Its file and its first line, if that file was found.
    pub source: Option<(PathBuf, u32)>,
    /// Reaching any of these means that it has run.
    proofs: Vec<Range<u32>>,
    /// The routines that only make room for its texts and lists, and call the one that has its body.
    wrappers: Vec<Range<u32>>,
}

impl Definition {
    /// Whether its body has run in a game that left this trail. A rule whose preamble was only tested has not fired.
    pub fn has_fired(&self, trail: &Trail) -> bool {
        self.proofs.iter().cloned().flatten().any(|address| trail.contains(address))
    }

    /// Whether a code address is in a routine of its own that only calls another of its own.
    pub fn is_wrapper(&self, address: u32) -> bool {
        self.wrappers.iter().any(|wrapper| wrapper.contains(&address))
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.source.as_ref().map(|(path, line)| (path.file_name().unwrap_or_default(), line));
        let place = match (file, &self.origin) {
            (Some((name, line)), _) => format!("{}:{line}", name.to_string_lossy()),
            (None, Origin::Story) => "story.ni".to_owned(),
            (None, Origin::Extension { title, author }) => format!("{title} by {author}"),
            (None, Origin::Library) => "Standard Rules".to_owned(),
        };
        write!(f, "{} ({})", self.name, place.chars().map(crate::printable).collect::<String>())
    }
}

/// The code of one routine that belongs to a definition.
#[derive(Clone, Debug)]
struct Compiled {
    addresses: Range<u32>,
    definition: usize,
    /// From each of these addresses on, the code is that of a line of the source.
    lines: Vec<(u32, u32)>,
}

/// All the definitions of one build of a story.
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    all: Vec<Definition>,
    /// In address order.
    code: Vec<Compiled>,
}

impl Definitions {
    /// Reads them from `generated`, the `auto.inf` that `symbols` were compiled from. `open` is asked once for the
    /// source of each origin but the library. A routine that `generated` does not have in its place gets no definition.
    pub fn read(
        symbols: &DebugSymbols,
        generated: &str,
        mut open: impl FnMut(&Origin) -> Option<SourceFile>,
    ) -> Definitions {
        let generated = Generated::new(generated);
        let mut labels = generated.labels(symbols.routines());
        labels.sort_by_key(|label| (label.kind, label.number));
        let mut pending = Vec::from_iter(labels.iter().filter_map(|label| label.origin.clone()).chain([Origin::Story]));
        let (mut asked, mut sources) = (BTreeSet::from([Origin::Library]), BTreeMap::new());
        while let Some(origin) = pending.pop() {
            let Some(file) = asked.insert(origin.clone()).then(|| open(&origin)).flatten() else { continue };
            if sources.values().all(|known: &SourceText| known.file.path != file.path) {
                let text = SourceText::new(file);
                // These come last, since the compiler's spelling of a name must be the one that is kept.
                pending.splice(..0, text.inclusions().map(|(title, author)| Origin::extension(&title, &author)));
                sources.insert(origin, text);
            }
        }
        let mut reader = Reader { symbols, sources: &sources, taken: HashSet::new(), found: Definitions::default() };
        for variants in labels.chunk_by(|one, next| (one.kind, one.number) == (next.kind, next.number)) {
            reader.add(variants);
        }
        reader.add_inclusions(&generated);
        reader.found.code.sort_by_key(|code| code.addresses.start);
        reader.found
    }

    /// Each of them, the library's too.
    pub fn all(&self) -> &[Definition] {
        &self.all
    }

    /// The definition that holds a code address, and the line of the source there if that is known.
    pub fn at(&self, address: u32) -> Option<(&Definition, Option<u32>)> {
        let code = last_at_or_below(&self.code, address, |code| code.addresses.start)?;
        let line = last_at_or_below(&code.lines, address, |line| line.0).map(|line| line.1);
        code.addresses.contains(&address).then(|| (&self.all[code.definition], line))
    }
}

struct Reader<'a> {
    symbols: &'a DebugSymbols,
    sources: &'a BTreeMap<Origin, SourceText>,
    /// The passages that have been given to a definition.
    taken: HashSet<(&'a Origin, Passage)>,
    found: Definitions,
}

impl<'a> Reader<'a> {
    /// Where several passages have the same words, one that the first phrase follows is best, and then the first that
    /// is still free.
    fn locate(&mut self, label: &Label) -> Option<(&'a Origin, &'a SourceText, Passage)> {
        let (words, first_phrase) = (letters(&label.words), label.phrases.first().map(|phrase| letters(&phrase.1)));
        let files = self.sources.iter().filter(|(origin, _)| label.origin.as_ref().is_none_or(|own| own == *origin));
        let passages = files.flat_map(|(origin, text)| {
            text.find(&words).into_iter().chain(text.find_named(&words)).map(move |at| (origin, text, at))
        });
        let fitting = passages.filter(|(_, text, at)| label.kind == DefinitionKind::Text || text.is_preamble(*at));
        let found = fitting.min_by_key(|&(origin, text, at)| {
            let is_followed = first_phrase.as_ref().is_some_and(|phrase| text.find_after(at, phrase, 2).is_some());
            (!is_followed, self.taken.contains(&(origin, at)))
        })?;
        self.taken.insert((found.0, found.2));
        Some(found)
    }

    fn add(&mut self, variants: &[Label]) {
        let (label, place) = (&variants[0], self.locate(&variants[0]));
        let origin = match place.map(|place| place.0).or(label.origin.as_ref()) {
            None if label.kind == DefinitionKind::Text => return,
            origin => origin.cloned().unwrap_or(Origin::Library),
        };
        let words = place.map_or_else(|| respaced(&label.words), |(_, text, at)| text.quote(at));
        let (mut proofs, mut wrappers) = (Vec::new(), Vec::new());
        for variant in variants {
            let lines = place.map(|(_, text, at)| phrase_lines(variant, text, at)).unwrap_or_default();
            let line_at = |generated| lines.iter().rfind(|line| line.0 < generated).map(|line| line.1);
            variant.routines.iter().for_each(|&index| self.add_code(index, line_at));
            let outer = self.symbols.routines()[variant.routines[0]].addresses();
            proofs.push(variant.past_guard.clone().unwrap_or(outer.start..outer.start.saturating_add(1)));
            wrappers.extend((variant.routines.len() > 1).then_some(outer));
        }
        let source = place.map(|(_, text, at)| (text.file.path.clone(), text.line(at)));
        let (kind, name) = (label.kind, name_of(label.kind, &words));
        self.found.all.push(Definition { kind, name, origin, source, proofs, wrappers });
    }

    /// Gives a routine to the definition that is added next. `line_at` turns a generated line into the source's.
    fn add_code(&mut self, index: usize, line_at: impl Fn(u32) -> Option<u32>) {
        let routine = &self.symbols.routines()[index];
        let lines = routine
            .statements
            .iter()
            .filter_map(|at| Some((at.address, at.origin.map(|it| it.line).or_else(|| line_at(at.line?.line))?)));
        let addresses = routine.addresses();
        self.found.code.push(Compiled { addresses, definition: self.found.all.len(), lines: lines.collect() });
    }

    /// An inclusion is copied line for line.
    fn add_inclusions(&mut self, generated: &Generated<'_>) {
        let (symbols, sources) = (self.symbols, self.sources);
        for (index, routine) in symbols.routines().iter().enumerate() {
            let mut files = sources.iter();
            let found = files.find_map(|(origin, text)| Some((origin, text, *text.routines.get(&routine.name)?)));
            let Some(((origin, text, line), start)) = found.zip(generated.start_of(routine)) else { continue };
            self.add_code(index, |at| Some(line + at.checked_sub(start)?));
            self.found.all.push(Definition {
                kind: DefinitionKind::Routine,
                name: routine.name.clone(),
                origin: origin.clone(),
                source: Some((text.file.path.clone(), line)),
                proofs: std::iter::once(routine.start.address..routine.start.address.saturating_add(1)).collect(),
                wrappers: Vec::new(),
            });
        }
    }
}

/// For each phrase that is found in the source, the generated line that it follows and its own line.
fn phrase_lines(label: &Label, text: &SourceText, mut last: Passage) -> Vec<(u32, u32)> {
    let found = label.phrases.iter().filter_map(|(generated, phrase)| {
        // The pieces of a text that is said have comments too, and are not phrases of their own.
        let words = Some(letters(phrase)).filter(|words| !words.starts_with(b"\""))?;
        last = text.find_after(last, &words, PHRASE_REACH)?;
        Some((*generated, text.line(last)))
    });
    found.collect()
}

/// Takes back what the compiler does to the words that it quotes.
fn respaced(words: &str) -> String {
    words.replace("( ", "(").replace(" )", ")").replace('~', "\"")
}

fn name_of(kind: DefinitionKind, words: &str) -> String {
    let lower = words.to_ascii_lowercase();
    let given = match lower.rfind("(this is ") {
        Some(at) => words[at + "(this is ".len()..].strip_suffix(')'),
        None => lower.starts_with("this is ").then(|| &words["this is ".len()..]),
    };
    let cut = |words: &str| crate::shortened(words, MAX_NAME);
    match (kind, given) {
        (DefinitionKind::Text, _) => format!("the text {}", crate::one_line(words)),
        (DefinitionKind::Rule, Some(name)) => cut(name.trim()),
        // Inform 10 gives a name without its article.
        (DefinitionKind::Rule, None) if lower.ends_with(" rule") && lower == words => format!("the {}", cut(words)),
        _ => format!("\"{}\"", cut(words)),
    }
}
