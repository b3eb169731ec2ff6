//! What a story's text tells its reader: the names in it, and the exits that it speaks of.

use super::direction::{Direction, Directions};

/// The most characters that are kept of a name or a command.
const MAX_CHARS: usize = 80;

/// Words that may stand between `the` and a noun without making that a way out: "the north side", "west of the house".
const PLACES: [&str; 12] =
    ["of", "side", "end", "edge", "corner", "bank", "shore", "half", "part", "wind", "pole", "face"];
/// Words before `up` or `down` that make it a way out.
const LEADING: [&str; 22] = [
    "lead",
    "leads",
    "leading",
    "go",
    "goes",
    "going",
    "climb",
    "climbs",
    "continue",
    "continues",
    "way",
    "exit",
    "exits",
    "winds",
    "winding",
    "slopes",
    "sloping",
    "spirals",
    "back",
    "or",
    "extends",
    "runs",
];
const STAIRS: [&str; 8] = ["stair", "stairs", "staircase", "stairway", "stairwell", "steps", "ladder", "ramp"];
const DENIALS: [&str; 8] = ["no", "not", "cannot", "t", "need", "without", "which", "never"];

/// On one line, with single spaces, no control characters, and no great length.
pub(super) fn one_line(text: &str) -> String {
    let is_gap =
        |letter: char| letter.is_whitespace() || letter.is_control() || ('\u{FFFE}'..='\u{FFFF}').contains(&letter);
    let words: Vec<&str> = text.split(is_gap).filter(|word| !word.is_empty()).collect();
    words.join(" ").chars().take(MAX_CHARS).collect()
}

/// Its runs of letters and digits, in lower case.
pub(super) fn words(text: &str) -> Vec<String> {
    text.split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

pub(super) fn has_phrase(text: &[String], phrase: &[String]) -> bool {
    !phrase.is_empty() && text.windows(phrase.len()).any(|window| window == phrase)
}

pub(super) fn sentences(text: &str) -> impl Iterator<Item = Vec<String>> {
    text.split_inclusive(['.', '!', '?', '\n']).map(words).filter(|words| !words.is_empty())
}

/// Whether a sentence may name a thing that is not in sight: "You can't see any key", "You need a key".
pub(super) fn is_denial(sentence: &[String]) -> bool {
    sentence.iter().any(|word| DENIALS.contains(&word.as_str()))
}

/// The text after the last heading that names this room, if there is one.
pub(super) fn description<'a>(text: &'a str, room: &str) -> Option<&'a str> {
    /// A heading may go on, as in "Kitchen (on the table)".
    const MOST_EXTRA_WORDS: usize = 6;
    let name = words(room);
    let (mut end, mut found) = (0, None);
    for line in text.split_inclusive('\n') {
        end += line.len();
        let heading = words(line);
        let is_sentence = line.trim_end().ends_with('.') && heading != name;
        if !name.is_empty()
            && heading.starts_with(&name)
            && heading.len() <= name.len() + MOST_EXTRA_WORDS
            && !is_sentence
        {
            found = Some(&text[end..]);
        }
    }
    found
}

/// Adds the ways out that a room's description speaks of.
pub(super) fn note_exits(description: &str, exits: &mut Directions) {
    let mut text = description.to_lowercase();
    for joined in ["north-east", "north-west", "south-east", "south-west"] {
        text = text.replace(joined, &joined.replace('-', ""));
    }
    let is_aboard = words(&text).iter().any(|word| word == "aft" || word == "starboard");
    for sentence in sentences(&text) {
        let has_stairs = sentence.iter().any(|word| STAIRS.contains(&word.as_str()));
        for (at, word) in sentence.iter().enumerate() {
            let before = at.checked_sub(1).map_or("", |before| &sentence[before]);
            let after = sentence.get(at + 1).map_or("", String::as_str);
            let stem = word.strip_suffix("wards").or(word.strip_suffix("ward")).unwrap_or(word);
            let direction = match stem {
                "ascends" | "ascend" | "ascending" if has_stairs => Direction::Up,
                "descends" | "descend" | "descending" if has_stairs => Direction::Down,
                _ => match Direction::named(stem) {
                    Some(direction) => direction,
                    None => continue,
                },
            };
            let is_exit = match direction {
                Direction::Up | Direction::Down => {
                    stem.len() > 1 && (has_stairs || stem.ends_with("stairs") || LEADING.contains(&before))
                }
                Direction::In | Direction::Out => false,
                _ => stem == direction.name() && !PLACES.contains(&after) && (is_aboard || !direction.is_nautical()),
            };
            if is_exit {
                exits.insert(direction);
            }
        }
    }
}

/// Adds the ways out that follow the word "Exits" in a status line or in the text, where they may be abbreviated.
pub(super) fn note_listed_exits(text: &str, exits: &mut Directions) {
    for line in text.to_lowercase().lines() {
        let Some((_, list)) = line.split_once("exits:") else { continue };
        let listed = words(list).into_iter().filter(|word| word != "and").map_while(|word| Direction::named(&word));
        listed.for_each(|direction| exits.insert(direction));
    }
}

/// Whether the text announces a death. Some stories then carry on from another room.
pub(super) fn tells_of_death(text: &str) -> bool {
    let is_banner = |line: &&str| line.trim_start().starts_with("**");
    text.lines().filter(is_banner).flat_map(words).any(|word| ["died", "dead", "killed"].contains(&word.as_str()))
}

/// Whether the player is in the dark, in the words of Infocom's, Inform's or Dialog's library.
pub(super) fn tells_of_darkness(text: &str, status: &str) -> bool {
    let (text, status) = (words(text), words(status));
    ["it is pitch black", "it is pitch dark"].iter().any(|phrase| has_phrase(&text, &words(phrase)))
        || ["darkness", "in the dark"].iter().any(|phrase| status.starts_with(&words(phrase)))
}

/// Whether the text ends by asking something, so that the next line is an answer and no command.
pub(super) fn ends_in_question(text: &str) -> bool {
    let last = text.trim_end_matches(|letter: char| letter.is_whitespace() || letter == '>').lines().last();
    last.is_some_and(|line| line.ends_with('?') || line.contains("? (") && line.ends_with([':', ')']))
}
