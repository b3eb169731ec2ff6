//! Finding the player's next input in a transcript whose text the story no longer prints.

use throck::protocol::{key_from_name, key_name};

use super::diff::likeness;
use super::text::Comparison;
use crate::game::Wish;

/// The most places that are weighed against each other.
const MAX_CANDIDATES: usize = 200;

/// The offset in `expected` at which the input that follows `actual` most likely starts.
///
/// A line that starts with `>` is a command, unless the story has just printed that very line. The answer to any other
/// prompt lies before the next command, so the places up to there are weighed by how well the text before them fits.
pub(super) fn input_after(expected: &str, actual: &str, wish: Wish, comparison: Comparison<'_>) -> Option<usize> {
    let (said, prompt) = actual.rsplit_once('\n').unwrap_or(("", actual));
    let (prompt, mut start, mut candidates) = (prompt.trim(), 0, Vec::new());
    let fits = |input: &str| wish != Wish::Key || is_key(input.trim());
    for line in expected.split_inclusive('\n') {
        let text = line.trim_start_matches(' ');
        let after_prompt = text.strip_prefix(prompt).filter(|_| !prompt.is_empty());
        let command = after_prompt.or_else(|| line.strip_prefix('>'));
        let command = command.filter(|_| !said.lines().any(|said| said.trim() == text.trim_end()));
        let answer = match prompt.chars().next_back() {
            _ if command.is_some() || prompt.starts_with('>') => command,
            Some(last) if !last.is_alphanumeric() => line.rsplit_once(last).map(|(_, answer)| answer),
            Some(_) => None,
            None => Some(line),
        };
        start += line.len();
        candidates.extend(answer.filter(|answer| fits(answer)).map(|answer| start - answer.len()));
        if command.is_some() || candidates.len() >= MAX_CANDIDATES {
            break;
        }
    }
    if candidates.len() < 2 {
        return candidates.pop();
    }
    // The stop makes line breaks at the end count.
    let words = |text: &str| comparison.words(&format!("{text}."));
    let actual = words(actual);
    let weighed = candidates.into_iter().rev().map(|at| (at, likeness(&words(&expected[..at]), &actual)));
    weighed.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
}

pub(crate) fn is_key(text: &str) -> bool {
    text.chars().count() <= 1 || text == "space" || key_from_name(text).and_then(key_name).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_input_is_found_though_the_text_has_changed() {
        for (expected, actual, wish, input) in [
            ("Old.\n>look\nHall.\n>i\n", "New\ntext.\n>", Wish::Line, Some("look")),
            ("> Quoted\na -> b\n>look\n", "> Quoted\na\n>", Wish::Line, Some("look")),
            ("Hi? Ho.\nYour name? Ada\nHall.\n>look\n", "Hi? Ho.\nAnd your name? ", Wish::Line, Some("Ada")),
            (">y\n>look\n", "Are you sure? ", Wish::Line, Some("y")),
            ("A\n\nB\nC\nq\nHall.\n\n>look\n", "A\n\nX\nC\n", Wish::Key, Some("q")),
            (">look\n", "Press a key.\n", Wish::Key, None),
            ("The end.\n", "The end!\n>", Wish::Line, None),
        ] {
            let at = input_after(expected, actual, wish, Comparison::STRICT);
            assert_eq!(at.and_then(|at| expected[at..].lines().next()).map(str::trim), input, "{expected:?}");
        }
    }
}
