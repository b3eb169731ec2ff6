//! The choices that a session is started with.

/// What runs a story's code. A story sees the same memory, byte for byte, on each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Native code where it is to be had and pays for its compile time.
    #[default]
    Auto,
    /// No native code.
    Interpreter,
    /// Native code from the first instruction, where it is to be had.
    Jit,
    /// Runs each turn twice, on the plainest interpreter and as native code with intrinsics. Where memory, stack
    /// or output differ at an input, the run fails with a [`Mismatch`](crate::Mismatch).
    CrossCheck,
    /// The plainest interpreter alone: nothing is translated or cached, and there are no intrinsics. It is slow, and is the way
    /// round a defect in the others.
    Reference,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Engine] = &[Engine::Auto, Engine::Interpreter, Engine::Jit, Engine::CrossCheck, Engine::Reference];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Interpreter => "interpreter",
            Engine::Jit => "jit",
            Engine::CrossCheck => "cross-check",
            Engine::Reference => "reference",
        }
    }

    /// The engine with this [`name`](Engine::name).
    pub fn named(name: &str) -> Option<Engine> {
        Engine::ALL.iter().copied().find(|engine| engine.name() == name)
    }
}

/// How a [`Session`](crate::Session) runs its story.
///
/// ```
/// let mut options = throck::Options::default();
/// options.seed = Some(7);
/// options.fuel = Some(50_000_000);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Makes the random numbers repeatable: those of Glulxe's `--rngseed` or of `dfrotz -s`.
    pub seed: Option<u32>,
    /// Random bits for a game with no seed, in place of the system's. WebAssembly has no others.
    pub entropy: Option<u64>,
    /// Makes a fault of each small illegal act that is otherwise logged and forgiven.
    pub strict: bool,
    /// What runs the code.
    pub engine: Engine,
    /// Whether intrinsics, written in Rust, replace the routines of Inform's runtime that are recognised. By default they do.
    pub native_routines: bool,
    /// The most work in one [`run`](crate::Session::run); by default there is no limit. One unit is a call or a
    /// backward jump, and the longest turns of large games take some tens of millions.
    pub fuel: Option<u64>,
    /// The most bytes that a Glulx story's memory may have, its heap included; by default 256 MiB. A Z-machine story
    /// cannot grow.
    pub max_memory: u32,
    /// The most bytes that the story's levels of undo may take, though there is always room for one.
    pub undo_budget: usize,
    /// Notes each routine that is [entered](crate::Session::take_routines_entered). The story then runs on the plainest
    /// interpreter, with no intrinsics.
    pub coverage: bool,
    /// Compiles on a second thread, which the session shares with its forks. It shortens a player's waits, and does
    /// nothing for a server that is already busy. How much [fuel](Options::fuel) a turn takes then varies a little.
    pub background_compiler: bool,
    /// Notes the [run-time problems](crate::Session::run_time_problems) that the story raises. Compiled code runs as
    /// fast as ever, and the story cannot tell.
    pub catch_problems: bool,
    /// With that and a debug file, also catches a store past the end of an array, as a build with Inform 6's `-S` does
    /// for itself. The story then runs on the reference engine.
    pub check_arrays: bool,
    /// Notes the routines that are entered and the places that branches lead to. Code is compiled only after it has been
    /// interpreted, so this costs next to nothing; but for the trail to be whole, every session of the story must have
    /// it. Even so it can miss a branch of a few bytes, unless [`coverage`](Options::coverage) is on.
    pub trail: Option<crate::debug::Trail>,
    /// Gives an Inform 7 story the corrected Flex, which loses no free blocks. The story's memory then differs from
    /// what it would be in other interpreters, though saves still travel both ways.
    pub mend_heap: bool,
}

impl Default for Options {
    fn default() -> Options {
        let throck_glulx::Options { max_memory, undo_budget, .. } = Default::default();
        Options {
            seed: None,
            entropy: None,
            strict: false,
            engine: Engine::Auto,
            native_routines: true,
            fuel: None,
            max_memory,
            undo_budget,
            coverage: false,
            background_compiler: false,
            catch_problems: false,
            check_arrays: false,
            trail: None,
            mend_heap: false,
        }
    }
}
