//! What can be wrong with a heap.

use std::fmt;

use serde::Serialize;

/// The invariant that broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProblemKind {
    /// A header that no block could have, so that what follows it cannot be read.
    Header,
    /// A link that leads nowhere, or is not returned.
    Links,
    /// The free list is not in address order: invariant (a).
    Order,
    /// Adjacent free blocks are not cut smallest first: invariant (b).
    Cuts,
    /// Two blocks claim the same bytes.
    Overlap,
    /// A block was freed when it was already free.
    DoubleFree,
    /// Free blocks that the free list does not reach.
    Lost,
    /// Blocks in use that nothing reaches.
    Leak,
    /// The story has run out of memory.
    Exhausted,
}

impl fmt::Display for ProblemKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            ProblemKind::Header => "damaged header",
            ProblemKind::Links => "broken link",
            ProblemKind::Order => "free list out of order",
            ProblemKind::Cuts => "wrong cuts",
            ProblemKind::Overlap => "overlap",
            ProblemKind::DoubleFree => "double free",
            ProblemKind::Lost => "lost blocks",
            ProblemKind::Leak => "leak",
            ProblemKind::Exhausted => "out of memory",
        })
    }
}

/// Whose code is the likely cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// The damage is just what a known defect of Inform's own Flex leaves.
    Library,
    /// No known defect explains it: most likely Inform 6 code in the story or in an extension.
    Story,
}

/// A broken invariant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// Which invariant.
    pub kind: ProblemKind,
    /// The first block concerned.
    pub address: u32,
    /// The bytes that it puts out of use, if any.
    pub bytes: u32,
    /// Who is likely to have caused it.
    pub cause: Cause,
    /// How many commands had been played when it was first seen.
    pub turn: u32,
    /// The last of those commands. `None` if it was there from the start.
    pub command: Option<String>,
    /// What was found, as a sentence.
    pub detail: String,
    /// The author's rule that made the leaked blocks, did the damage or asked for the memory, where that is known.
    pub rule: Option<String>,
    /// What to do next, in sentences.
    pub advice: String,
    /// For a leak, the turn in which its first block was allocated.
    pub since_turn: Option<u32>,
}

impl Problem {
    pub(super) fn new(kind: ProblemKind, address: u32, detail: String) -> Problem {
        let (cause, advice) = (Cause::Story, String::new());
        Problem { kind, address, bytes: 0, cause, turn: 0, command: None, detail, rule: None, advice, since_turn: None }
    }

    /// With the usual advice, unless it has its own.
    pub(super) fn with_advice(self) -> Problem {
        let advice = match (self.kind, self.cause) {
            _ if !self.advice.is_empty() => return self,
            (ProblemKind::Lost, Cause::Library) => "Play with --mend-heap, and no blocks are lost.",
            (_, Cause::Library) => "Nothing need be done.",
            (ProblemKind::Leak, _) => "Store the value, or give it to BlkValueFree in the Inform 6 that made it.",
            (ProblemKind::Header, _) => "Keep Inform 6 code to BlkValueWrite, within BlkValueLBCapacity.",
            (ProblemKind::DoubleFree, _) => "Free a value only in the Inform 6 that created it, and only once.",
            _ => "Look for Inform 6 code that writes to a block, or uses one that it has freed.",
        };
        Problem { advice: advice.to_owned(), ..self }
    }

    pub(super) fn summary(&self) -> String {
        format!("{} {}: {}", self.kind, When(self.turn, self.command.as_deref()).after(), self.detail)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary())?;
        let verb = match self.kind {
            ProblemKind::Leak => "Allocated",
            ProblemKind::Exhausted => "It ran out",
            _ => "Last written",
        };
        self.rule.iter().try_for_each(|rule| write!(f, " {verb} in {rule}."))?;
        if self.cause == Cause::Library {
            f.write_str(" This is a defect in Inform's library, not in the game.")?;
        }
        write!(f, "{}{}", if f.alternate() { "\n    " } else { " " }, self.advice)
    }
}

/// A turn and its command, as a phrase.
pub(super) struct When<'a>(pub(super) u32, pub(super) Option<&'a str>);

impl When<'_> {
    pub(super) fn after(&self) -> String {
        self.phrase("after")
    }

    pub(super) fn during(&self) -> String {
        self.phrase("during")
    }

    fn phrase(&self, preposition: &str) -> String {
        match *self {
            When(_, None) => "before the first command".to_owned(),
            When(turn, Some(command)) => format!("{preposition} command {turn} (\"{}\")", crate::one_line(command)),
        }
    }
}
