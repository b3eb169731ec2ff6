//! The verbs that a story knows, and the patterns that can follow each.

mod inform;
pub(crate) mod usual;
mod zil;

use std::collections::BTreeMap;
use std::fmt;

use serde::{Serialize, Serializer};

use crate::source::Source;
use crate::{Dictionary, Family};

/// Words that start the same commands.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Verb {
    /// The words, the most usual first. There are none for commands that need no verb.
    pub words: Vec<String>,
    /// Whether it acts outside the world, as SAVE does.
    pub is_meta: bool,
    /// What can follow it.
    pub patterns: Vec<Pattern>,
}

/// One form of a command, after its verb.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Pattern {
    /// Its parts.
    pub tokens: Vec<Token>,
    /// The number of the action that it leads to.
    pub action: u32,
    /// Whether the action takes its two things in the other order.
    pub is_reversed: bool,
}

/// A part of a pattern. It prints as a word, or as a name in capitals.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Token {
    /// One of these words.
    Word(Vec<String>),
    /// Any thing in scope.
    Noun,
    /// A thing that is held, or can be taken first.
    Held,
    /// One thing or several, such as `all`.
    Multi,
    /// The same, of what is held.
    MultiHeld,
    /// Someone.
    Creature,
    /// A thing that passes a test of the story's.
    Filtered,
    /// A number.
    Number,
    /// Any words.
    Topic,
    /// Whatever a routine of the story's accepts.
    Routine,
}

impl Token {
    /// Whether the player puts something of their own choice here.
    pub fn is_slot(&self) -> bool {
        !matches!(self, Token::Word(_))
    }
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Token::Word(words) => return f.write_str(&words.join("/")),
            Token::Noun => "NOUN",
            Token::Held => "HELD",
            Token::Multi => "MULTI",
            Token::MultiHeld => "MULTIHELD",
            Token::Creature => "CREATURE",
            Token::Filtered => "FILTERED",
            Token::Number => "NUMBER",
            Token::Topic => "TOPIC",
            Token::Routine => "ROUTINE",
        })
    }
}

impl Serialize for Token {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The word under which Inform 7 files the commands that have no verb.
const NO_VERB: &str = "no.verb";

/// The story's grammar, if it has a table that can be read.
pub(crate) fn read(source: Source, family: Family, dictionary: &Dictionary, after: u32) -> Option<Vec<Verb>> {
    let mut synonyms: BTreeMap<u32, Vec<_>> = BTreeMap::new();
    for word in dictionary.words().iter().filter(|word| word.is_verb) {
        // Verbs are numbered downwards, from the largest byte or, on Glulx, pair of bytes.
        let largest = if word.numbers.verb > 0xFF { 0xFFFF } else { 0xFF };
        synonyms.entry(largest - word.numbers.verb).or_default().push(word);
    }
    let mut patterns = match family {
        Family::Zil => zil::read(source, dictionary, &synonyms.keys().copied().collect::<Vec<_>>())?,
        _ if family.is_inform() => inform::read(source, dictionary, after)?,
        _ => return None,
    };
    let verb = |(index, words): (u32, Vec<&crate::Word>)| {
        let is_meta = words.iter().all(|word| word.is_meta);
        let mut words: Vec<String> = words.into_iter().map(|word| usual::spelt_out(dictionary, word)).collect();
        words.retain(|word| word != NO_VERB);
        words.sort_by_key(|word| usual::rank(word));
        Some(Verb { words, is_meta, patterns: patterns.remove(&index)? })
    };
    Some(synonyms.into_iter().filter_map(verb).collect::<Vec<_>>()).filter(|verbs| !verbs.is_empty())
}
