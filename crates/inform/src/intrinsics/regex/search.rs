//! Trying a whole expression at each position of a text.

use arrayvec::ArrayVec;

use super::matcher::{LITERAL, Matcher, START};
use super::packets::{GROUP, MAX_PACKETS, Packet, Tree};
use crate::intrinsics::word::Word;

impl<const N: u32> Matcher<'_, '_, N> {
    /// The length of the first match from `position` on, or -1.
    pub(super) fn search(&mut self, mut position: Word<N>, ignores_case: bool) -> Option<Word<N>> {
        let (root, literal) = (Tree::<N>::ROOT, self.opening_literal());
        let is_anchored = self.tree[root].down.is_some_and(|first| self.tree[first].class == START);
        self.tree.clear_markers();
        let (mut length, mut before) = (Word::NULL, ArrayVec::<_, MAX_PACKETS>::new());
        while position <= self.subject.end && !(is_anchored && position > 0) {
            self.call.take_steps(self.tree.packets().len() as u32)?;
            let literal = literal.filter(|_| position > 0);
            if literal.is_some() {
                before.clear();
                before.extend(self.tree.packets().iter().map(|packet| packet.state));
            }
            if position > 0 {
                self.call.leave(1, self.tree.erase_constraints(root));
            }
            self.rewinds = Word::ZERO;
            length = self.match_row(position, Some(root), ignores_case.into())?;
            if length >= 0 {
                break;
            }
            // A try that changed nothing would only be repeated, until the text has what the pattern opens with.
            if let Some(literal) = literal
                && self.tree.packets().iter().zip(&before).all(|(packet, before)| packet.state == *before)
            {
                position = self.last_failure(literal, position, ignores_case)?;
            }
            position += 1;
        }
        self.tree[root].state.data = if length == -1 { [Word::NULL; 2] } else { [position, position + length] };
        Some(length)
    }

    /// The part of the pattern that every match starts with, if a try that lacks it fails at once.
    fn opening_literal(&self) -> Option<[Word<N>; 2]> {
        let is_first = |packet: &Packet<N>| matches!(packet.previous, Some(None));
        let root = &self.tree[Tree::<N>::ROOT];
        let first = &self.tree[root.down?];
        let is_plain = root.class == GROUP && root.parameters[1..] == [Word::ZERO; 2] && is_first(root);
        (is_plain && first.class == LITERAL && is_first(first)).then_some([first.parameters[0], first.parameters[1]])
    }

    /// The last position, from `position` on and before the end, up to which the text nowhere has `literal`.
    fn last_failure(&mut self, literal: [Word<N>; 2], position: Word<N>, ignores_case: bool) -> Option<Word<N>> {
        let (Matcher { call, subject, .. }, mut next) = (self, position);
        // These reads are no part of the story's work.
        let temporaries = call.temporaries;
        while next < subject.end && call.match_substring(subject, next, literal, false, ignores_case)? < 0 {
            next += 1;
            if !ignores_case {
                let opening = call.entry(&mut subject.pattern, literal[0])?;
                next +=
                    call.count_entries(&subject.text, next, subject.end - next, |character| opening != character)?;
            }
        }
        call.temporaries = temporaries;
        Some(position.max(next - 1))
    }
}
