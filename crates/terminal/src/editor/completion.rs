//! Going round the ways to finish a word.

use throck::completion::Completions;

use super::Line;

/// The words that Tab is going round.
#[derive(Debug)]
pub(crate) struct Completion {
    start: usize,
    pub choices: Vec<String>,
    pub chosen: Option<usize>,
}

impl Completion {
    pub fn of(found: Completions) -> Option<Completion> {
        (!found.words.is_empty()).then_some(Completion { start: found.start, choices: found.words, chosen: None })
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
    fn the_choices_go_round() {
        let mut line = Line::new("take MA", 80);
        let mut completion = Completion::of(Completions::among(line.text(), ["matches", "mainland"])).unwrap();
        let seen = [true, true, true, false].map(|forwards| {
            completion.step(&mut line, forwards);
            line.text().to_owned()
        });
        assert_eq!(seen, ["take matches", "take mainland", "take matches", "take mainland"]);
    }
}
