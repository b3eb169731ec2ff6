//! What a typed line means for the map.

use super::Direction;

/// Verbs that may stand before a direction.
const GOING: [&str; 10] = ["go", "walk", "run", "head", "climb", "crawl", "swim", "fly", "ride", "drive"];
/// Other verbs that move the player, and are safe to say again.
const MOVING: [&str; 12] =
    ["enter", "exit", "leave", "cross", "board", "descend", "ascend", "land", "launch", "slide", "follow", "dive"];
/// Words after which the player is somewhere else by no way in the story.
const LEAPS: [&str; 5] = ["undo", "restore", "restart", "load", "quit"];
/// Single words that are no magic words, though the story may move the player on after them.
const IDLE: [&str; 14] =
    ["wait", "z", "yes", "y", "no", "look", "l", "i", "inventory", "sleep", "wake", "listen", "score", "jump"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Intent {
    Go(Direction),
    Look,
    /// Undo, restore and the like.
    Leap,
    /// It may pass through several rooms: GO TO, or a chain of commands.
    Journey,
    Other,
}

/// In lower case, with single spaces.
pub(super) fn tidied(line: &str) -> String {
    super::prose::one_line(line).to_lowercase()
}

/// What a [`tidied`] line is meant to do.
pub(super) fn intent(line: &str) -> Intent {
    let parts: Vec<&str> = parts(line).collect();
    if let [part] = parts[..] {
        return intent_of_part(part);
    }
    if parts.iter().any(|part| intent_of_part(part) == Intent::Leap) {
        return Intent::Leap;
    }
    let moves: Vec<&str> = parts.into_iter().filter(|part| is_repeatable(part) || is_again(part)).collect();
    match moves[..] {
        [] => Intent::Other,
        [only] if matches!(intent_of_part(only), Intent::Go(_)) => intent_of_part(only),
        _ => Intent::Journey,
    }
}

fn parts(line: &str) -> impl Iterator<Item = &str> {
    line.split(['.', ',']).flat_map(|part| part.split(" then ")).map(str::trim).filter(|part| !part.is_empty())
}

fn intent_of_part(part: &str) -> Intent {
    let words: Vec<&str> = part.split(' ').filter(|&word| word != "the").collect();
    let go = |word| Direction::named(word).map(Intent::Go);
    match words[..] {
        [word] if LEAPS.contains(&word) => Intent::Leap,
        ["look" | "l"] | ["look", "around"] => Intent::Look,
        [word] => go(word).unwrap_or(Intent::Other),
        [verb, word] if GOING.contains(&verb) => go(word).unwrap_or(Intent::Other),
        [verb, "to", word] if GOING.contains(&verb) => go(word).unwrap_or(Intent::Journey),
        ["go" | "walk" | "run" | "return", "to" | "back", ..] | ["goto" | "find", _, ..] => Intent::Journey,
        _ => Intent::Other,
    }
}

pub(super) fn is_again(line: &str) -> bool {
    matches!(line, "again" | "g")
}

/// Whether a command that once moved the player can be given again for that purpose. GIVE EGG TO THIEF cannot.
pub(super) fn is_repeatable(line: &str) -> bool {
    let mut words = line.split(' ');
    let verb = words.next().unwrap_or_default();
    let is_magic_word = words.next().is_none() && !IDLE.contains(&verb) && verb.starts_with(char::is_alphabetic);
    parts(line).count() == 1 && (is_magic_word || GOING.contains(&verb) || MOVING.contains(&verb))
}
