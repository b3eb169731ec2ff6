//! A scan of a whole story, for reports. Play never needs one.

use std::collections::BTreeSet;

use throck_memory::flex::{Dialect, WordSize};

use crate::facts::{Builds, Fact, Facts};
use crate::routine::{Reach, Routine};
use crate::runtime::Runtime;

/// A short routine can match by chance, and often, but hardly this many different ones.
const ROUTINES_THAT_MEAN_INFORM7: usize = 4;

const KINDS: [(Fact, &str); 5] = [
    (Fact::TextKind, "text"),
    (Fact::RelationKind, "relation"),
    (Fact::ListKind, "list"),
    (Fact::CombinationKind, "combination"),
    (Fact::StoredActionKind, "stored action"),
];

/// What a story's code says about how it was made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Survey {
    /// Whether it has Inform 7's runtime.
    pub is_inform7: bool,
    /// The releases that have just that runtime, oldest first. Empty unless the heap is known.
    pub releases: Vec<&'static str>,
    /// Whether it was compiled with run-time checks, as test builds are.
    pub strict: bool,
    /// The routines that run as intrinsics, by Inform's names, in address order.
    pub native_routines: Vec<&'static str>,
    /// Every routine whose own code is known, intrinsic or not: its name and its byte address, in address order.
    pub routines: Vec<(&'static str, u32)>,
    /// The Flex heap, if the story has one that we know.
    pub heap: Option<HeapFacts>,
    /// The weak kind of texts, where the code shows it.
    pub text_kind: Option<u32>,
    /// The same for each kind of block value, with its name as an author writes it.
    pub kinds: Vec<(u32, &'static str)>,
}

/// Where a story's Flex heap is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HeapFacts {
    /// Its dialect.
    pub dialect: Dialect,
    /// The machine's word.
    pub word_size: WordSize,
    /// The address of the head block.
    pub head: u32,
    /// The size of the first free block, which lies [`Dialect::head_size`] after the head.
    pub size: u32,
    /// Where the stack of temporary values starts, and the global that points to its top. It grows downwards.
    pub(crate) value_stack: Option<(u32, u32)>,
}

impl Runtime {
    /// Looks at every address that could be called.
    pub fn survey(&self) -> Survey {
        let code = &*self.code;
        let last = code.word_size().null().min(code.image().len() as u32);
        let entries = (1..=last).map(|value| code.unpack(value)).filter(|&address| code.entry(address).is_some());
        let known =
            |address| self.recogniser().own_facts(code, address).map(|(routine, facts)| (routine, facts, address));
        let found: Vec<(Routine, Facts, u32)> = entries.filter_map(known).collect();

        // An author may have patched a routine in from another release, so the heap's own routines speak first.
        let mut telling: Vec<_> = found.iter().filter(|(routine, ..)| routine.reach() != Reach::Uniform).collect();
        telling.sort_by_key(|(routine, ..)| *routine);
        let mut story = Facts::default();
        for (_, facts, _) in &telling {
            story.narrow(facts.builds());
        }
        let fact = |fact| found.iter().find_map(|(_, facts, _)| facts.get(fact));
        let value_stack = fact(Fact::ValueStack).zip(fact(Fact::StackFrame));
        let heap = telling.iter().find(|(routine, ..)| *routine == Routine::Initialise).and_then(|(_, facts, _)| {
            let (head, size) = (facts.get(Fact::Heap)?, facts.get(Fact::HeapSize)?.checked_next_power_of_two()?);
            Some(HeapFacts { dialect: story.dialect, word_size: code.word_size(), head, size, value_stack })
        });
        let mut listed = BTreeSet::new();
        let intrinsics =
            found.iter().filter(|&&(routine, _, address)| self.identify(address).is_some() && listed.insert(routine));
        Survey {
            is_inform7: telling.chunk_by(|a, b| a.0 == b.0).count() >= ROUTINES_THAT_MEAN_INFORM7,
            releases: story.builds().releases().map(|(name, _)| name).filter(|_| heap.is_some()).collect(),
            strict: !story.builds().meets(Builds::PLAIN),
            native_routines: intrinsics.map(|(routine, ..)| routine.name(&story)).collect(),
            routines: found.iter().map(|(routine, _, address)| (routine.name(&story), *address)).collect(),
            heap,
            text_kind: fact(Fact::TextKind),
            kinds: KINDS.iter().filter_map(|&(kind, name)| Some((fact(kind)?, name))).collect(),
        }
    }
}
