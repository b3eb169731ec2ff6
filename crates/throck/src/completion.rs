//! Finishing the word that is being typed: from the story's verbs at the start of a command, and otherwise only from
//! words that the player has seen, so that no name is given away.
//!
//! ```
//! use throck::completion::Completions;
//! use throck::{Options, Session, Story};
//!
//! let mut game = Session::new(&Story::open("../../story-tests/lamp.z5")?, Options::default())?;
//! let text = game.advance()?.text;
//! let found = Completions::for_command(&game, "x kit", text.lines().rev());
//! assert_eq!((found.start, &*found.words[0]), (2, "kitchen"));
//! # Ok::<(), throck::Error>(())
//! ```

use crate::Session;

const MAX_WORDS: usize = 30;
/// Shorter words of the text are quicker to type than to choose, and most of them are "the" and "and".
const LEAST_WORD_BYTES: usize = 4;

/// The letters of a word that a dictionary keeps, from version 4 of the Z-machine on.
const DICTIONARY_LETTERS: usize = 9;
const EVERYDAY_VERBS: &str = "again answer ask attack break climb close consult cut drink drop eat enter examine exits find give \
    greet insert inventory jump kiss leave listen lock look open pull push put quit read remove restart restore save score search \
    show sing sit sleep smell squeeze stand swim switch take talk taste tell throw tie touch transcript turn undo unlock wait \
    wake wave wear";

/// The ways to finish a word.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completions {
    /// The byte at which the word starts.
    pub start: usize,
    /// Whole words in lower case, the likeliest first. There may be none.
    pub words: Vec<String>,
}

fn start_of_last_word(typed: &str) -> usize {
    typed.trim_end_matches(char::is_alphanumeric).len()
}

fn words_of<'a>(texts: impl Iterator<Item = &'a str>) -> impl Iterator<Item = &'a str> {
    texts
        .flat_map(|text| text.split(|letter: char| !letter.is_alphanumeric()))
        .filter(|it| it.len() >= LEAST_WORD_BYTES)
}

/// Whether a verb comes next: at the start, after a full stop or THEN, or after the name of someone who is told to act.
fn wants_verb(before: &str) -> bool {
    let sentence = before.rsplit('.').next().unwrap_or_default().trim();
    let is_order = sentence.strip_suffix(',').is_some_and(|name| !name.contains([' ', ',']));
    is_order || sentence.split_whitespace().next_back().is_none_or(|last| last.eq_ignore_ascii_case("then"))
}

/// The usual word for each of the story's verbs, and then the others. Where the grammar is code, as Dialog's is, they are
/// the everyday verbs that its dictionary has.
fn verbs_of(game: &Session) -> Vec<String> {
    let world = game.world();
    let Some(grammar) = world.grammar() else {
        let is_known =
            |verb: &&str| world.dictionary().iter().any(|word| word.text == verb[..verb.len().min(DICTIONARY_LETTERS)]);
        return EVERYDAY_VERBS.split_whitespace().filter(is_known).map(Into::into).collect();
    };
    let mut verbs: Vec<_> = grammar.iter().flat_map(|verb| verb.words.iter().enumerate()).collect();
    verbs.sort_by_key(|&(rank, word)| (rank > 0, word.len()));
    verbs.into_iter().map(|(_, word)| word.clone()).collect()
}

impl Completions {
    /// Those of `words`, in their order, that finish the last word of `typed`.
    pub fn among<'a>(typed: &str, words: impl IntoIterator<Item = &'a str>) -> Completions {
        let mut found = Completions { start: start_of_last_word(typed), words: Vec::new() };
        let stem = typed[found.start..].to_lowercase();
        for word in words.into_iter().take_while(|_| !stem.is_empty()).map(str::to_lowercase) {
            if word.len() > stem.len() && word.starts_with(&stem) && !found.words.contains(&word) {
                found.words.push(word);
                if found.words.len() == MAX_WORDS {
                    break;
                }
            }
        }
        found
    }

    /// For a command of which `typed` is before the cursor. `seen` is the text that has been shown, newest first.
    pub fn for_command<'a>(game: &Session, typed: &str, seen: impl Iterator<Item = &'a str>) -> Completions {
        let seen = Completions::among(typed, words_of(seen)).words;
        let verbs = if wants_verb(&typed[..start_of_last_word(typed)]) { verbs_of(game) } else { Vec::new() };
        let verbs = Completions::among(typed, verbs.iter().map(String::as_str)).words;
        // A verb that has been seen or typed of late is the likeliest of all.
        let (familiar, others): (Vec<_>, Vec<_>) = seen.iter().partition(|word| verbs.contains(word));
        Completions::among(typed, familiar.into_iter().chain(&verbs).chain(others).map(String::as_str))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verb_is_wanted_at_the_start_of_each_command() {
        let starts = ["", "  ", "north. ", "take it then ", "floyd, "];
        assert!(starts.into_iter().all(wants_verb));
        assert!(!["take ", "take lamp, ", "north. take "].into_iter().any(wants_verb));
    }

    #[test]
    fn each_longer_word_is_offered_once_in_lower_case() {
        let found = Completions::among("take MÄ", words_of(["Märchen, mä'am?", "The mädchen's märchen."].into_iter()));
        assert_eq!((found.start, found.words), (5, vec!["märchen".to_owned(), "mädchen".to_owned()]));
        assert!(Completions::among("take ", ["matches"]).words.is_empty());
    }
}
