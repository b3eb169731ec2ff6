//! Hot code: how the Z-machine is described to the compiler, and how the interpreter and compiled code hand over.
//!
//! The compiler knows a routine by its packed address.

mod guest;
mod helper;
mod objects;
mod translate;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use guest::Run;
use throck_jit::{Code, Engine, Layout};

use crate::stack::LINK_WORDS;
use crate::{Machine, Options, Story};

/// The calls and backward jumps that a story makes before any of it is compiled. Short of that, compiling would cost
/// more than it saves.
const WARM_UP: u64 = 100_000;

/// All that compiled code assumes of a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Variant {
    engine: Engine,
    uses_intrinsics: bool,
}

/// A story's compiled code.
#[derive(Debug, Default)]
pub(crate) struct CodeCache {
    variants: Mutex<Vec<(Variant, Arc<Code>)>>,
    /// Whether some machine has got through the warm-up, so that others need not.
    is_busy: AtomicBool,
}

impl Story {
    fn layout(&self) -> Layout {
        Layout {
            least_len: self.len,
            writable: 0..self.static_start,
            constant: self.static_start..self.len,
            link_words: LINK_WORDS as u16,
            memo_spacing: 0,
        }
    }

    /// The code that fits these options, shared by every machine that has them.
    fn code_for(&self, options: &Options) -> Arc<Code> {
        let variant = Variant { engine: options.engine, uses_intrinsics: options.native_routines };
        self.code.is_busy.fetch_or(variant.engine != Engine::Jit, Ordering::Relaxed);
        let mut variants = self.code.variants.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, code)) = variants.iter().find(|(known, _)| *known == variant) {
            return Arc::clone(code);
        }
        let code = Arc::new(Code::new(self.layout(), variant.engine));
        variants.push((variant, Arc::clone(&code)));
        code
    }

    /// How many calls and backward jumps a new machine interprets before it looks for compiled code.
    pub(crate) fn warm_up(&self, options: &Options) -> u64 {
        match options.engine {
            Engine::Reference => u64::MAX,
            _ if options.prove_natives => u64::MAX,
            Engine::Jit => 0,
            _ if self.code.is_busy.load(Ordering::Relaxed) => 0,
            _ => WARM_UP,
        }
    }
}

impl Machine {
    #[inline]
    fn code(&mut self) -> &Arc<Code> {
        self.code.get_or_insert_with(|| self.story.code_for(&self.options))
    }
}
