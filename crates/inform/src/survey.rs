//! A scan of a whole story, for reports. Play never needs one.

use throck_memory::flex::{Dialect, WordSize};

use crate::code::Code;
use crate::facts::{Builds, Fact, Facts};
use crate::routine::{Reach, Routine};
use crate::runtime::Runtime;

/// What a story's code says about how it was made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Survey {
    /// The version of Inform 6 that the header names, such as `6.33`.
    pub inform6: Option<String>,
    /// The releases of Inform 7 whose runtime this is, oldest first. Empty for any other story.
    pub releases: Vec<&'static str>,
    /// Whether that runtime was compiled with run-time checks, as test builds are.
    pub strict: bool,
    /// The routines that run natively, by Inform's names, in address order.
    pub native_routines: Vec<&'static str>,
    /// Every routine whose own code is known, native or not: its name and its byte address, in address order.
    pub routines: Vec<(&'static str, u32)>,
    /// The Flex heap, if the story has one that we know.
    pub heap: Option<HeapFacts>,
    /// The weak kind of texts, where the code shows it.
    pub text_kind: Option<u32>,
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
}

impl Survey {
    /// The compilers in a few words, such as `Inform 7 (6M62), Inform 6.33`.
    pub fn compiler(&self) -> Option<String> {
        let inform7 = (!self.releases.is_empty()).then(|| format!("Inform 7 ({})", self.releases.join(" or ")));
        let inform6 = self.inform6.as_ref().map(|version| format!("Inform {version}"));
        inform7.into_iter().chain(inform6).reduce(|first, second| format!("{first}, {second}"))
    }
}

pub(crate) fn compiler_version(code: &dyn Code) -> Option<&str> {
    let image = code.image();
    let at = match code.word_size() {
        WordSize::Bits16 => 0x3C,
        WordSize::Bits32 => image.get(0x24..)?.starts_with(b"Info").then_some(0x2C)?,
    };
    let version = image.get(at..at + 4).filter(|text| matches!(text, [b'6', b'.', b'0'..=b'9', b'0'..=b'9']))?;
    str::from_utf8(version).ok()
}

impl Runtime {
    /// Looks at every address that could be called.
    pub fn survey(&self) -> Survey {
        let code = &*self.code;
        let (mut survey, mut found) = (Survey::default(), Vec::new());
        for value in 1..=code.word_size().null().min(code.image().len() as u32) {
            let address = code.unpack(value);
            if code.entry(address).is_some() {
                let own = self.recogniser().own_facts(code, address);
                if let Some((routine, facts)) = own.first() {
                    survey.routines.push((routine.name(facts), address));
                    found.extend(own);
                    survey.native_routines.extend(self.identify(address).map(|native| self.name(native)));
                }
            }
        }
        survey.inform6 = compiler_version(code).map(String::from);
        let mut seen = std::collections::BTreeSet::new();
        survey.native_routines.retain(|&name| seen.insert(name));
        found.retain(|(routine, _)| routine.reach() != Reach::Uniform);
        // An author may have patched a routine in from another release, so the heap's own routines speak first.
        found.sort_by_key(|(routine, _)| *routine);
        let builds = found.iter().fold(Builds::ANY, |builds, (_, facts)| builds.and(facts.builds()).unwrap_or(builds));
        // Short routines match by chance, but hardly several at once.
        if found.len() >= 4 {
            survey.releases = builds.releases().map(|(name, _)| name).collect();
            survey.strict = !builds.meets(Builds::PLAIN);
        }
        survey.text_kind = found.iter().find_map(|(_, facts)| facts.get(Fact::TextKind));
        survey.heap = found
            .iter()
            .find(|(routine, _)| *routine == Routine::Initialise)
            .and_then(|(_, facts)| heap_facts(facts, builds, code.word_size()));
        survey
    }
}

fn heap_facts(initialise: &Facts, builds: Builds, word_size: WordSize) -> Option<HeapFacts> {
    let size = initialise.get(Fact::HeapSize)?.checked_next_power_of_two()?;
    Some(HeapFacts { dialect: builds.releases().next()?.1, word_size, head: initialise.get(Fact::Heap)?, size })
}
