//! What is known of one story's runtime: found routine by routine during play, or all at once.

use std::sync::{Mutex, OnceLock, PoisonError};

use throck_memory::Memory;
use throck_memory::flex::WordSize;

use crate::code::Code;
use crate::doctor::probe::Probe;
use crate::facts::{Fact, Facts};
use crate::intrinsics::{self, Body, EntryLayout, Remembered};
use crate::recognise::{Fingerprints, Recogniser};
use crate::routine::Routine;

/// The most stack that the story's own code takes in a call that an intrinsic accepts, in
/// words. With less free, a machine must run that code, so that it overflows where it would have.
pub const STACK_MARGIN_WORDS: u32 = 1024;

/// A routine that has an intrinsic. It means something only to the [`Runtime`] that found it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Intrinsic(pub(crate) Routine);

impl Intrinsic {
    /// A number for compiled or decoded code to hold.
    pub fn to_bits(self) -> u8 {
        self.0 as u8
    }

    /// The reverse of [`Intrinsic::to_bits`].
    #[inline(always)]
    pub fn from_bits(bits: u8) -> Option<Intrinsic> {
        Routine::ALL.get(usize::from(bits)).copied().map(Intrinsic)
    }

    /// Whether it needs [`Runtime::call_printing`].
    #[inline(always)]
    pub fn prints(self) -> bool {
        intrinsics::printer(self.0).is_some()
    }

    /// Whether the story's code is so short that, once compiled, it beats the call to the intrinsic.
    pub fn is_small(self) -> bool {
        matches!(self.0, Routine::VeneerCompare | Routine::UnsignedCompare | Routine::EntryIsBlank)
    }
}

/// The `@accelfunc` that a routine of the Glulx veneer equals wherever it reports no error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Acceleration {
    /// The function's number, 1 to 7.
    pub number: u32,
    /// The `@accelparam` values. The function uses none of those that are missing.
    pub parameters: [Option<u32>; 9],
}

struct Bound {
    address: u32,
    body: Body,
    facts: Facts,
}

/// One story's runtime. It is shared between the story's machines, and finds nothing until asked.
pub struct Runtime {
    pub(crate) code: Box<dyn Code>,
    recogniser: Mutex<Recogniser>,
    /// By routine.
    intrinsics: Box<[OnceLock<Box<Bound>>; Routine::ALL.len()]>,
    pub(crate) probe: Probe,
    /// Set if the heap is to be mended: whether every intrinsic runs, or only the one that mends it.
    mending: OnceLock<bool>,
}

impl Runtime {
    /// The runtime in `code`.
    pub fn new(code: Box<dyn Code>) -> Runtime {
        let intrinsics = Box::new(std::array::from_fn(|_| OnceLock::new()));
        Runtime {
            code,
            recogniser: Mutex::new(Recogniser::new(Fingerprints::known())),
            intrinsics,
            probe: Probe::default(),
            mending: OnceLock::new(),
        }
    }

    /// Has the intrinsics use the corrected Flex, so that they no longer do just what the story's code would. Unless
    /// `keeps_others`, only the one that recuts free blocks runs. Call this before any machine has started.
    pub fn mend_heap(&self, keeps_others: bool) {
        self.mending.get_or_init(|| keeps_others);
    }

    /// Goes by other fingerprints than the built-in ones.
    #[doc(hidden)]
    pub fn set_fingerprints(&mut self, fingerprints: Fingerprints) {
        self.recogniser = Mutex::new(Recogniser::new(fingerprints));
    }

    pub(crate) fn recogniser(&self) -> std::sync::MutexGuard<'_, Recogniser> {
        self.recogniser.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The intrinsic of the routine at byte `address`, if it has one. For most routines this
    /// decodes one instruction. It takes a lock, so a machine should keep the answer.
    pub fn identify(&self, address: u32) -> Option<Intrinsic> {
        let mending = self.mending.get().copied();
        let is_wanted = |routine: &Routine| mending != Some(false) || *routine == Routine::Recut;
        let known = self.recogniser().recognise(&*self.code, address, is_wanted);
        known.into_iter().find_map(|(routine, mut facts)| {
            facts.mends_heap = mending.is_some();
            let body = match self.code.word_size() {
                WordSize::Bits16 => intrinsics::body::<2>(routine, &facts, self.code.image()),
                WordSize::Bits32 => intrinsics::body::<4>(routine, &facts, self.code.image()),
            }?;
            let slot = &self.intrinsics[routine as usize];
            // A second copy of a routine, for another heap say, runs as written.
            (slot.get_or_init(|| Box::new(Bound { address, body, facts: facts.clone() })).facts == facts)
                .then_some(Intrinsic(routine))
        })
    }

    /// Does what calling the routine would, to the byte, and returns its result.
    ///
    /// `None` means that nothing has changed and that the story's own code must run: it would print,
    /// fault, grow the heap, call something unknown, or take very long.
    #[inline]
    pub fn call(&self, intrinsic: Intrinsic, arguments: &[u32], memory: &mut Memory) -> Option<u32> {
        let bound = self.intrinsics[intrinsic.0 as usize].get()?;
        self.probe.admits(intrinsic, arguments, memory).then_some(())?;
        (bound.body)(&bound.facts, arguments, memory)
    }

    /// As [`Runtime::call`], for a machine whose output goes straight to Glk. With a result, `printed` holds the
    /// characters that the machine must now print.
    #[inline]
    pub fn call_printing(
        &self,
        intrinsic: Intrinsic,
        arguments: &[u32],
        memory: &mut Memory,
        printed: &mut Vec<u32>,
    ) -> Option<u32> {
        printed.clear();
        let Some(printer) = intrinsics::printer(intrinsic.0) else { return self.call(intrinsic, arguments, memory) };
        printer(&self.intrinsics[intrinsic.0 as usize].get()?.facts, arguments, memory, printed)
    }

    /// How the memo answers for an intrinsic of a Glulx story, if it does.
    pub fn remembered(&self, intrinsic: Intrinsic) -> Option<Remembered> {
        Remembered::of(intrinsic.0, &self.intrinsics[intrinsic.0 as usize].get()?.facts)
    }

    /// Where an intrinsic of a Glulx story finds the entries of a value, if reading one is all that it does.
    pub fn entry_layout(&self, intrinsic: Intrinsic) -> Option<EntryLayout> {
        EntryLayout::of(intrinsic.0, &self.intrinsics[intrinsic.0 as usize].get()?.facts)
    }

    /// Calls a routine that has an [entry layout](Runtime::entry_layout) for each entry of `text` from `index` on, until
    /// `characters` is full or an entry is zero. Returns how many it has filled, which may be fewer.
    #[inline]
    pub fn read_characters(
        &self,
        intrinsic: Intrinsic,
        text: u32,
        index: u32,
        characters: &mut [u32],
        memory: &mut Memory,
    ) -> usize {
        let bound = self.intrinsics[intrinsic.0 as usize].get().filter(|_| !self.is_probed());
        bound
            .and_then(|bound| intrinsics::read_characters(&bound.facts, [text, index], characters, memory))
            .unwrap_or(0)
    }

    /// Whether the [probe](Runtime::probe) that all machines share is on.
    #[inline]
    pub fn is_probed(&self) -> bool {
        self.probe.is_on()
    }

    /// The address of the story's own code for an intrinsic.
    pub fn address(&self, intrinsic: Intrinsic) -> u32 {
        self.intrinsics[intrinsic.0 as usize].get().map_or(0, |bound| bound.address)
    }

    /// Inform's name for the routine, in the oldest release that has just this code.
    pub(crate) fn name(&self, intrinsic: Intrinsic) -> &'static str {
        self.intrinsics[intrinsic.0 as usize]
            .get()
            .map_or(intrinsic.0.names()[0], |bound| intrinsic.0.name(&bound.facts))
    }

    /// For a story that does not ask for acceleration itself: what the routine at `address` could ask for.
    pub fn acceleration(&self, address: u32) -> Option<Acceleration> {
        use Routine::*;
        const NUMBERED: [Routine; 7] =
            [Region, PropertyTable, PropertyAddress, PropertyLength, OfClass, PropertyValue, Provides];
        self.code.entry(address).filter(|_| self.code.word_size() == WordSize::Bits32)?;
        let known = self.recogniser().recognise(&*self.code, address, |routine| NUMBERED.contains(routine));
        known.into_iter().find_map(|(routine, facts)| {
            let number = NUMBERED.iter().position(|&numbered| numbered == routine)? as u32 + 1;
            let fact = |fact| facts.get(fact);
            let parameters = [
                fact(Fact::ClassTable),
                Some(intrinsics::FIRST_INDIVIDUAL_PROPERTY),
                fact(Fact::ClassObject),
                fact(Fact::ObjectObject),
                fact(Fact::RoutineObject),
                fact(Fact::StringObject),
                fact(Fact::SelfGlobal),
                Some(intrinsics::ATTRIBUTE_BYTES),
                fact(Fact::PropertyDefaults),
            ];
            Some(Acceleration { number, parameters })
        })
    }
}

impl std::fmt::Debug for Runtime {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Runtime").finish_non_exhaustive()
    }
}
