//! Making commands from a grammar and the things in scope.

use std::collections::BTreeMap;

use crate::grammar::usual;
use crate::{Id, Tables, Token, Verb, Word};

/// Words that act outside the world, though not every dictionary marks them.
const META: [&str; 30] = [
    "save",
    "restore",
    "restart",
    "quit",
    "q",
    "undo",
    "again",
    "g",
    "oops",
    "o",
    "script",
    "unscript",
    "transcript",
    "verbose",
    "brief",
    "superbrief",
    "super",
    "score",
    "version",
    "verify",
    "help",
    "hint",
    "hints",
    "about",
    "notify",
    "menu",
    "credits",
    "time",
    "diagnose",
    "debug",
];

/// Something that the player can refer to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Noun {
    /// Its object. Some scenery is only a word.
    pub id: Option<Id>,
    /// What to type for it.
    pub phrase: String,
    /// Whether the player has it, at any depth.
    pub is_held: bool,
}

impl Noun {
    /// A noun with these parts.
    pub fn new(id: Option<Id>, phrase: String, is_held: bool) -> Noun {
        Noun { id, phrase, is_held }
    }
}

/// The form of a command: its words, around up to two slots.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template {
    /// One more than there are slots. Each has the spaces that it needs.
    pieces: Vec<String>,
    slots: Vec<Token>,
}

impl Template {
    fn new(verb: Option<&str>, tokens: &[Token]) -> Template {
        let (mut pieces, mut slots) = (Vec::new(), Vec::new());
        let mut piece = verb.map_or(String::new(), |verb| format!("{verb} "));
        for token in tokens {
            match token {
                Token::Word(words) => piece.extend([words[0].as_str(), " "]),
                slot => {
                    pieces.push(std::mem::replace(&mut piece, " ".into()));
                    slots.push(slot.clone());
                }
            }
        }
        pieces.push(piece.trim_end().into());
        Template { pieces, slots }
    }

    /// A command of one word.
    pub fn bare(word: &str) -> Template {
        Template::new(Some(word), &[])
    }

    /// A verb and a noun.
    pub fn transitive(verb: &str) -> Template {
        Template::new(Some(verb), &[Token::Noun])
    }

    /// What each slot takes.
    pub fn slots(&self) -> &[Token] {
        &self.slots
    }

    /// The command with these phrases in its slots.
    pub fn fill(&self, phrases: &[&str]) -> String {
        let phrases = phrases.iter().copied().chain(std::iter::repeat(""));
        self.pieces.iter().zip(phrases).flat_map(|(piece, phrase)| [piece.as_str(), phrase]).collect()
    }

    /// Its first word.
    pub fn verb(&self) -> &str {
        self.pieces[0].split(' ').next().unwrap_or_default()
    }
}

impl Tables {
    /// Whether a word acts outside the world, or is a debugging command.
    pub fn is_meta(&self, word: &Word) -> bool {
        let is_listed =
            |meta: &&str| *meta == word.text || self.dictionary.is_full_length(word) && meta.starts_with(&word.text);
        word.is_meta || !word.text.starts_with(char::is_alphabetic) || META.iter().any(is_listed)
    }

    /// The usual directions that the story knows, in full if it knows them so, and any others that its dictionary marks.
    pub fn directions(&self) -> Vec<String> {
        let known = |word: &&str| self.dictionary.find(word).is_some();
        let usual = usual::DIRECTIONS.iter().filter_map(|&(name, short)| [name, short].into_iter().find(known));
        let is_usual = |word: &Word| {
            usual::DIRECTIONS
                .iter()
                .flat_map(|&(name, short)| [name, short])
                .any(|it| self.dictionary.find(it) == Some(word))
        };
        let others = self.dictionary.words().iter().filter(|word| word.is_direction && !is_usual(word));
        usual.map(Into::into).chain(others.map(|word| usual::spelt_out(&self.dictionary, word))).collect()
    }

    /// One template for each way to reach each action, the most usual first. Without a grammar, they are the usual
    /// commands of English whose words the story knows.
    pub fn templates(&self) -> Vec<Template> {
        let stand_in = if self.grammar.is_none() { usual::verbs(&self.dictionary) } else { Vec::new() };
        let is_meta = |word: &String| self.dictionary.find(word).is_some_and(|word| self.is_meta(word));
        let mut verbs: Vec<&Verb> = self.grammar.iter().flatten().chain(&stand_in).collect();
        verbs.retain(|verb| !verb.is_meta && !verb.words.first().is_some_and(is_meta));
        verbs.sort_by_cached_key(|verb| verb.words.first().map_or((usize::MAX, true, 0), |word| usual::rank(word)));
        let mut chosen: BTreeMap<_, (usize, usize, Template)> = BTreeMap::new();
        let patterns = verbs.iter().flat_map(|verb| verb.patterns.iter().map(move |pattern| (verb, pattern)));
        for (order, (verb, pattern)) in patterns.enumerate() {
            let template = Template::new(verb.words.first().map(String::as_str), &pattern.tokens);
            if template.slots.len() > 2 || template.fill(&["x"; 2][..template.slots.len()]).is_empty() {
                continue;
            }
            // A story's own test may pass other things on each line, so such a line stands for no other.
            let is_choosy = template.slots.iter().any(|slot| matches!(slot, Token::Filtered | Token::Routine));
            let mut kinds: Vec<Token> = template.slots.iter().map(kind_of).collect();
            if pattern.is_reversed {
                kinds.reverse();
            }
            let key = (pattern.action, kinds, is_choosy.then(|| verb.words.first()));
            // Two nouns with no word between them are easily misread.
            let words = pattern.tokens.len() - template.slots.len();
            let clumsiness = if template.slots.len() == 2 { words.abs_diff(1) } else { words };
            let best = chosen.entry(key).or_insert((usize::MAX, order, template.clone()));
            if clumsiness < best.0 {
                (best.0, best.2) = (clumsiness, template);
            }
        }
        let mut chosen: Vec<_> = chosen.into_values().collect();
        chosen.sort_by_key(|(_, order, template)| (template.slots.len(), *order));
        let mut templates: Vec<Template> = Vec::new();
        for (.., template) in chosen {
            templates.extend((!templates.iter().any(|other| other.pieces == template.pieces)).then_some(template));
        }
        templates
    }
}

/// Slots of one kind take much the same things.
fn kind_of(slot: &Token) -> Token {
    match slot {
        Token::Held | Token::Multi | Token::MultiHeld => Token::Noun,
        other => other.clone(),
    }
}
