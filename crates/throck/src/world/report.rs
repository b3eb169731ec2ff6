//! The world as a whole, with the turns that led to it: what `throck world` prints.

use std::collections::HashMap;
use std::fmt;

use serde::{Serialize, Serializer};
use throck_world::map::{self, Map};

use super::{Actions, Ending, Family, Id, Object, Status, Verb, Wants, Word, World};
use crate::plain::printable;
use crate::script::{self, Watcher};
use crate::{Error, Session};

/// An object and its printed name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Thing {
    /// Its number on the Z-machine, and its address on Glulx.
    pub id: Id,
    /// What the story prints for it.
    pub name: Option<String>,
}

/// How things stood after one command.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// The command, or `None` for the start.
    pub command: Option<String>,
    /// The room.
    pub location: Option<Thing>,
    /// What the player had, if the player is known.
    pub inventory: Option<Vec<Thing>>,
    /// The score.
    pub score: Option<i32>,
    /// How the game had ended.
    pub ending: Option<Ending>,
}

/// Follows a game turn by turn, and draws its map.
#[derive(Clone, Debug, Default)]
pub struct Journal {
    entries: Vec<Entry>,
    map: Map,
    /// The last line that was typed, and all that has been printed since, while the story asks for keys.
    unfinished: Option<(Option<String>, String)>,
}

/// All that is known of a game's world. It prints as a short report, and serialises as `throck world --json` does.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each field is what the method of `World` or `Journal` of its name gives")]
pub struct Report {
    pub family: Family,
    pub player: Option<Thing>,
    pub location: Option<Thing>,
    pub inventory: Option<Vec<Thing>>,
    pub score: Option<i32>,
    pub max_score: Option<i32>,
    pub moves: Option<i32>,
    pub ending: Option<Ending>,
    pub wants: Wants,
    pub text: String,
    pub status: Status,
    /// In JSON it is 16 hexadecimal digits.
    #[serde(serialize_with = "hexadecimal")]
    pub hash: u64,
    /// The valid actions, if they were [added](Report::with_actions).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actions: Option<Vec<String>>,
    /// With those, each command that failed, and how.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failed_actions: Option<Vec<FailedAction>>,
    #[serde(serialize_with = "rooms_and_exits")]
    pub map: Map,
    pub turns: Vec<Entry>,
    pub objects: Vec<Object>,
    pub grammar: Option<Vec<Verb>>,
    pub dictionary: Vec<Word>,
}

/// A command that faulted or never ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FailedAction {
    /// The command.
    pub command: String,
    /// What went wrong.
    pub message: String,
}

impl World<'_> {
    /// These objects with their names.
    pub fn things(&self, ids: &[Id]) -> Vec<Thing> {
        ids.iter().zip(self.names(ids)).map(|(&id, name)| Thing { id, name }).collect()
    }

    /// What a [`Map`] needs to know of the game as it stands. The caller adds the command, and any text that came before
    /// the last key.
    pub fn map_turn(&self) -> map::Turn {
        let (player, room, present) = (self.player(), self.location(), self.present());
        let carried = player.map_or(Vec::new(), |player| self.tables().objects.descendants(self.memory(), player));
        let ids: Vec<Id> = room.iter().chain(&present).chain(&carried).copied().collect();
        let names: HashMap<Id, Option<String>> = ids.iter().copied().zip(self.names(&ids)).collect();
        let thing = |id: &Id| {
            let mut thing = map::Thing::new(*id, names[id].clone().unwrap_or_default());
            let holder = self.parent(*id).filter(|&holder| Some(holder) != room && Some(holder) != player);
            (thing.holder, thing.words) = (holder.and_then(|holder| names.get(&holder)?.clone()), self.words(*id));
            thing
        };
        let named = |ids: &[Id]| ids.iter().map(thing).filter(|thing| !thing.name.is_empty()).collect();
        let mut turn = map::Turn::default();
        (turn.text, turn.status, turn.has_ended) = (self.text(), self.game.status(), self.ending().is_some());
        (turn.room, turn.present, turn.carried) = (room.as_ref().map(thing), named(&present), named(&carried));
        turn
    }

    fn entry(&self, command: Option<&str>) -> Entry {
        Entry {
            command: command.map(Into::into),
            location: self.things(self.location().as_slice()).pop(),
            inventory: self.player().map(|_| self.things(&self.inventory())),
            score: self.score(),
            ending: self.ending(),
        }
    }

    /// All that is known, with the turns and the map of a journal.
    pub fn report(&self, journal: &Journal) -> Report {
        let Entry { location, inventory, score, ending, .. } = self.entry(None);
        Report {
            family: self.family(),
            player: self.things(self.player().as_slice()).pop(),
            location,
            inventory,
            score,
            max_score: self.max_score(),
            moves: self.moves(),
            ending,
            wants: self.wants(),
            text: self.text(),
            status: self.status(),
            hash: self.hash(),
            actions: None,
            failed_actions: None,
            map: journal.map.clone(),
            turns: journal.entries.clone(),
            objects: self.objects(),
            grammar: self.grammar().map(<[Verb]>::to_vec),
            dictionary: self.dictionary().to_vec(),
        }
    }
}

impl Journal {
    /// Notes how things stand once the story has answered `command`, or has played its opening or been restored.
    pub fn record(&mut self, game: &Session, command: Option<&str>) {
        let world = game.world();
        self.entries.push(world.entry(command));
        let earlier = self.unfinished.take().filter(|_| command.is_some());
        let (line, mut text) = earlier.unwrap_or_else(|| (command.map(Into::into), String::new()));
        text.push_str(&world.text());
        if matches!(world.wants(), Wants::Key | Wants::File) {
            return self.unfinished = Some((line, text + "\n"));
        }
        let mut turn = world.map_turn();
        (turn.command, turn.text) = (line, text);
        self.map.observe(&turn);
    }

    /// Runs the game, plays these lines of a command file, and records each turn.
    ///
    /// # Errors
    /// The story faulted. That turn has been recorded too.
    pub fn play(&mut self, game: &mut Session, commands: &[impl AsRef<str>]) -> Result<script::Ending, Error> {
        script::play(game, commands, self)
    }

    /// An entry for each turn that was recorded.
    pub fn turns(&self) -> &[Entry] {
        &self.entries
    }

    /// The rooms that have been visited, and the ways taken between them.
    pub fn map(&self) -> &Map {
        &self.map
    }
}

impl Watcher for Journal {
    fn turn_ended(&mut self, session: &Session, command: Option<&str>) {
        self.record(session, command);
    }
}

impl Report {
    /// The same report, with the valid actions.
    #[must_use]
    pub fn with_actions(self, actions: Actions) -> Report {
        let failed =
            actions.failed.into_iter().map(|(command, failure)| FailedAction { command, message: failure.to_string() });
        Report { actions: Some(actions.valid), failed_actions: Some(failed.collect()), ..self }
    }

    /// The objects within `holder`, as branches of a tree.
    fn branches(&self, f: &mut fmt::Formatter<'_>, holder: Id, trunk: &str) -> fmt::Result {
        /// A story may put a thing inside itself.
        const MAX_TRUNK_CHARS: usize = 60;
        let children: Vec<&Object> = self.objects.iter().filter(|object| object.parent == Some(holder)).collect();
        for (index, child) in children.iter().enumerate().filter(|_| trunk.chars().count() < MAX_TRUNK_CHARS) {
            let (branch, more) = if index + 1 < children.len() { ("├─ ", "│  ") } else { ("└─ ", "   ") };
            let is_player = self.player.as_ref().is_some_and(|player| player.id == child.id);
            writeln!(
                f,
                "{trunk}{branch}{}{}",
                label(child.id, &child.name),
                if is_player { "  ← the player" } else { "" }
            )?;
            self.branches(f, child.id, &format!("{trunk}{more}"))?;
        }
        Ok(())
    }
}

fn label(id: Id, name: &Option<String>) -> String {
    format!("{} [{id}]", printable(name.as_deref().unwrap_or("(no name)")))
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |thing: &Thing| printable(thing.name.as_deref().unwrap_or("(no name)"));
        let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let verbs = self.grammar.as_ref().map(|verbs| counted(verbs.len(), "verb"));
        let parts =
            [counted(self.objects.len(), "object"), counted(self.dictionary.len(), "word")].into_iter().chain(verbs);
        let carried = |things: &Vec<Thing>| match things.iter().map(name).collect::<Vec<_>>() {
            names if names.is_empty() => "nothing".into(),
            names => names.join(", "),
        };
        let out_of = self.max_score.map_or(String::new(), |maximum| format!(" of {maximum}"));
        let state = match (self.ending, self.wants) {
            (Some(ending), _) => ending.name(),
            (_, Wants::Line) => "waiting for a line",
            (_, Wants::Key) => "waiting for a key",
            (_, Wants::File) => "waiting for a file's name",
            _ => "not waiting for the keyboard",
        };
        let fields = [
            ("Story", Some(format!("{}, with {}", self.family.name(), parts.collect::<Vec<_>>().join(", ")))),
            ("Room", self.location.as_ref().map(name)),
            ("Carrying", self.inventory.as_ref().map(carried)),
            ("Score", self.score.map(|score| format!("{score}{out_of}"))),
            ("Moves", self.moves.map(|moves| moves.to_string())),
            ("Game", Some(state.into())),
            (
                "Map",
                Some(format!("{}, {}", counted(self.map.rooms().len(), "room"), counted(self.map.ways().len(), "way"))),
            ),
        ];
        for (field, value) in fields {
            writeln!(f, "{:10}{}", format!("{field}:"), value.as_deref().unwrap_or("unknown"))?;
        }
        if let Some(room) = &self.location {
            writeln!(f, "\n{}", label(room.id, &room.name))?;
            self.branches(f, room.id, "")?;
        }
        if let Some(actions) = &self.actions {
            writeln!(f, "\n{}:", counted(actions.len(), "valid action"))?;
            actions.iter().try_for_each(|action| {
                writeln!(f, "  {}", if action.is_empty() { "(Return)".into() } else { printable(action) })
            })?;
        }
        if let Some(failed) = self.failed_actions.as_ref().filter(|failed| !failed.is_empty()) {
            writeln!(f, "\n{} failed:", counted(failed.len(), "command"))?;
            failed.iter().try_for_each(|it| writeln!(f, "  {}: {}", printable(&it.command), printable(&it.message)))?;
        }
        Ok(())
    }
}

fn hexadecimal<S: Serializer>(hash: &u64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&format_args!("{hash:016x}"))
}

fn rooms_and_exits<S: Serializer>(map: &Map, serializer: S) -> Result<S::Ok, S::Error> {
    let room = |room: &map::Room| Thing { id: room.id, name: Some(room.name.clone()).filter(|name| !name.is_empty()) };
    let exit = |way: &map::Way| serde_json::json!({ "from": way.from, "direction": way.label(), "to": way.to });
    let (rooms, exits): (Vec<_>, Vec<_>) =
        (map.rooms().iter().map(room).collect(), map.ways().iter().map(exit).collect());
    serde_json::json!({ "rooms": rooms, "exits": exits }).serialize(serializer)
}
