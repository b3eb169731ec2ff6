//! Finding the way about the tree of turns.

use super::{Moment, MomentId, Past, Pause};

impl Past {
    /// The moment that the player is at.
    pub fn present(&self) -> Option<MomentId> {
        self.tree.present
    }

    /// The present or, if that is an interlude, the prompt that it follows.
    pub fn stop(&self) -> Option<MomentId> {
        Some(self.tree.nodes.get(&self.present()?)?.stop())
    }

    /// The moment that was recorded last, wherever the player has gone since.
    pub fn newest(&self) -> Option<MomentId> {
        self.tree.nodes.keys().next_back().copied()
    }

    /// What is known of a moment, if it is kept.
    pub fn moment(&self, id: MomentId) -> Option<&Moment> {
        Some(&self.tree.nodes.get(&id)?.turn.moment)
    }

    /// Every moment of every branch, oldest first.
    pub fn moments(&self) -> impl DoubleEndedIterator<Item = (MomentId, &Moment)> {
        self.tree.nodes.iter().map(|(&id, node)| (id, &node.turn.moment))
    }

    /// The stop before a moment.
    pub fn parent(&self, id: MomentId) -> Option<MomentId> {
        self.tree.nodes.get(&id)?.turn.parent
    }

    /// The stops that have followed a stop, oldest first. More than one make a fork.
    pub fn children(&self, id: MomentId) -> &[MomentId] {
        self.tree.nodes.get(&id).map_or(&[], |node| &node.children)
    }

    /// The stops that lead to a stop, itself, and those that redo would reach from it.
    pub fn line_through(&self, id: MomentId) -> Vec<MomentId> {
        let mut line: Vec<_> = self.tree.ancestry(id).map(|node| node.turn.id).collect();
        line.reverse();
        line.extend(self.tree.onward(id));
        line
    }

    /// The last stop of each branch, newest first.
    pub fn branches(&self) -> impl Iterator<Item = MomentId> {
        let nodes = self.tree.nodes.iter().rev();
        nodes.filter(|&(&id, node)| node.stop() == id && node.children.is_empty()).map(|(&id, _)| id)
    }

    fn is_at_line(&self, id: MomentId) -> bool {
        self.moment(id).is_some_and(|moment| moment.pause == Pause::Line)
    }

    /// The first of `stops`; but from one command prompt, the next, past any keys that were pressed in between.
    fn step(&self, stops: impl Iterator<Item = MomentId>) -> Option<MomentId> {
        let (mut stops, skips_keys) = (stops.peekable(), self.is_at_line(self.stop()?));
        let nearest = *stops.peek()?;
        Some(stops.find(|&stop| !skips_keys || self.is_at_line(stop)).unwrap_or(nearest))
    }

    /// Where undo goes.
    pub fn undo_target(&self) -> Option<MomentId> {
        self.step(self.tree.ancestry(self.stop()?).skip(1).map(|node| node.turn.id))
    }

    /// Where redo goes: on along the branch that the player was last on.
    pub fn redo_target(&self) -> Option<MomentId> {
        self.step(self.tree.onward(self.stop()?))
    }

    /// What the player did at a stop, on the branch that redo would take.
    pub fn deed_after(&self, id: MomentId) -> Option<&str> {
        Some(&self.moment(self.tree.onward(id).next()?)?.deed)
    }

    /// The moment that a player means by the name of a mark, in any letter case, or else by the number of a turn on the
    /// present branch.
    pub fn find(&self, name: &str) -> Option<MomentId> {
        self.find_mark(name).map(|(_, id)| id).or_else(|| {
            let (turn, here) = (name.parse::<u32>().ok()?, self.tree.nodes.get(&self.present()?)?.depth);
            let is_wanted = |&(_, &id): &(usize, &MomentId)| self.moment(id).is_some_and(|it| it.turn == turn);
            let stops = self.tree.line.iter().enumerate().filter(is_wanted);
            stops.min_by_key(|&(depth, &id)| (!self.is_at_line(id), depth.abs_diff(here))).map(|(_, &id)| id)
        })
    }
}
