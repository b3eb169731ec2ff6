//! Matching a regular expression that the story has compiled to a tree of packets.
//!
//! The matcher keeps its state in the packets, where the story reads it afterwards, so each step
//! here sets what Inform's does. Tracing and anything that needs the case tables decline.

mod characters;
mod matcher;
mod packets;
mod search;
#[cfg(test)]
mod tests;

use matcher::Matcher;
use packets::Tree;

use super::call::Call;
use super::word::Word;
use crate::facts::Fact;

impl<const N: u32> Call<'_, N> {
    /// The length of the first match from `position` on, or -1.
    pub(super) fn search(&mut self, [pattern, text, position, ignores_case]: [Word<N>; 4]) -> Option<Word<N>> {
        let end = self.length([text])?;
        if position < 0 || position > end {
            return Some(Word::NULL);
        }
        let (subject, root) = (self.subject(pattern, text, end)?, self.fact(Fact::RegexPackets)?);
        Matcher::run(self, subject, root, |matcher| matcher.search(position, ignores_case != 0))
    }

    pub(super) fn match_at(&mut self, [pattern, text, start, end, packet, modes]: [Word<N>; 6]) -> Option<Word<N>> {
        let subject = self.subject(pattern, text, end)?;
        Matcher::run(self, subject, packet, |matcher| matcher.match_row(start, Some(Tree::<N>::ROOT), modes))
    }
}
