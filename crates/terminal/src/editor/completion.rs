//! Finishes a word from those that the player has seen, so that it gives nothing away.

use super::Line;

const MAX_CHOICES: usize = 30;
/// Shorter words are quicker to type than to choose, and most of them are "the" and "and".
const LEAST_WORD_BYTES: usize = 4;

/// The words that Tab is going round.
#[derive(Debug)]
pub(crate) struct Completion {
    start: usize,
    pub choices: Vec<String>,
    pub chosen: Option<usize>,
}

impl Completion {
    /// Gathers the words of `seen`, which comes newest first, that finish the one before the cursor.
    pub fn of<'a>(line: &Line, seen: impl Iterator<Item = &'a str>) -> Option<Completion> {
        let before = &line.text()[..line.cursor()];
        let start = before.trim_end_matches(char::is_alphanumeric).len();
        let stem = Some(before[start..].to_lowercase()).filter(|stem| !stem.is_empty())?;
        let mut choices = Vec::new();
        for word in seen.flat_map(|text| text.split(|letter: char| !letter.is_alphanumeric())).map(str::to_lowercase) {
            if word.len() >= LEAST_WORD_BYTES.max(stem.len() + 1) && word.starts_with(&stem) && !choices.contains(&word)
            {
                choices.push(word);
                if choices.len() == MAX_CHOICES {
                    break;
                }
            }
        }
        (!choices.is_empty()).then_some(Completion { start, choices, chosen: None })
    }

    /// Puts the next or previous choice in the line, which must not have been edited since the last step.
    pub fn step(&mut self, line: &mut Line, forwards: bool) {
        let count = self.choices.len();
        let chosen = match self.chosen {
            None if forwards => 0,
            None => count - 1,
            Some(chosen) => (chosen + if forwards { 1 } else { count - 1 }) % count,
        };
        self.chosen = Some(chosen);
        line.replace(self.start..line.cursor(), &self.choices[chosen]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_word_comes_first_and_the_choices_go_round() {
        let mut line = Line::new("take MA", 80);
        let mut completion = Completion::of(&line, ["Matches, ma'am?", "The mainland's matches."].into_iter()).unwrap();
        let seen = [true, true, true, false].map(|forwards| {
            completion.step(&mut line, forwards);
            line.text().to_owned()
        });
        assert_eq!(seen, ["take matches", "take mainland", "take matches", "take mainland"]);
        assert!(Completion::of(&Line::new("take ", 80), ["matches"].into_iter()).is_none());
    }
}
