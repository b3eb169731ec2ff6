//! Hot code: how Glulx is described to the compiler, and how the interpreter and compiled code hand over.

mod entries;
mod guest;
mod helper;
mod remembered;
mod translate;
mod veneer;

use std::sync::{Arc, Mutex, PoisonError};

use throck_jit::{Code, Engine, Layout};

use crate::accel::Acceleration;
use crate::stack::STUB_WORDS;
use crate::{Machine, Story};

/// Inform's objects are at least 32 bytes long.
pub(crate) const MEMO_SPACING: u8 = 5;
/// How many bodies of code a story keeps. Games use one; each further way of running it needs another.
const MAX_VARIANTS: usize = 6;

/// All that compiled code assumes of a machine.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Variant {
    acceleration: Acceleration,
    engine: Engine,
    uses_intrinsics: bool,
}

/// A story's compiled code, most recently wanted last.
#[derive(Debug, Default)]
pub(crate) struct CodeCache(Mutex<Vec<(Variant, Arc<Code>)>>);

impl Story {
    fn layout(&self) -> Layout {
        Layout {
            least_len: self.end_mem,
            writable: self.ram_start..self.end_mem,
            constant: 0..self.ram_start,
            link_words: STUB_WORDS as u16,
            memo_spacing: MEMO_SPACING,
        }
    }
}

impl Machine {
    /// The code that fits the machine as it is now, shared with every other machine that it fits.
    #[inline]
    pub(crate) fn code(&mut self) -> &Arc<Code> {
        if self.code.is_none() {
            self.code = Some(self.find_code());
        }
        self.code.as_ref().expect("it was just set")
    }

    #[cold]
    fn find_code(&self) -> Arc<Code> {
        let (engine, uses_intrinsics) = (self.options.engine, self.options.native_routines);
        let variant = Variant { acceleration: self.settings.acceleration.clone(), engine, uses_intrinsics };
        let mut variants = self.story.code.0.lock().unwrap_or_else(PoisonError::into_inner);
        let code = match variants.iter().position(|(known, _)| *known == variant) {
            Some(index) => variants.remove(index).1,
            None => Arc::new(Code::new(self.story.layout(), engine)),
        };
        if variants.len() == MAX_VARIANTS {
            variants.remove(0);
        }
        variants.push((variant, Arc::clone(&code)));
        code
    }
}
