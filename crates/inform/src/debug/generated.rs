//! Reading `auto.inf`, the Inform 6 that Inform 7 writes, for what each routine was made from.
//!
//! Up to 6M62, comments above a routine give its preamble and its extension, and comments inside it give its phrases.
//! Inform 10 writes no comments. There, rules are named by the routine that prints their names, and phrases not at all.

use std::collections::HashMap;

use super::{DefinitionKind, Routine, identifier};

/// A line that a rule passes only once its preamble has matched.
const RULE_APPLIES: &str = "if (debug_rules)";
/// The line that it comes to if it has not.
const RULE_DOES_NOT_APPLY: &str = "(debug_rules > 1)";
/// The test before the line that quotes a text's source, and how far into its routine that may come.
const QUOTES_TEXT: &str = "(suppress_text_substitution)";
const MAX_PROLOGUE: u32 = 20;
const LIBRARY_EXTENSIONS: [&str; 3] = ["Standard Rules", "Basic Inform", "English Language"];

/// Where a rule or a phrase was written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// In `story.ni`.
    Story,
    /// In an extension.
    Extension {
        /// As in "Include TITLE by AUTHOR".
        title: String,
        /// Its author.
        author: String,
    },
    /// In the Standard Rules, or another extension that is part of every story.
    Library,
}

impl Origin {
    fn in_comment(comment: &str) -> Option<Origin> {
        let named = comment.strip_prefix("From ")?;
        if named == "the Standard Rules" {
            return Some(Origin::Library);
        }
        named.strip_prefix('"')?.split_once("\" by ").map(|(title, author)| Origin::extension(title, author))
    }

    pub(super) fn extension(title: &str, author: &str) -> Origin {
        let extension = || Origin::Extension { title: title.into(), author: author.into() };
        if LIBRARY_EXTENSIONS.contains(&title) { Origin::Library } else { extension() }
    }
}

/// What the generated code says of one rule, phrase or text.
#[derive(Debug)]
pub(super) struct Label {
    pub(super) kind: DefinitionKind,
    /// Rises through the source. A phrase that is compiled for several kinds has one number and several labels.
    pub(super) number: u32,
    /// `None` where the code does not say.
    pub(super) origin: Option<Origin>,
    /// The preamble, a rule's name, or the text in its quotation marks.
    pub(super) words: String,
    /// Its routine and, if it keeps texts or lists, the kernel that has its body: indexes among the story's routines.
    pub(super) routines: Vec<usize>,
    /// The line of generated code after which each of its phrases starts, and that phrase.
    pub(super) phrases: Vec<(u32, String)>,
    /// The addresses at which the code has got past the preamble's test.
    pub(super) past_guard: Option<std::ops::Range<u32>>,
}

impl Label {
    fn new(kind: DefinitionKind, number: u32, words: &str) -> Label {
        let (routines, phrases) = Default::default();
        Label { kind, number, origin: None, words: words.to_owned(), routines, phrases, past_guard: None }
    }
}

/// The lines of an `auto.inf`.
pub(super) struct Generated<'a>(Vec<&'a str>);

impl<'a> Generated<'a> {
    pub(super) fn new(text: &'a str) -> Generated<'a> {
        Generated(text.lines().collect())
    }

    fn line(&self, number: u32) -> &'a str {
        number.checked_sub(1).and_then(|index| self.0.get(index as usize)).copied().unwrap_or_default()
    }

    /// The line on which a routine starts, unless this file has something else there.
    pub(super) fn start_of(&self, routine: &Routine) -> Option<u32> {
        let number = routine.start.line?.line;
        let (_, name) = self.line(number).split_once('[')?;
        identifier(name.trim_start()).eq_ignore_ascii_case(&routine.name).then_some(number)
    }

    /// The numbered lines of a routine.
    fn body(&self, routine: &Routine) -> impl Iterator<Item = (u32, &'a str)> {
        let last = routine.statements.iter().filter_map(|statement| Some(statement.line?.line)).max().unwrap_or(0);
        (self.start_of(routine).unwrap_or(u32::MAX)..=last.min(self.0.len() as u32)).map(|at| (at, self.line(at)))
    }

    /// The labels of the routines that were made from a rule, a phrase or a text.
    pub(super) fn labels(&self, routines: &[Routine]) -> Vec<Label> {
        let has_numbers = routines.iter().any(|routine| routine.name.starts_with("call_U"));
        let names = has_numbers.then(|| self.rule_names(routines));
        let label = |index: usize| {
            let is_kernel = |next: &&Routine| next.name.get(..6).is_some_and(|it| it.eq_ignore_ascii_case("kernel"));
            let (routine, kernel) = (&routines[index], routines.get(index + 1).filter(is_kernel));
            let body = kernel.unwrap_or(routine);
            let label = match &names {
                Some(names) => self.label_in_code(routine, body, names)?,
                None => self.label_in_comments(routine, body)?,
            };
            let routines = Vec::from_iter(index..=index + usize::from(kernel.is_some()));
            Some(Label { routines, past_guard: self.past_guard(body), ..label })
        };
        (0..routines.len()).filter_map(label).collect()
    }

    fn label_in_comments(&self, routine: &Routine, body: &Routine) -> Option<Label> {
        let kinds = [("R_TX_S_", DefinitionKind::Text), ("R_", DefinitionKind::Rule), ("PHR_", DefinitionKind::Phrase)];
        let (kind, rest) = kinds.iter().find_map(|(start, kind)| Some((*kind, routine.name.strip_prefix(start)?)))?;
        let (number, start) = (rest.split('_').next()?.parse().ok()?, self.start_of(routine)?);
        let mut phrases = self.body(body).filter_map(|(at, line)| Some((at, phrase_in(line)?)));
        if kind == DefinitionKind::Text {
            return Some(Label::new(kind, number, &phrases.next()?.1));
        }
        let mut comments = (1..start).rev().map_while(|at| self.line(at).strip_prefix("! ")).take(3);
        let preamble = comments.next()?.strip_suffix(':')?;
        let origin = Some(comments.find_map(Origin::in_comment).unwrap_or(Origin::Story));
        // An adjective's definition is compiled as a rule, but is asked and never fires.
        let kind = if preamble == "Definition" { DefinitionKind::Phrase } else { kind };
        Some(Label { origin, phrases: phrases.collect(), ..Label::new(kind, number, preamble) })
    }

    /// By the name of each rule's routine, what Inform 10 prints for it.
    fn rule_names(&self, routines: &[Routine]) -> HashMap<&'a str, &'a str> {
        let printers = routines.iter().filter(|routine| routine.name == "RulePrintingRule");
        let tests =
            printers.flat_map(|it| self.body(it)).filter_map(|(at, line)| Some((at, line.split_once("R == ")?.1)));
        tests.filter_map(|(at, rule)| Some((identifier(rule), printed_in(self.line(at + 1))?))).collect()
    }

    fn label_in_code(&self, routine: &Routine, body: &Routine, names: &HashMap<&str, &str>) -> Option<Label> {
        let Some(name) = names.get(routine.name.as_str()).filter(|_| routine.name.starts_with("call_")) else {
            let first = self.start_of(body)?..body.statements.first()?.line?.line.saturating_add(MAX_PROLOGUE);
            let test = first.take_while(|&at| self.line(at) != "];").find(|&at| self.line(at).contains(QUOTES_TEXT))?;
            return Some(Label::new(DefinitionKind::Text, routine.start.address, printed_in(self.line(test + 1))?));
        };
        let traced =
            self.body(body).find_map(|(_, line)| line.split_once("DB_Rule(")?.1.split(", ").nth(1)?.parse().ok());
        Some(Label::new(DefinitionKind::Rule, traced.unwrap_or(routine.start.address), name))
    }

    /// Both ways out of the test of `debug_rules` lie between that statement and the next of the rule's own.
    fn past_guard(&self, routine: &Routine) -> Option<std::ops::Range<u32>> {
        let (marker, _) = self.body(routine).find(|(_, line)| line.trim_start().starts_with(RULE_APPLIES))?;
        let mut statements = routine.statements.iter().filter_map(|at| Some((at.address, at.line?.line)));
        let (test, _) = statements.find(|&(_, line)| line == marker)?;
        let is_else = |line| self.line(line).contains(RULE_DOES_NOT_APPLY);
        let (next, line) =
            statements.find(|&(_, line)| line > marker && (is_else(line) || !self.line(line).contains("DB_Rule(")))?;
        Some(test.saturating_add(1)..next.saturating_add(u32::from(!is_else(line))))
    }
}

/// The string in a line such as `print "lamp rule";`.
fn printed_in(line: &str) -> Option<&str> {
    line.trim().strip_prefix("print \"")?.strip_suffix("\";")
}

/// The words in a comment such as `! [3: now the lamp is lit]`.
fn phrase_in(line: &str) -> Option<String> {
    let mut comments = line.match_indices("! [").map(|(at, mark)| &line[at + mark.len()..]);
    comments.find_map(|comment| {
        let (number, words) = comment.split_once(": ")?;
        number.parse::<u32>().ok().and(words.trim_end().strip_suffix(']')).map(str::to_owned)
    })
}
