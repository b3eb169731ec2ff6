//! The choices that a machine is started with.

use throck_jit::Engine;

/// How to run a story.
#[derive(Clone, Debug)]
pub struct Options {
    /// Makes the random numbers those of `dfrotz -s` with this seed.
    pub seed: Option<u32>,
    /// Makes a fault of each small illegal act that is otherwise logged and forgiven.
    pub strict: bool,
    /// How story code is run.
    pub engine: Engine,
    /// Whether routines of Inform's runtime may be replaced by native ones.
    pub native_routines: bool,
    /// Also runs the story's own code for each native call, and makes any difference a fault. This is slow.
    pub prove_natives: bool,
    /// The bytes that levels of undo may take. There is always room for one.
    pub undo_budget: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            seed: None,
            strict: false,
            engine: Engine::Auto,
            native_routines: true,
            prove_natives: false,
            undo_budget: 4 << 20,
        }
    }
}
