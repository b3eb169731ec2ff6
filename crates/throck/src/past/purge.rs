//! Keeping a past within its limit.

use std::collections::{BTreeMap, BTreeSet};

use super::log::{Body, Record, Turn, pack};
use super::tree::Node;
use super::{MomentId, Past, PastError};

/// About what a turn's head takes, with its command.
const HEAD_BYTES: u64 = 100;

impl Past {
    /// Writes the log afresh at half its limit, so that all purges together copy each byte about once.
    pub(super) fn purge(&mut self) {
        // A turn that loses the one before it is stored whole, so a tree of many branches may need a second try.
        let mut room = self.limit / 2;
        let mut kept = self.copy_within(room);
        while kept.size() > self.limit / 4 * 3 && room > self.limit / 16 {
            room /= 2;
            kept = self.copy_within(room);
        }
        std::mem::swap(&mut kept.log.storage, &mut self.log.storage);
        (self.purged_size, self.tree, self.log) = (kept.size(), kept.tree, kept.log);
    }

    fn copy_within(&self, room: u64) -> Past {
        let (wanted, mut kept) = (self.worth_keeping(room), Past::default());
        // For each moment, the nearest stop that is kept: its own, or one before it.
        let mut stand_ins = BTreeMap::new();
        for (&id, node) in &self.tree.nodes {
            let parent = node.turn.parent.and_then(|parent| stand_ins.get(&parent).copied());
            let is_kept = wanted.contains(&id) && self.copy_turn(node, parent, &mut kept).is_ok();
            stand_ins.extend(if is_kept { Some(id) } else { parent }.map(|stand_in| (id, stand_in)));
        }
        let (old, mut typed) = (&self.tree, 0);
        let has_room = |command: &&String| {
            typed += command.len() as u64;
            typed < room / 4
        };
        let commands: Vec<_> = old.commands.iter().rev().take_while(has_room).collect();
        let records = (old.facts.iter().map(|(name, value)| Record::Fact(name.clone(), value.clone())))
            .chain(commands.into_iter().rev().cloned().map(Record::Command))
            .chain(old.notes.iter().cloned().map(Record::Note))
            .chain(old.marks.iter().map(|(name, &id)| Record::Mark(name.clone(), Some(id))))
            .chain(old.line.last().and_then(|end| stand_ins.get(end)).copied().map(Record::Moved))
            .chain(old.present.map(Record::Moved));
        records.for_each(|record| kept.write(record, &[]));
        kept
    }

    /// The marks, the way to the present for up to half of the room, and then the newest of all the rest.
    fn worth_keeping(&self, room: u64) -> BTreeSet<MomentId> {
        let tree = &self.tree;
        let mut wanted: BTreeSet<_> = tree.marks.values().copied().chain(tree.present).collect();
        let mut size = 0;
        let mut take = |nodes: &mut dyn Iterator<Item = &Node>, room: u64| {
            for node in nodes {
                size += if wanted.insert(node.turn.id) { HEAD_BYTES + node.turn.bodies_len() } else { 0 };
                if size > room {
                    break;
                }
            }
        };
        take(&mut tree.present.into_iter().flat_map(|present| tree.history(present)), room / 2);
        take(&mut tree.nodes.values().rev(), room);
        wanted
    }

    fn copy_turn(&self, node: &Node, parent: Option<MomentId>, kept: &mut Past) -> Result<(), PastError> {
        let previous = node.turn.previous.filter(|previous| kept.tree.nodes.contains_key(previous));
        let (state, deltas) = match previous {
            None if node.turn.deltas > 0 => (pack(&self.state_bytes(node.turn.id)?), 0),
            _ => (self.log.body(node.place, node.turn.state)?, node.turn.deltas),
        };
        let text = self.packed_text(node).unwrap_or_default();
        let turn =
            Turn { parent, previous, deltas, state: Body::of(&state), text: Body::of(&text), ..node.turn.clone() };
        kept.write(Record::Turn(turn), &[&state, &text]);
        Ok(())
    }
}
