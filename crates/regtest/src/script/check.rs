//! The lines of a script that say what the output must hold.

use std::collections::HashMap;
use std::sync::Arc;

use fancy_regex::Regex;
use serde_json::Value;

use super::custom::{CheckClasses, CustomCheck};
use super::screen::{Pane, RawLines};
use super::span::{Fields, split_while};
use super::{split_tag, strip};
use crate::error::Malformed;
use crate::pattern;

#[derive(Debug)]
pub(super) struct Check {
    pub line: usize,
    /// As it is written, with its modifiers.
    pub source: String,
    pub modifiers: Modifiers,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Modifiers {
    pub inverse: bool,
    pub vital: bool,
    pub pane: Pane,
}

#[derive(Debug)]
enum Kind {
    Text { text: String, times: u64 },
    Regex(Arc<Regex>),
    Hyperlink { link: u64, text: String },
    Span(Fields),
    Custom(CustomCheck),
}

/// What is needed to read the checks of one script.
#[derive(Default)]
pub(super) struct CheckReader {
    /// Long scripts repeat their patterns, and compiling one costs more than playing a turn.
    regexes: HashMap<String, Arc<Regex>>,
    pub classes: Option<Arc<CheckClasses>>,
}

impl CheckReader {
    pub(super) fn read(&mut self, source: &str, line: usize) -> Result<Check, Malformed> {
        let (modifiers, text) = split_modifiers(source)?;
        let custom = self.classes.as_ref().map(|classes| classes.build(text, line, modifiers)).transpose()?;
        let kind = custom.flatten().map_or_else(|| self.built_in(text), |custom| Ok(Kind::Custom(custom)))?;
        Ok(Check { line, source: source.to_owned(), modifiers, kind })
    }

    fn built_in(&mut self, text: &str) -> Result<Kind, Malformed> {
        let numbered = |opening| {
            let (digits, rest) = split_while(text.strip_prefix(opening)?, |c| c.is_ascii_digit());
            let (options, rest) = rest.split_once('}').filter(|_| !digits.is_empty())?;
            Some((digits.parse().unwrap_or(u64::MAX), options, strip(rest).to_owned()))
        };
        Ok(if let Some(pattern) = text.strip_prefix('/').map(strip) {
            if !self.regexes.contains_key(pattern) {
                self.regexes.insert(pattern.to_owned(), Arc::new(pattern::compile(pattern)?));
            }
            Kind::Regex(Arc::clone(&self.regexes[pattern]))
        } else if let Some((times, "", text)) = numbered("{count=") {
            Kind::Text { text, times }
        } else if let Some((link, "", text)) = numbered("{hyperlink=") {
            Kind::Hyperlink { link, text }
        } else if let Some((number, options, _)) = numbered("{image=") {
            Kind::Span(Fields::of_image(number, options)?)
        } else if let Some(pairs) = text.strip_prefix("{json ").and_then(|rest| rest.strip_suffix('}')) {
            Kind::Span(Fields::of_json(pairs)?)
        } else {
            Kind::Text { text: text.to_owned(), times: 1 }
        })
    }
}

/// A modifier that is repeated counts once, and `{status}` wins over `{graphics}`.
fn split_modifiers(mut text: &str) -> Result<(Modifiers, &str), Malformed> {
    let mut modifiers = Modifiers::default();
    while let Some((name, rest)) =
        text.strip_prefix('!').map(|rest| ("invert", rest)).or_else(|| split_tag(text, |c| c.is_ascii_lowercase()))
    {
        match name {
            "invert" => modifiers.inverse = true,
            "vital" => modifiers.vital = true,
            "status" => modifiers.pane = Pane::Status,
            "graphic" | "graphics" if modifiers.pane == Pane::Status => {}
            "graphic" | "graphics" => modifiers.pane = Pane::Graphics,
            _ => return Err(Malformed::UnknownModifier(name.to_owned())),
        }
        text = strip(rest);
    }
    Ok((modifiers, text))
}

impl Check {
    /// Whether only a front end with windows can make it pass.
    pub(super) fn needs_windows(&self) -> bool {
        self.modifiers.pane != Pane::Story || matches!(self.kind, Kind::Hyperlink { .. } | Kind::Span(_))
    }

    /// Why the check fails on the contents of its pane, if it does.
    pub(super) fn complaint(&self, lines: &[String], raw_lines: impl Fn() -> RawLines) -> Option<String> {
        match (self.search(lines, raw_lines), self.modifiers.inverse) {
            (Err(trouble), _) => Some(trouble),
            (Ok(miss), false) => miss,
            (Ok(Some(_)), true) => None,
            (Ok(None), true) => Some("found, but should not be".to_owned()),
        }
    }

    /// `None` if it finds what it looks for. An error fails even an inverted check.
    fn search(&self, lines: &[String], raw_lines: impl Fn() -> RawLines) -> Result<Option<String>, String> {
        let any_span = |test: &dyn Fn(&Value) -> bool| raw_lines().iter().flatten().flatten().any(test);
        let is_found = match &self.kind {
            Kind::Text { text, times: 0 | 1 } => lines.iter().any(|line| line.contains(text)),
            Kind::Text { text, times } => match lines.iter().map(|line| occurrences(line, text)).sum::<u64>() {
                count if count > 0 && count < *times => return Ok(Some(format!("only found {count} times"))),
                count => count > 0,
            },
            Kind::Regex(regex) => {
                let outcome = lines.iter().map(|line| regex.is_match(line)).find(|found| !matches!(found, Ok(false)));
                outcome.unwrap_or(Ok(false)).map_err(|error| error.to_string())?
            }
            Kind::Hyperlink { link, text } => {
                any_span(&|span| span["hyperlink"] == *link && span["text"].as_str().unwrap_or("").contains(text))
            }
            Kind::Span(fields) => any_span(&|span| fields.are_in(span)),
            Kind::Custom(custom) => return custom.search(lines, &raw_lines()),
        };
        Ok((!is_found).then(|| "not found".to_owned()))
    }
}

/// Those that overlap count too.
fn occurrences(line: &str, text: &str) -> u64 {
    (0..=line.len()).filter(|&start| line.get(start..).is_some_and(|rest| rest.starts_with(text))).count() as u64
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn complaint(check: &str) -> Option<String> {
        let lines = ["Taken: aaa.", "{count=x} {Hint}"].map(String::from);
        let raw_lines = || vec![vec![vec![json!({"hyperlink": 7, "text": "go north"})]]];
        CheckReader::default().read(check, 1).unwrap().complaint(&lines, raw_lines)
    }

    #[test]
    fn checks_pass_and_fail_as_in_regtest() {
        let passing = ["aaa", "!!grue", "/ ^Taken", "!/^aaa", "{count=2} aa", "{count=x}", "{Hint}", "{vital}"];
        for check in passing.into_iter().chain(["{hyperlink=7} north", "{json hyperlink:7}", "{invert} {count=3}aa"]) {
            assert_eq!(complaint(check), None, "{check}");
        }
        for check in ["taken", "aaa. {count", "{count=0} grue", "{hyperlink=7} south", "{hyperlink=8}", "{image=7}"] {
            assert_eq!(complaint(check).as_deref(), Some("not found"), "{check}");
        }
        assert_eq!(complaint("{count=3} aa").as_deref(), Some("only found 2 times"));
        assert_eq!(complaint("! aaa").as_deref(), Some("found, but should not be"));
    }

    #[test]
    fn modifiers_combine_in_any_order() {
        let all = Modifiers { inverse: true, vital: true, pane: Pane::Status };
        assert_eq!(split_modifiers("{status} !{vital}{graphics} /x"), Ok((all, "/x")));
        assert_eq!(split_modifiers("{bold} x"), Err(Malformed::UnknownModifier("bold".into())));
    }
}
