//! A whole game as a tree of turns, for undo, redo, rewind and autosave.
//!
//! A front end [records](Past::record) each prompt, and [saves](Past::save) to a [`Storage`] of its own. A turn is
//! stored as its difference from the one before, and is only ever appended, so its cost does not grow with the game.
//!
//! ```
//! use throck::past::{Moment, Past, Pause, State};
//! use throck::{Options, Session, Story};
//!
//! let mut game = Session::new(&Story::open("../../story-tests/lamp.z5")?, Options::default())?;
//! let mut past = Past::default();
//! for (turn, command) in (1..).zip(["take rod", "south"]) {
//!     game.command(command)?;
//!     past.record(Moment::new(turn, command, Pause::Line), &State::new(game.snapshot()), b"");
//! }
//!
//! let earlier = past.undo_target().expect("there is a turn before this one");
//! game.return_to(&past.state(earlier)?.snapshot)?;
//! past.go_to(earlier);
//! assert!(game.advance()?.status.starts_with("Kitchen"));
//! assert_eq!(past.redo_target().and_then(|later| past.moment(later)).unwrap().deed, "south");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod delta;
mod log;
mod navigation;
mod purge;
mod storage;
mod tree;

use std::collections::BTreeMap;
use std::{fmt, io};

use serde::{Deserialize, Serialize};

use self::log::{Body, Log, MAX_BODY_BYTES, Record, Turn, pack, unpack};
pub use self::storage::Storage;
use self::tree::{Node, Tree};

/// A state is stored whole after this many deltas. That bounds the work of reading one, and what damage can cost.
const MAX_DELTAS: u32 = 127;
/// A longer deed, place, name, note or command is cut.
const MAX_TEXT_BYTES: usize = 4096;

/// Why a past, or a moment of it, cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PastError {
    /// The storage failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The bytes are not as they were written.
    #[error("it is damaged")]
    Damaged,
    /// It has this version of the format, which is not ours.
    #[error("it was written by {} throck", if *.0 == 1 { "an earlier" } else { "a later" })]
    Version(u32),
    /// There is no such moment, or no longer.
    #[error("that turn is no longer kept")]
    Missing,
}

/// Names a moment for as long as it is kept. One that was recorded later is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct MomentId(u64);

/// What the story was waiting for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Pause {
    /// A command.
    Line,
    /// A key, a click or a link.
    Key,
    /// The same as at the moment before: only a timer or the reader has moved. Play resumes from an interlude, but undo
    /// and redo pass over it. Every other moment is a *stop*.
    Interlude,
}

/// A time when the story waited for the player, as a list of them shows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Moment {
    /// How many commands had been entered.
    pub turn: u32,
    /// What the player did that led here.
    pub deed: String,
    /// What the story was waiting for.
    pub pause: Pause,
    /// The room.
    pub place: String,
    /// The score, if it is known.
    pub score: Option<i32>,
    /// When it was, in milliseconds since 1970.
    pub time: u64,
}

impl Moment {
    /// With no place, score or time.
    pub fn new(turn: u32, deed: &str, pause: Pause) -> Moment {
        Moment { turn, deed: deed.into(), pause, place: String::new(), score: None, time: 0 }
    }
}

/// All that it takes to play on from a moment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// The session's [`snapshot`](crate::Session::snapshot).
    pub snapshot: Vec<u8>,
    /// Whatever else goes back and forth with the game, such as a map. What has not changed costs next to nothing.
    pub extras: BTreeMap<String, Vec<u8>>,
}

impl State {
    /// With no extras.
    pub fn new(snapshot: Vec<u8>) -> State {
        State { snapshot, extras: BTreeMap::new() }
    }

    /// The extras in postcard, and then the snapshot.
    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = postcard::to_stdvec(&self.extras).expect("a vector takes any bytes");
        bytes.extend_from_slice(&self.snapshot);
        bytes
    }

    fn from_bytes(bytes: &[u8]) -> Result<State, PastError> {
        let (extras, snapshot) = postcard::take_from_bytes(bytes).map_err(|_| PastError::Damaged)?;
        Ok(State { snapshot: snapshot.to_vec(), extras })
    }
}

/// Something that the player wrote down. It belongs to the whole game, and is never undone or purged.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// The turn at which it was written.
    pub turn: u32,
    /// The room in which it was written.
    pub place: String,
    /// The player's words.
    pub text: String,
}

/// Every turn of one game, with its branches, marks, notes and typed commands. The default one is kept in memory.
pub struct Past {
    log: Log,
    tree: Tree,
    /// The state that was recorded last, which the next is usually a delta from.
    latest: Option<(MomentId, Vec<u8>)>,
    limit: u64,
    /// The size after the last purge. Marks can make that more than the limit.
    purged_size: u64,
    was_damaged: bool,
}

impl Default for Past {
    fn default() -> Past {
        Past::new(Box::new(Vec::new()))
    }
}

impl fmt::Debug for Past {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Past").field("present", &self.present()).field("size", &self.size()).finish_non_exhaustive()
    }
}

fn cut(text: &str) -> String {
    text[..(0..=MAX_TEXT_BYTES.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)].into()
}

impl Past {
    /// The bytes that a past may take, unless it is [told otherwise](Past::set_limit).
    pub const DEFAULT_LIMIT: u64 = 128 << 20;

    /// An empty past. Whatever `storage` has stays there until this is first [saved](Past::save).
    pub fn new(storage: Box<dyn Storage>) -> Past {
        Past::of(Log::new(storage), Tree::default())
    }

    fn of(log: Log, tree: Tree) -> Past {
        Past { log, tree, latest: None, limit: Past::DEFAULT_LIMIT, purged_size: 0, was_damaged: false }
    }

    /// The past that was saved in `storage`, without any part that is damaged. If that
    /// [takes in the present](Past::was_damaged), the nearest sound moment takes its place. Nothing is written.
    ///
    /// # Errors
    /// It is of another version, has no sound moment, or cannot be read.
    pub fn open(storage: Box<dyn Storage>) -> Result<Past, PastError> {
        let mut tree = Tree::default();
        let (log, was_damaged) = Log::open(storage, |record, place| tree.apply(record, place))?;
        let mut past = Past { was_damaged, ..Past::of(log, tree) };
        let present = past.present().ok_or(PastError::Damaged)?;
        let older = past.tree.nodes.range(..=present).rev().chain(past.tree.nodes.range(present..));
        let candidates = past.tree.history(present).chain(older.map(|(_, node)| node)).map(|node| node.turn.id);
        past.latest = candidates.into_iter().find_map(|id| Some((id, past.state_bytes(id).ok()?)));
        let sound = past.latest.as_ref().ok_or(PastError::Damaged)?.0;
        past.was_damaged |= sound != present;
        past.go_to(sound);
        Ok(past)
    }

    /// Whether [`open`](Past::open) found that damage had cost the latest turns.
    pub fn was_damaged(&self) -> bool {
        self.was_damaged
    }

    /// The bytes that it takes.
    pub fn size(&self) -> u64 {
        self.log.len()
    }

    /// When it has grown to this many bytes, it is purged to about half. What stays is every marked moment, the way to
    /// the present, and the newest of the rest.
    pub fn set_limit(&mut self, bytes: u64) {
        self.limit = bytes;
    }

    /// Gives the storage all that has changed. Until then that is held in memory.
    ///
    /// # Errors
    /// The storage failed. Nothing is lost, and the next call tries again.
    pub fn save(&mut self) -> io::Result<()> {
        self.log.save()
    }

    fn write(&mut self, record: Record, bodies: &[&[u8]]) {
        let place = self.log.push(&record, bodies);
        self.tree.apply(record, place);
    }

    /// Adds a moment after the present one, and makes it the present. Any others that followed stay, as branches.
    ///
    /// `text` is what has been shown since the present, in any form that the front end can
    /// [put together again](Past::texts_back_from).
    pub fn record(&mut self, moment: Moment, state: &State, text: &[u8]) -> MomentId {
        let (id, previous, bytes) = (self.tree.next_id(), self.present(), state.to_bytes());
        let base = previous.map(|previous| &self.tree.nodes[&previous]);
        let (parent, deltas) = (base.map(Node::stop), base.map_or(MAX_DELTAS, |base| base.turn.deltas));
        let old = previous.filter(|_| deltas < MAX_DELTAS).and_then(|previous| match self.latest.take() {
            Some((latest, old)) if latest == previous => Some(old),
            _ => self.state_bytes(previous).ok(),
        });
        let (state, deltas) = match old {
            Some(old) => (pack(&delta::between(&old, &bytes)), deltas + 1),
            None => (pack(&bytes), 0),
        };
        let (text, moment) = (pack(text), Moment { deed: cut(&moment.deed), place: cut(&moment.place), ..moment });
        let turn = Turn { id, parent, previous, deltas, moment, state: Body::of(&state), text: Body::of(&text) };
        self.write(Record::Turn(turn), &[&state, &text]);
        self.latest = Some((id, bytes));
        if self.size() > self.limit.max(self.purged_size + self.purged_size / 3) {
            self.purge();
        }
        id
    }

    /// Makes the next moment the start of a new tree, because turns have been played that were not recorded.
    pub fn break_off(&mut self) {
        (self.tree.present, self.tree.line) = (None, Vec::new());
    }

    /// Makes a moment the present, if it is kept. The caller takes the session to its [`state`](Past::state).
    pub fn go_to(&mut self, id: MomentId) {
        if self.present() != Some(id) {
            self.write(Record::Moved(id), &[]);
        }
    }

    /// What it takes to play on from a moment.
    ///
    /// # Errors
    /// It has been purged or damaged, or the storage failed.
    pub fn state(&self, id: MomentId) -> Result<State, PastError> {
        State::from_bytes(&self.state_bytes(id)?)
    }

    fn state_bytes(&self, id: MomentId) -> Result<Vec<u8>, PastError> {
        self.tree.nodes.get(&id).ok_or(PastError::Missing)?;
        let mut deltas = Vec::new();
        for node in self.tree.history(id).take(MAX_DELTAS as usize + 1) {
            let body = unpack(&self.log.body(node.place, node.turn.state)?)?;
            if node.turn.deltas == 0 {
                let apply = |old: Vec<u8>, delta: &Vec<u8>| delta::apply(&old, delta, MAX_BODY_BYTES);
                return deltas.iter().rev().try_fold(body, apply).ok_or(PastError::Damaged);
            }
            deltas.push(body);
        }
        Err(PastError::Damaged)
    }

    fn packed_text(&self, node: &Node) -> Result<Vec<u8>, PastError> {
        self.log.body(node.place + u64::from(node.turn.state.len), node.turn.text)
    }

    fn text_of(&self, node: &Node) -> Option<Vec<u8>> {
        unpack(&self.packed_text(node).ok()?).ok()
    }

    /// The text of a moment, then that of the one before it, and so on until one is missing.
    pub fn texts_back_from(&self, id: MomentId) -> impl Iterator<Item = Vec<u8>> {
        self.tree.history(id).map_while(|node| self.text_of(node))
    }

    /// The text of a moment, then that of the one recorded before it on whatever branch, and so on.
    pub fn all_texts_back_from(&self, id: MomentId) -> impl Iterator<Item = Vec<u8>> {
        self.tree.nodes.range(..=id).rev().filter_map(|(_, node)| self.text_of(node))
    }

    /// Gives a name to the present stop, which is then never purged. Any other moment loses that name.
    pub fn mark(&mut self, name: &str) {
        if let Some(stop) = self.stop() {
            self.unmark(name);
            self.write(Record::Mark(cut(name), Some(stop)), &[]);
        }
    }

    /// Takes a name away, and says whether a moment had it.
    pub fn unmark(&mut self, name: &str) -> bool {
        let known = self.find_mark(name).map(|(known, _)| known.to_owned());
        known.map(|known| self.write(Record::Mark(known, None), &[])).is_some()
    }

    /// Each name, in the order of the alphabet, and its moment.
    pub fn marks(&self) -> impl Iterator<Item = (&str, MomentId)> {
        self.tree.marks.iter().map(|(name, &id)| (name.as_str(), id))
    }

    fn find_mark(&self, name: &str) -> Option<(&str, MomentId)> {
        let name = cut(name).to_lowercase();
        self.marks().find(|(known, _)| known.to_lowercase() == name)
    }

    /// Writes a note, at the present turn and place.
    pub fn add_note(&mut self, text: &str) {
        let present = self.present().and_then(|present| self.moment(present));
        let (turn, place) = present.map(|moment| (moment.turn, moment.place.clone())).unwrap_or_default();
        self.write(Record::Note(Note { turn, place, text: cut(text) }), &[]);
    }

    /// The notes, oldest first.
    pub fn notes(&self) -> &[Note] {
        &self.tree.notes
    }

    /// Remembers something that was typed, unless it is blank or repeats the last.
    pub fn add_command(&mut self, command: &str) {
        if !command.trim().is_empty() && self.tree.commands.back().is_none_or(|last| last != command) {
            self.write(Record::Command(cut(command)), &[]);
        }
    }

    /// The last thousand things that were typed, oldest first.
    pub fn commands(&self) -> impl Iterator<Item = &str> {
        self.tree.commands.iter().map(String::as_str)
    }

    /// Keeps something about the whole game, such as its title. It must be small: past 64 KiB it is cut.
    pub fn set_fact(&mut self, name: &str, value: &[u8]) {
        let value = &value[..value.len().min(64 << 10)];
        if self.fact(name) != value {
            self.write(Record::Fact(cut(name), value.into()), &[]);
        }
    }

    /// What was last set under this name, or else nothing.
    pub fn fact(&self, name: &str) -> &[u8] {
        self.tree.facts.get(name).map_or(&[], Vec::as_slice)
    }
}
