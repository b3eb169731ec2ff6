//! Where things were last seen.
//!
//! A story's tree holds much that the player has not found, so a thing counts as seen only once the text has named it.

use serde::{Deserialize, Serialize};

use super::{Map, Thing, Turn, prose};

pub(super) const MAX_THINGS: usize = 4000;
/// The most words that are kept for a thing, beside its name.
const MAX_WORDS: usize = 8;
/// No dictionary cuts a word shorter than this.
const LEAST_CUT_WORD: usize = 6;

/// A thing that the player has seen.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sighting {
    /// The story's object.
    pub id: u32,
    /// As much of its name as the text has used.
    pub name: String,
    /// Where it was.
    pub whereabouts: Whereabouts,
    /// What it was in, on or held by, if the player has seen that too.
    pub holder: Option<String>,
    /// Whether the player has ever had it.
    pub was_carried: bool,
    words: Vec<String>,
}

/// Where a thing was when it was last seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Whereabouts {
    /// The player has it.
    Carried,
    /// In this room.
    In(u32),
    /// It was in this room, or the player had it there, and it has since been missed.
    GoneFrom(u32),
}

impl Map {
    /// All that the player has seen.
    pub fn things(&self) -> &[Sighting] {
        &self.things
    }

    /// What the player has put down in a room.
    pub fn left_in(&self, room: u32) -> impl Iterator<Item = &Sighting> {
        self.things.iter().filter(move |thing| thing.was_carried && thing.whereabouts == Whereabouts::In(room))
    }

    /// The things that all these words name. Those that the player has had come first.
    pub fn things_called(&self, words: &str) -> Vec<&Sighting> {
        let mut wanted = prose::words(words);
        wanted.retain(|word| !["the", "a", "an", "my", "is", "are"].contains(&word.as_str()));
        let answers_to = |thing: &Sighting, word: &String| {
            let is_cut_from = |known: &String| known.len() >= LEAST_CUT_WORD && word.starts_with(known);
            prose::words(&thing.name).contains(word) || thing.words.iter().any(|it| it == word || is_cut_from(it))
        };
        let matches = |thing: &&Sighting| !wanted.is_empty() && wanted.iter().all(|word| answers_to(thing, word));
        let mut found: Vec<&Sighting> = self.things.iter().filter(matches).collect();
        found.sort_by_key(|thing| !thing.was_carried);
        found
    }

    /// `text` is what was printed in the room where the turn ended, and `is_described` says whether that was a look
    /// around it.
    pub(super) fn note_things(&mut self, turn: &Turn, text: &str, is_described: bool, command: &str) {
        let Some(here) = self.here else { return };
        let command = prose::words(command);
        let view = View {
            sentences: prose::sentences(text).filter(|it| is_described || !prose::is_denial(it)).collect(),
            // An answer repeats the noun whether or not the thing is there.
            typed: if is_described { &[] } else { &command },
        };
        for thing in &turn.carried {
            let is_known = self.things.iter().any(|known| known.id == thing.id);
            let is_in_hand = thing.holder.is_none();
            let is_asked_for = prose::words(&thing.name).last().is_some_and(|noun| command.contains(noun));
            let name =
                if is_in_hand && is_asked_for { Some(prose::one_line(&thing.name)) } else { view.name_of(thing) };
            let was_carried = self.whereabouts(thing) == Some(Whereabouts::Carried);
            if name.is_some() || is_known && is_in_hand || was_carried {
                self.see(thing, name, Whereabouts::Carried);
            }
        }
        for thing in &turn.present {
            let (name, whereabouts) = (view.name_of(thing), self.whereabouts(thing));
            if name.is_some() || whereabouts == Some(Whereabouts::Carried) {
                self.see(thing, name, Whereabouts::In(here));
            }
        }
        for known in &mut self.things {
            let is_among = |things: &[Thing]| things.iter().any(|thing| thing.id == known.id);
            let is_missed = match known.whereabouts {
                Whereabouts::Carried => !is_among(&turn.carried),
                Whereabouts::In(room) => room == here && is_described && !is_among(&turn.present),
                Whereabouts::GoneFrom(_) => false,
            };
            if is_missed {
                (known.whereabouts, known.holder) = (Whereabouts::GoneFrom(here), None);
            }
        }
    }

    fn whereabouts(&self, thing: &Thing) -> Option<Whereabouts> {
        self.things.iter().find(|known| known.id == thing.id).map(|known| known.whereabouts)
    }

    fn see(&mut self, thing: &Thing, name: Option<String>, whereabouts: Whereabouts) {
        let holder = thing.holder.as_deref().map(prose::one_line).and_then(|holder| {
            let seen = self.things.iter().map(|known| &known.name).filter(|name| holder.ends_with(*name));
            seen.max_by_key(|name| name.len()).cloned()
        });
        let index = self.things.iter().position(|known| known.id == thing.id).unwrap_or(self.things.len());
        if index == self.things.len() && index < MAX_THINGS {
            let words = thing.words.iter().take(MAX_WORDS).map(|word| prose::one_line(word).to_lowercase()).collect();
            let name = String::new();
            self.things.push(Sighting { id: thing.id, name, whereabouts, holder: None, was_carried: false, words });
        }
        let Some(known) = self.things.get_mut(index) else { return };
        if let Some(name) = name.filter(|name| !known.name.ends_with(name)) {
            known.name = name;
        }
        (known.whereabouts, known.holder) = (whereabouts, holder);
        known.was_carried |= whereabouts == Whereabouts::Carried;
    }
}

/// What a turn's text has put before the player.
struct View<'a> {
    sentences: Vec<Vec<String>>,
    typed: &'a [String],
}

impl View<'_> {
    fn has(&self, phrase: &[String]) -> bool {
        self.sentences.iter().any(|sentence| prose::has_phrase(sentence, phrase))
    }

    /// The longest end of a thing's name that the text uses: "bottle" for the glass bottle. A part of a name might mean
    /// something else, so for a thing inside another the text or the command must name that too.
    fn name_of(&self, thing: &Thing) -> Option<String> {
        let name = prose::one_line(&thing.name);
        let parts: Vec<&str> = name.split(' ').collect();
        if prose::words(&name).last().is_none_or(|noun| self.typed.contains(noun)) {
            return None;
        }
        let holder = thing.holder.as_deref().and_then(|holder| prose::words(holder).pop());
        let is_holder_named = holder.is_none_or(|noun| self.typed.contains(&noun) || self.has(&[noun]));
        let longest_cut = if is_holder_named { parts.len() } else { usize::from(parts.len() > 1) };
        (0..longest_cut).map(|cut| parts[cut..].join(" ")).find(|end| self.has(&prose::words(end)))
    }
}
