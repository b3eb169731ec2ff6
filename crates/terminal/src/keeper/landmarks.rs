//! Marks, notes and branches, and what to tell the player of them.

use throck::past::MomentId;

use super::Keeper;
use crate::store::summary;

impl Keeper {
    pub fn mark(&mut self, name: &str) -> String {
        let Some(turn) = self.present().map(|present| present.turn) else { return "There is no turn yet.".into() };
        self.past.mark(name);
        self.keep();
        format!("Marked turn {turn}. To come back: /rewind {name}")
    }

    pub fn unmark(&mut self, name: &str) -> String {
        let was_there = self.past.unmark(name);
        self.save();
        if was_there { format!("Removed the mark “{name}”.") } else { format!("There is no mark “{name}”.") }
    }

    pub fn note(&mut self, text: &str) -> String {
        self.past.add_note(text);
        self.keep();
        "Noted.".into()
    }

    fn keep(&mut self) {
        self.is_worth_keeping = true;
        self.save();
    }

    /// A line for each note.
    pub fn notes(&self) -> Vec<String> {
        let line = |note: &throck::past::Note| match &*note.place {
            "" => format!("Turn {}: {}", note.turn, note.text),
            place => format!("Turn {}, {place}: {}", note.turn, note.text),
        };
        match self.past.notes() {
            [] => vec!["There are no notes. To write one: /note WORDS".into()],
            notes => notes.iter().map(line).collect(),
        }
    }

    /// The marks and then the ends of the branches, each with what to call it and how far in it is.
    pub fn landmarks(&self) -> Vec<(MomentId, String, String)> {
        let marks = self.past.marks().map(|(name, id)| (id, Some(name)));
        let describe = |(id, name): (MomentId, Option<&str>)| {
            let moment = self.past.moment(id)?;
            let (place, deed) = (moment.place.clone(), &moment.deed);
            let parts = match name {
                Some(name) => [format!("Mark “{name}”"), place],
                None if deed.is_empty() => [place, String::new()],
                None => [place, format!("after “{deed}”")],
            };
            let label: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
            let is_here = self.past.stop() == Some(id);
            let when = if is_here { "you are here".into() } else { crate::widgets::age(summary::time_of(moment)) };
            Some((id, label.join(", "), format!("turn {}, {when}", moment.turn)))
        };
        marks.chain(self.past.branches().map(|id| (id, None))).filter_map(describe).collect()
    }
}
