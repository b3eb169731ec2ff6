//! The map, as both modes keep it, and what its commands answer. `chart` and `pane` draw it on the full screen.

mod chart;
mod pane;
mod study;

use std::time::Duration;

use throck::past::State;
use throck::world::Wants;
use throck::world::map::{Map, Room, Turn, Walk, Whereabouts};
use throck::{FileName, Host, Session};

pub(crate) use self::pane::Pane;
use self::study::Study;
use crate::files::{disk, shown};

/// The map's name among a turn's extras.
const EXTRA: &str = "map";
pub(crate) const SVG_SUFFIX: &str = ".svg";
/// The most rooms or things that an answer names.
const MAX_NAMED: usize = 8;

#[derive(Default)]
pub(crate) struct Atlas {
    pub map: Map,
    /// Whether the story has had input since the map last looked.
    is_behind: bool,
    /// The last line that was typed, and what has been printed since, until the story asks for another.
    command: Option<String>,
    text: String,
    walk: Option<Walk>,
    study: Study,
}

/// What `/go` does next.
pub(crate) enum Stride {
    Type(String),
    /// The walk is over before its end, for this reason.
    Stop(String),
}

/// The map that was kept with a turn. One that cannot be read starts again, which costs the player no more than a map.
pub(crate) fn map_of(state: &State) -> Map {
    state.extras.get(EXTRA).and_then(|bytes| Map::from_bytes(bytes).ok()).unwrap_or_default()
}

impl Atlas {
    pub fn new() -> Atlas {
        Atlas { is_behind: true, ..Atlas::default() }
    }

    /// The player has done something. One of our own commands, such as `/restore`, leads along no way.
    pub fn note_deed(&mut self, deed: &str) {
        self.is_behind = true;
        if deed.starts_with('/') {
            (self.command, self.walk) = (None, None);
            self.text.clear();
        }
    }

    /// What the player did was to enter this line.
    pub fn note_line(&mut self, line: &str) {
        self.command = Some(line.into());
        self.text.clear();
    }

    /// Takes in what the story has done since the last call, if it now waits for the player.
    pub fn catch_up(&mut self, session: &Session) {
        if session.is_program() {
            return;
        }
        let world = session.world();
        let wants = world.wants();
        // A timer may move the player too.
        let can_look = wants == Wants::Line && self.study.is_done();
        let is_moved = || can_look && self.map.here().is_some_and(|here| Some(here.id) != world.location());
        if !matches!(wants, Wants::Line | Wants::Key) || !self.is_behind && !is_moved() {
            return;
        }
        self.is_behind = false;
        if wants == Wants::Key {
            /// A story that is played by keys never asks for the line that would use this up.
            const MAX_TEXT_BYTES: usize = 64 << 10;
            if self.text.len() > MAX_TEXT_BYTES {
                self.text.clear();
            }
            return self.text += &(world.text() + "\n");
        }
        let turns = self.study.add(session, self.command.take(), std::mem::take(&mut self.text));
        turns.iter().for_each(|turn| self.map.observe(turn));
    }

    /// Whether turns are waiting for the story's world to be understood.
    pub fn is_studying(&self) -> bool {
        self.study.is_under_way()
    }

    /// Maps those turns, if that is over within this time.
    pub fn await_study(&mut self, patience: Duration) {
        self.study.collect(patience).iter().for_each(|turn| self.map.observe(turn));
    }

    /// A turn goes unmapped, so the next room that is seen must not be joined to the last.
    pub fn lose_track(&mut self) {
        self.await_study(Duration::ZERO);
        self.study.forget_turns();
        self.map.observe(&Turn::default());
    }

    /// Adds the map to what is kept of a turn.
    pub fn keep_in(&self, mut state: State) -> State {
        state.extras.extend((!self.map.rooms().is_empty()).then(|| (EXTRA.into(), self.map.to_bytes())));
        state
    }

    pub fn take_up(&mut self, state: &State) {
        let map = map_of(state);
        self.study.forget_turns();
        let study = std::mem::take(&mut self.study);
        *self = Atlas { is_behind: map.rooms().is_empty(), map, study, ..Atlas::default() };
    }

    /// Why there is no map to use, if there is none.
    pub fn lack(&self) -> Option<&'static str> {
        if self.is_studying() {
            return Some("The map is not ready yet.");
        }
        self.map.rooms().is_empty().then_some("There is no map, since no room of this story is known yet.")
    }

    /// Starts to walk to the room that these words name, or where the thing that they name was seen. The error is what
    /// to tell the player.
    pub fn go(&mut self, words: &str, session: &Session) -> Result<(), String> {
        self.lack().map_or(Ok(()), Err)?;
        let mut rooms = self.map.rooms_called(words);
        if rooms.is_empty() {
            let places = self.map.things_called(words).into_iter().filter_map(|thing| match thing.whereabouts {
                Whereabouts::In(room) => self.map.room(room),
                _ => None,
            });
            places.for_each(|room| rooms.extend((!rooms.contains(&room)).then_some(room)));
        }
        match rooms[..] {
            _ if words.trim().is_empty() => Err("Name a room, as in /go kitchen.".into()),
            [] => Err(format!("No room that you have been in is called “{words}”.")),
            [room] => self.go_to(room.id, session),
            _ => Err(format!("Which room? {}.", listed(rooms.into_iter().map(Room::label), ", "))),
        }
    }

    pub fn go_to(&mut self, room: u32, session: &Session) -> Result<(), String> {
        let label = self.map.room(room).map(Room::label).unwrap_or_default();
        if session.world().wants() != Wants::Line {
            return Err("The story is not waiting for a command.".into());
        } else if self.map.here().is_some_and(|here| here.id == room) {
            return Err(format!("You are at {label} already."));
        }
        self.walk = Some(self.map.walk_to(room).ok_or(format!("You know no way from here to {label}."))?);
        Ok(())
    }

    pub fn is_walking(&self) -> bool {
        self.walk.is_some()
    }

    pub fn stop_walking(&mut self) {
        self.walk = None;
    }

    /// `None` once the walk is over, or if there is none.
    pub fn stride(&mut self, session: &Session) -> Option<Stride> {
        let mut walk = self.walk.take()?;
        self.catch_up(session);
        // A resumed game has a map before its story has been studied.
        self.await_study(Duration::MAX);
        let next = match session.world().wants() {
            Wants::Line => walk.next_command(&self.map).map_err(|surprise| surprise.to_string()),
            _ => Err("the story wants something other than a command".into()),
        };
        match next {
            Ok(command) => {
                self.walk = command.is_some().then_some(walk);
                command.map(Stride::Type)
            }
            Err(reason) => {
                let goal = self.map.room(walk.goal()).map(Room::label).unwrap_or_default();
                Some(Stride::Stop(format!("Stopped on the way to {goal}: {reason}.")))
            }
        }
    }

    pub fn here_in_words(&self) -> String {
        let words = |room: &Room| format!("You are at {}. {}", room.label(), self.map.room_in_words(room).join(" "));
        self.map.here().map_or("The map does not know where you are.".into(), words)
    }

    /// Where the things that these words name were last seen, or with no words, those that the player has put down.
    pub fn whereabouts(&self, words: Option<&str>) -> String {
        let is_left = |whereabouts| matches!(whereabouts, Whereabouts::In(_));
        let left =
            || self.map.things().iter().filter(|thing| thing.was_carried && is_left(thing.whereabouts)).collect();
        let mut things = words.map_or_else(left, |words| self.map.things_called(words));
        // A part of a thing may go by the name of the whole.
        things.retain(|thing| thing.holder.as_ref() != Some(&thing.name));
        let sentences = things.iter().map(|thing| self.map.thing_in_words(thing));
        match (self.lack(), words) {
            (Some(lack), _) => lack.into(),
            (_, None) if things.is_empty() => "You have left nothing anywhere. Name a thing, as in /where lamp.".into(),
            (_, None) => sentences.collect::<Vec<_>>().join(" "),
            (_, Some(words)) if things.is_empty() => format!("You have seen nothing called “{words}”."),
            _ => listed(sentences, " "),
        }
    }

    /// Writes the map as a picture. Returns what to tell the player.
    pub fn export(&self, file: &FileName, title: &str) -> String {
        match disk().write(file, self.map.svg(title).as_bytes()) {
            Ok(()) => format!("The map is in {}.", shown(file)),
            Err(error) => format!("Cannot write the map to {}: {error}", shown(file)),
        }
    }
}

fn listed(items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    let more = items.len().checked_sub(MAX_NAMED).filter(|&more| more > 0).map(|more| format!("({more} more)"));
    items.take(MAX_NAMED).chain(more).collect::<Vec<_>>().join(separator)
}
