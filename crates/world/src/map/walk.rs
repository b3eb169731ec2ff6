//! Following a route, and stopping when something happens that the player should see.

use std::collections::VecDeque;

use super::{Map, Step, Whereabouts, prose};

/// The most sentences that are remembered. Once there are so many, none counts as new.
pub(super) const MAX_SENTENCES: usize = 6000;

/// A route that is being followed.
#[derive(Clone, Debug)]
pub struct Walk {
    steps: VecDeque<Step>,
    goal: u32,
    /// The step that has been handed out, and what the player had before it.
    last: Option<(Step, Vec<u32>)>,
}

/// Why a walk has stopped short.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Surprise {
    /// A command did not lead to the room that it should have.
    #[error("“{command}” did not lead to {room}")]
    Astray {
        /// The command.
        command: String,
        /// The label of that room.
        room: String,
    },
    /// The player cannot see.
    #[error("it is dark")]
    Dark,
    /// The player has gained or lost something.
    #[error("what you carry has changed")]
    Load,
    /// The story has said something in a room that it has not said before, or has asked a question.
    #[error("there is something new to read")]
    News,
}

impl Map {
    /// A walk from where the player is, if there is a [`route`](Map::route).
    pub fn walk_to(&self, room: u32) -> Option<Walk> {
        Some(Walk { steps: self.route(self.here?, room)?.into(), goal: room, last: None })
    }

    /// Remembers the sentences that came with a room, and says whether any is new. One that names a thing which the
    /// player has left there is not.
    pub(super) fn note_sentences(&mut self, room: u32, text: &str) -> bool {
        let nouns: Vec<String> = self.left_in(room).filter_map(|thing| prose::words(&thing.name).pop()).collect();
        let known = self.sentences.len();
        for sentence in prose::sentences(text).filter(|words| !words.iter().any(|word| nouns.contains(word))) {
            // FNV-1a, folded. It is stored, so it must never change.
            let hash = sentence
                .join(" ")
                .bytes()
                .fold(0x811C_9DC5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
            let hash = (hash >> 16 ^ hash) as u16;
            if !self.sentences.contains(&hash) && self.sentences.len() < MAX_SENTENCES {
                self.sentences.push(hash);
            }
        }
        self.sentences.len() > known
    }

    fn load(&self) -> Vec<u32> {
        self.things.iter().filter(|thing| thing.whereabouts == Whereabouts::Carried).map(|thing| thing.id).collect()
    }
}

impl Walk {
    /// The room that it leads to.
    pub fn goal(&self) -> u32 {
        self.goal
    }

    /// What to type next, or `None` at the goal. The map must have observed the turn that the last command took.
    ///
    /// # Errors
    /// That turn did not go as it should have.
    pub fn next_command(&mut self, map: &Map) -> Result<Option<String>, Surprise> {
        if let Some((Step { command, to, .. }, load)) = self.last.take() {
            match () {
                () if map.here != Some(to) => return Err(Surprise::Astray { command, room: map.label_of(to) }),
                () if self.steps.is_empty() => {}
                () if map.recent.is_dark => return Err(Surprise::Dark),
                () if map.load() != load => return Err(Surprise::Load),
                () if map.recent.has_news || map.recent.has_asked => return Err(Surprise::News),
                () => {}
            }
        }
        self.last = self.steps.pop_front().map(|step| (step, map.load()));
        Ok(self.last.as_ref().map(|(step, _)| step.command.clone()))
    }
}
