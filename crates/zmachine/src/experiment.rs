//! What it takes to experiment on a game: to go back and forth quickly, to change its memory, and to call its routines.

use std::sync::Arc;

use throck_memory::{Memory, Pages};

use crate::input::Input;
use crate::machine::State;
use crate::random::Random;
use crate::stack::{Destination, MAX_LOCALS, Shape};
use crate::text::StringCache;
use crate::{Fault, Machine, Story};

/// The whole of the instruction `@quit`. Any such byte serves as a place for a call to return to.
const QUIT: u8 = 0xBA;

/// A machine at one stop, without its levels of undo.
#[derive(Clone, Debug)]
pub struct Moment {
    pages: Pages,
    stack: Vec<u32>,
    fp: u32,
    pc: u32,
    state: State,
    fault: Option<Fault>,
}

impl Moment {
    /// About how many bytes it takes.
    pub fn size(&self) -> usize {
        self.pages.size() + size_of_val(&*self.stack) + size_of::<Moment>()
    }
}

#[doc(hidden)]
impl Machine {
    /// The machine as it is now.
    pub fn moment(&self) -> Moment {
        let (pages, stack, state) = (self.memory.pages(), self.stack.used().to_vec(), self.state.clone());
        Moment { pages, stack, fp: self.stack.fp, pc: self.pc, state, fault: self.fault }
    }

    /// Goes to a moment of any machine of this story, and keeps its own caches. Nothing is left to undo.
    pub fn set_moment(&mut self, moment: &Moment) {
        self.history.clear(&mut self.memory);
        self.memory.set_pages(&moment.pages);
        (self.stack.sp, self.stack.fp, self.pc) = (moment.stack.len() as u32, moment.fp, moment.pc);
        (0..).zip(&moment.stack).for_each(|(at, &word)| self.stack[at] = word);
        self.state.clone_from(&moment.state);
        self.fault = moment.fault;
    }

    /// From now on the random numbers are those of a new game with this seed.
    pub fn reseed(&mut self, seed: u32) {
        self.state.random = Random::new(Some(seed));
    }

    /// Stops logging what it forgives.
    pub fn keep_quiet(&mut self) {
        self.is_quiet = true;
    }

    /// The story's memory, to change.
    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.memory
    }

    /// Gives up all that the story was doing, so that the next run is a call of the routine at this byte address. It
    /// prints to the lower window, and then the story ends, with the result in its only local. Says whether there is such a routine.
    pub fn start_call(&mut self, routine: u32, arguments: &[u32]) -> bool {
        let Some(locals) = self.memory.read_u8(routine).ok().filter(|&locals| locals <= MAX_LOCALS) else {
            return false;
        };
        let has_defaults = self.story.version <= 4;
        let default = |index: u32| self.memory.read_u16(routine + 1 + 2 * index).ok().filter(|_| has_defaults);
        let value =
            |index: u32| arguments.get(index as usize).map(|&argument| argument as u16).or_else(|| default(index));
        let values: Vec<u16> = (0..locals.into()).map(|index| value(index).unwrap_or(0)).collect();
        let Some(quit) = self.story.rom().iter().position(|&byte| byte == QUIT) else { return false };
        self.revive();
        self.state.input = Input::default();
        self.state.screen.reselect(0);
        self.pc = routine + 1 + if has_defaults { 2 * u32::from(locals) } else { 0 };
        self.stack.clear();
        self.stack.push_frame(0, Shape { locals: 1, arguments: 0, destination: Destination::NOWHERE }, &[0]);
        let shape = Shape { locals, arguments: arguments.len() as u8, destination: Destination(1) };
        self.stack.push_frame(self.story.static_start + quit as u32, shape, &values).is_some()
    }
}

/// Reads the strings of a story as it was loaded.
pub struct Strings<'a> {
    story: &'a Story,
    memory: Memory,
    cache: StringCache,
}

impl<'a> Strings<'a> {
    /// A reader for `story`.
    pub fn new(story: &'a Story) -> Strings<'a> {
        let memory = Memory::new(Arc::clone(&story.image), story.len, 0..story.static_start);
        Strings { story, memory, cache: StringCache::new(true) }
    }

    /// The string at a byte address.
    pub fn at(&mut self, address: u32) -> Option<String> {
        let zscii = self.cache.get(&mut self.memory, self.story, address).ok()?;
        Some(zscii.iter().filter_map(|&code| self.story.charset.to_unicode(code)).collect())
    }

    /// The string at a packed address.
    pub fn packed(&mut self, packed: u16) -> Option<String> {
        self.at(self.story.string_address(packed))
    }

    /// A dictionary's word of `len` bytes, whose last pair may lack the mark of the end.
    pub fn word(&mut self, address: u32, len: u32) -> Option<String> {
        const SCRATCH: u32 = 0x38;
        let mut bytes = self.memory.slice(address, len).ok()?.to_vec();
        *bytes.iter_mut().nth_back(1)? |= 0x80;
        self.memory.overwrite(SCRATCH, &bytes).ok()?;
        self.at(SCRATCH)
    }
}
