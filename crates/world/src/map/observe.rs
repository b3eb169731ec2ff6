//! Taking in a turn.

use super::command::{self, Intent};
use super::{Direction, Map, Room, Way, prose};

/// A story that makes rooms without end fills the map at this many.
pub(super) const MAX_ROOMS: usize = 2000;
pub(super) const MAX_WAYS: usize = 16_000;
/// The most odd ways from one room to another. Any command may be the one after which a story moves the player.
const MAX_ODD_WAYS: usize = 3;

/// One of the story's objects.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Thing {
    /// What tells it from others.
    pub id: u32,
    /// Its printed name.
    pub name: String,
    /// The name of what it is in, on or held by, unless that is the room or the player.
    pub holder: Option<String>,
    /// Other words that name it, if they are known.
    pub words: Vec<String>,
}

impl Thing {
    /// A thing that nothing holds.
    pub fn new(id: u32, name: impl Into<String>) -> Thing {
        Thing { id, name: name.into(), ..Thing::default() }
    }
}

/// What happened between one prompt for a line and the next, and how things then stood.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// The line that was typed. There is none at the start, or after a restore.
    pub command: Option<String>,
    /// All that the story printed.
    pub text: String,
    /// The status line.
    pub status: String,
    /// The room that the player is in, if that is known.
    pub room: Option<Thing>,
    /// All else that is in the room, at any depth, hidden or not. Only what the text names goes on the map.
    pub present: Vec<Thing>,
    /// What the player has, at any depth.
    pub carried: Vec<Thing>,
    /// Whether the game is over.
    pub has_ended: bool,
}

/// What the last turn was like. It is not stored, and is no part of what a map shows.
#[derive(Clone, Debug, Default, Eq)]
pub(super) struct Recent {
    command: Option<String>,
    pub has_asked: bool,
    pub is_dark: bool,
    pub has_news: bool,
}

impl PartialEq for Recent {
    fn eq(&self, _: &Recent) -> bool {
        true
    }
}

impl Recent {
    /// The command that a line stands for, given what came before it.
    fn resolve(&self, line: &str) -> Option<String> {
        let line = command::tidied(line);
        let is_consent = self.has_asked && matches!(line.as_str(), "y" | "yes");
        if is_consent || command::is_again(&line) { self.command.clone() } else { Some(line) }
    }
}

impl Map {
    /// Adds what a turn showed. Call it whenever the story asks for a line.
    pub fn observe(&mut self, turn: &Turn) {
        let command = turn.command.as_deref().and_then(|line| self.recent.resolve(line));
        let may_be_answer = self.recent.has_asked && command.as_deref() == Some("n");
        self.recent = Recent {
            command: command.clone(),
            has_asked: prose::ends_in_question(&turn.text),
            is_dark: prose::tells_of_darkness(&turn.text, &turn.status),
            has_news: false,
        };
        let intent = command.as_deref().map_or(Intent::Leap, command::intent);
        let has_died = prose::tells_of_death(&turn.text);

        let (from, known_rooms) = (self.here, self.rooms.len());
        let text = without_echo(turn);
        let Some(index) = turn.room.as_ref().and_then(|room| self.visit(room, text, &turn.status)) else {
            self.here = None;
            return;
        };
        let room = &mut self.rooms[index];
        let (to, has_moved) = (room.id, from != Some(room.id));
        self.here = Some(to);

        let description = prose::description(text, &room.seen_as);
        if let Some(description) = description.or((intent == Intent::Look).then_some(text)) {
            prose::note_exits(description, &mut room.mentioned);
            prose::note_listed_exits(description, &mut room.mentioned);
        }
        prose::note_listed_exits(&turn.status, &mut room.mentioned);

        match (from, intent, &command) {
            (_, Intent::Leap, _) | (None, ..) | (.., None) => {}
            _ if has_died && !turn.has_ended => {}
            // A passage that leads back to its own room describes the room again.
            (Some(from), Intent::Go(direction), _)
                if has_moved || description.is_some() && direction.step().is_some() =>
            {
                self.add_way(from, to, direction.name(), Some(direction));
            }
            (_, Intent::Go(direction), _) if !may_be_answer => self.rooms[index].refused.insert(direction),
            (_, Intent::Journey, _) if index < known_rooms => {}
            (Some(from), _, Some(command)) if has_moved => self.add_way(from, to, command, None),
            _ => {}
        }
        let in_view = if has_moved { description.unwrap_or(text) } else { text };
        self.note_things(turn, in_view, description.is_some(), command.as_deref().unwrap_or_default());
        if has_moved || description.is_some() {
            self.recent.has_news = self.note_sentences(to, in_view);
        }
    }

    /// Finds or adds the room, under the name that the player can see, and gives its index.
    fn visit(&mut self, room: &Thing, text: &str, status: &str) -> Option<usize> {
        let name = prose::one_line(&room.name);
        let is_named =
            prose::has_phrase(&prose::words(status), &prose::words(&name)) || prose::description(text, &name).is_some();
        // In the dark, the status line says so in place of the name.
        let heading = status.lines().flat_map(|row| row.split("  ")).map(prose::one_line).find(|it| !it.is_empty());
        let index = match self.rooms.iter().position(|known| known.id == room.id) {
            Some(index) => index,
            // A story may ask questions before it begins.
            None if self.rooms.is_empty() && !is_named && heading.is_none() => return None,
            None if self.rooms.len() >= MAX_ROOMS => return None,
            None => {
                let (mentioned, refused) = Default::default();
                let seen_as = heading.unwrap_or("Somewhere".into());
                self.rooms.push(Room { id: room.id, name: name.clone(), seen_as, number: None, mentioned, refused });
                if !is_named {
                    self.number_rooms();
                }
                self.rooms.len() - 1
            }
        };
        if is_named {
            let room = &mut self.rooms[index];
            (room.seen_as, room.name) = (name.clone(), name);
            self.number_rooms();
        }
        Some(index)
    }

    fn number_rooms(&mut self) {
        let mut alike = std::collections::HashMap::<&str, Vec<usize>>::new();
        for (index, room) in self.rooms.iter().enumerate() {
            alike.entry(&room.seen_as).or_default().push(index);
        }
        for indices in alike.into_values().collect::<Vec<_>>() {
            for (number, &index) in (1..).zip(&indices) {
                self.rooms[index].number = (indices.len() > 1).then_some(number);
            }
        }
    }

    fn add_way(&mut self, from: u32, to: u32, command: &str, direction: Option<Direction>) {
        let mut is_known = false;
        for way in self.ways.iter_mut().filter(|way| way.from == from && way.command == command) {
            way.is_outdated = way.to != to;
            is_known |= way.to == to;
        }
        if let Some((room, direction)) = self.rooms.iter_mut().find(|room| room.id == from).zip(direction) {
            room.refused.remove(direction);
        }
        let odd_ways = self.ways.iter().filter(|way| (way.from, way.to, way.direction) == (from, to, None)).count();
        if !is_known && self.ways.len() < MAX_WAYS && (direction.is_some() || odd_ways < MAX_ODD_WAYS) {
            self.ways.push(Way { from, to, command: command.into(), direction, is_outdated: false });
        }
    }
}

/// The text without the player's own words, which name things that may not be in sight.
fn without_echo(turn: &Turn) -> &str {
    let text = turn.text.trim_start_matches(['>', ' ']);
    let rest = turn.command.as_deref().and_then(|command| text.strip_prefix(command.trim()));
    rest.filter(|rest| rest.starts_with('\n')).unwrap_or(&turn.text)
}
