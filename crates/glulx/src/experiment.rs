//! What it takes to experiment on a game: to go back and forth quickly, to change its memory, and to call its functions.

use std::sync::Arc;

use throck_memory::chunk::GlulxHeap;
use throck_memory::{Memory, Pages};

use crate::decode::Function;
use crate::machine::{Phase, Settings};
use crate::random::Random;
use crate::strings::StringCache;
use crate::{Fault, Machine, Story};

/// A machine at one stop, without its levels of undo.
#[derive(Clone, Debug)]
pub struct Moment {
    pages: Pages,
    stack: Vec<u32>,
    /// Where the innermost frame, its locals and its values start.
    frame: [usize; 3],
    pc: u32,
    heap: GlulxHeap,
    settings: Settings,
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
        Moment {
            pages: self.memory.pages(),
            stack: self.stack.used().to_vec(),
            frame: [self.stack.frame, self.stack.locals, self.stack.values],
            pc: self.pc,
            heap: self.heap.clone(),
            settings: self.settings.clone(),
            fault: self.fault.clone(),
        }
    }

    /// Goes to a moment of any machine of this story, and keeps its own caches. Nothing is left to undo.
    pub fn set_moment(&mut self, moment: &Moment) {
        self.history.clear(&mut self.memory);
        self.memory.set_pages(&moment.pages);
        let stack = &mut self.stack;
        stack.suspended.clear();
        stack.words[..moment.stack.len()].copy_from_slice(&moment.stack);
        ([stack.frame, stack.locals, stack.values], stack.top) = (moment.frame, moment.stack.len());
        if self.settings.acceleration != moment.settings.acceleration {
            self.acceleration_changed();
        }
        self.heap.clone_from(&moment.heap);
        self.settings.clone_from(&moment.settings);
        (self.pc, self.fault) = (moment.pc, moment.fault.clone());
    }

    /// From now on the random numbers are those of a new game with this seed.
    pub fn reseed(&mut self, seed: u32) {
        // Zero would ask the system for a seed.
        self.settings.random = Random::new(Some(if seed == 0 { u32::MAX } else { seed }));
    }

    /// The story's memory, to change.
    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.memory
    }

    /// Gives up all that the story was doing, so that the next run is a call of the function at this address. The story
    /// ends when it returns. Says whether there is such a function.
    pub fn start_call(&mut self, address: u32, arguments: &[u32]) -> bool {
        let Ok(function) = Function::decode(self.memory.bytes(), address) else { return false };
        self.stack.top = 0;
        self.stack.suspended.clear();
        (self.pc, self.settings.phase, self.fault) = (function.code, Phase::Running, None);
        self.stack.push_frame(&function, self.memory.bytes(), arguments).is_ok()
    }
}

/// Reads the strings of a story as it was loaded.
pub struct Strings {
    memory: Memory,
    table: u32,
    cache: StringCache,
}

impl Strings {
    /// A reader for `story`.
    pub fn new(story: &Story) -> Strings {
        let memory = Memory::new(Arc::clone(&story.image), story.image.len() as u32, story.ram_start..u32::MAX);
        Strings { memory, table: story.string_table, cache: StringCache::new(true) }
    }

    /// The string at an address, unless it is damaged or calls a function.
    pub fn at(&mut self, address: u32) -> Option<String> {
        let codes = self.cache.whole(&self.memory, self.table, address)?;
        Some(codes.iter().filter_map(|&code| char::from_u32(code)).collect())
    }
}
