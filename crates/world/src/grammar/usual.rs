//! What English commands usually look like: to choose among synonyms, to spell out what a dictionary has cut short, and
//! to stand in for a grammar that is code and not a table.

use super::{Pattern, Token, Verb};
use crate::{Dictionary, Word};

/// The likeliest first. `N` is a noun, `H` a held one, `M` several, `C` a creature.
const COMMANDS: &str = "take M, drop M, open N, close N, enter N, exit, put M in N, put M on N, wear N, remove N, \
    examine N, look, inventory, wait, read N, search N, eat N, drink N, push N, pull N, move N, turn N, turn on N, \
    turn off N, switch on N, switch off N, light N, extinguish N, unlock N with H, lock N with H, give H to C, \
    show H to C, talk to C, ask C about N, tell C about N, ask C for N, attack N, attack N with H, climb N, \
    throw H at N, throw H, look under N, look behind N, look in N, sit on N, stand, stand on N, get off N, get out, \
    leave, tie N to N, untie N, cut N, cut N with H, burn N, burn N with H, fill N, fill N with N, empty N, pour N, \
    pour N on N, dig N, dig N with H, break N, break N with H, open N with H, touch N, smell N, listen, listen to N, \
    taste N, rub N, clean N, wave N, shake N, squeeze N, knock on N, kick N, kiss N, hug N, wake N, use N, use H on N, \
    jump, swim, sleep, pray, sing, think, shout, press N, insert M in N, board N, disembark, inflate N, deflate N, \
    consult N about N, attach N to N, destroy N, unlock N, raise N, lower N, follow N, ring N, play N, blow N, fix N";

/// Other words that are worth spelling out.
const WORDS: &str = "with, through, against, underneath, beneath, between, without, around, towards, northeast, \
    northwest, southeast, southwest, starboard, forward, diagnose, describe, restart, restore, verbose, superbrief, \
    transcript, unscript, version, fullscore, pronouns, release, replace, scratch, whisper, activate, connect";

/// The ways to go, each with its abbreviation if it has one.
pub(crate) const DIRECTIONS: [(&str, &str); 16] = [
    ("north", "n"),
    ("south", "s"),
    ("east", "e"),
    ("west", "w"),
    ("northeast", "ne"),
    ("northwest", "nw"),
    ("southeast", "se"),
    ("southwest", "sw"),
    ("up", "u"),
    ("down", "d"),
    ("in", "in"),
    ("out", "out"),
    ("fore", "fore"),
    ("aft", "aft"),
    ("port", "port"),
    ("starboard", "sb"),
];

fn words() -> impl Iterator<Item = &'static str> {
    let verbs = COMMANDS.split(", ").filter_map(|command| command.split(' ').next());
    verbs.chain(["in", "on", "up", "down", "out", "off", "under", "at", "to"]).chain(WORDS.split(", "))
}

/// Orders words from the most usual. Among the rest, a short one is less likely to have been cut, and a single letter
/// is an abbreviation.
pub(crate) fn rank(word: &str) -> (usize, bool, usize) {
    let is_odd = word.len() < 3 || !word.chars().all(char::is_alphabetic);
    (words().position(|usual| usual == word).unwrap_or(usize::MAX), is_odd, word.len())
}

/// The word in full, if it is a usual one that the dictionary has cut short.
pub(crate) fn spelt_out(dictionary: &Dictionary, word: &Word) -> String {
    let whole = dictionary.is_full_length(word).then(|| words().find(|usual| usual.starts_with(&word.text)));
    whole.flatten().unwrap_or(&word.text).to_owned()
}

/// The usual commands whose words the story knows.
pub(crate) fn verbs(dictionary: &Dictionary) -> Vec<Verb> {
    let token = |word: &str| match word {
        "N" => Some(Token::Noun),
        "H" => Some(Token::Held),
        "M" => Some(Token::Multi),
        "C" => Some(Token::Creature),
        _ => dictionary.find(word).map(|_| Token::Word(vec![word.into()])),
    };
    let verb = |(action, command): (u32, &str)| {
        let mut tokens = command.split(' ').map(token).collect::<Option<Vec<_>>>()?;
        let Token::Word(words) = tokens.remove(0) else { return None };
        Some(Verb { words, is_meta: false, patterns: vec![Pattern { tokens, action, is_reversed: false }] })
    };
    (0..).zip(COMMANDS.split(", ")).filter_map(verb).collect()
}
