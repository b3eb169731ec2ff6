//! All that the heads of the records say: how the moments hang together, and what goes with them.

use std::collections::{BTreeMap, VecDeque};

use super::log::{Record, Turn};
use super::{MomentId, Note, Pause};

/// How many typed commands are kept.
const MAX_COMMANDS: usize = 1000;

/// A parent is a stop, and older than its child. So is the `previous` of a turn, which may be an interlude.
pub(super) struct Node {
    pub turn: Turn,
    /// Where its bodies are in the log.
    pub place: u64,
    /// How many stops come before its own.
    pub depth: usize,
    /// The stops that follow it, oldest first.
    pub children: Vec<MomentId>,
    /// The one of those that the player was last at or past, which is where redo goes.
    favourite: Option<MomentId>,
}

impl Node {
    /// The moment itself or, for an interlude, the prompt that it follows.
    pub fn stop(&self) -> MomentId {
        self.turn.parent.filter(|_| self.turn.moment.pause == Pause::Interlude).unwrap_or(self.turn.id)
    }
}

#[derive(Default)]
pub(super) struct Tree {
    pub nodes: BTreeMap<MomentId, Node>,
    pub present: Option<MomentId>,
    /// The stops that lead to the present, and on from it by favourites. Each one's index is its depth.
    pub line: Vec<MomentId>,
    pub marks: BTreeMap<String, MomentId>,
    pub notes: Vec<Note>,
    pub commands: VecDeque<String>,
    pub facts: BTreeMap<String, Vec<u8>>,
}

impl Tree {
    /// Any record is safe to give it: what refers to a moment that is not there is ignored.
    pub fn apply(&mut self, record: Record, place: u64) {
        match record {
            Record::Turn(turn) => self.add(turn, place),
            Record::Moved(id) => self.move_to(id),
            Record::Mark(name, Some(id)) => self.marks.extend(self.nodes.contains_key(&id).then_some((name, id))),
            Record::Mark(name, None) => _ = self.marks.remove(&name),
            Record::Note(note) => self.notes.push(note),
            Record::Command(command) => {
                self.commands.push_back(command);
                self.commands.drain(..self.commands.len().saturating_sub(MAX_COMMANDS));
            }
            Record::Fact(name, value) => _ = self.facts.insert(name, value),
        }
    }

    pub fn next_id(&self) -> MomentId {
        MomentId(self.nodes.last_key_value().map_or(0, |(last, _)| last.0.saturating_add(1)))
    }

    fn add(&mut self, mut turn: Turn, place: u64) {
        let id = turn.id;
        if id < self.next_id() || self.nodes.contains_key(&id) {
            return;
        }
        // A parent that was lost to damage is most likely the child of the moment before it.
        let parent = turn.parent.and_then(|parent| self.nodes.range(..=parent).next_back());
        turn.parent = parent.map(|(_, parent)| parent.stop());
        turn.previous = turn.previous.filter(|previous| self.nodes.contains_key(previous));
        let mut node = Node { turn, place, depth: 0, children: Vec::new(), favourite: None };
        if let Some(parent) = node.turn.parent.and_then(|parent| self.nodes.get_mut(&parent)) {
            let is_stop = node.stop() == id;
            node.depth = parent.depth + usize::from(is_stop);
            parent.children.extend(is_stop.then_some(id));
        }
        self.nodes.insert(id, node);
        self.move_to(id);
    }

    fn move_to(&mut self, id: MomentId) {
        let Some(node) = self.nodes.get(&id) else { return };
        self.present = Some(id);
        let is_off_line = |node: &&Node| self.line.get(node.depth) != Some(&node.turn.id);
        let way: Vec<_> = self.ancestry(node.stop()).take_while(is_off_line).map(|node| node.turn.id).collect();
        let Some(fork) = way.last().map(|first| self.nodes[first].depth) else { return };
        self.line.truncate(fork);
        for &stop in way.iter().rev() {
            if let Some(parent) = self.line.last().and_then(|parent| self.nodes.get_mut(parent)) {
                parent.favourite = Some(stop);
            }
            self.line.push(stop);
        }
        let onward: Vec<_> = self.onward(way[0]).collect();
        self.line.extend(onward);
    }

    /// A moment, its parent, and so on.
    pub fn ancestry(&self, id: MomentId) -> impl Iterator<Item = &Node> {
        std::iter::successors(self.nodes.get(&id), |node| self.nodes.get(&node.turn.parent?))
    }

    /// A moment, the one that it carries on from, and so on.
    pub fn history(&self, id: MomentId) -> impl Iterator<Item = &Node> {
        std::iter::successors(self.nodes.get(&id), |node| self.nodes.get(&node.turn.previous?))
    }

    /// The stops that redo would go through from this one.
    pub fn onward(&self, id: MomentId) -> impl Iterator<Item = MomentId> {
        std::iter::successors(Some(id), |id| self.nodes.get(id)?.favourite).skip(1)
    }
}
