//! Either machine, behind one set of calls.

use std::collections::BTreeSet;
use std::sync::Arc;

use throck_formats::StoryFile;
use throck_glk::Glk;
use throck_inform::watch::Watch;
use throck_memory::Memory;
use throck_memory::chunk::Span;

use crate::{Engine, Fault, Format, LoadError, Options, RestoreError, Stop};

/// A story as its machine has parsed it.
#[derive(Debug)]
pub(crate) enum Code {
    ZCode(Arc<throck_zmachine::Story>),
    Glulx(Arc<throck_glulx::Story>),
}

impl Code {
    pub(crate) fn new(file: &StoryFile) -> Result<Code, LoadError> {
        let image = Arc::clone(&file.code);
        Ok(match file.format {
            Format::ZCode => Code::ZCode(Arc::new(throck_zmachine::Story::new(image)?.with_blorb(file.blorb.clone()))),
            Format::Glulx => Code::Glulx(Arc::new(throck_glulx::Story::new(image)?)),
        })
    }

    pub(crate) fn string_starts(&self, len: usize) -> Vec<String> {
        match self {
            Code::ZCode(story) => story.string_starts(len),
            Code::Glulx(story) => story.string_starts(len),
        }
    }

    pub(crate) fn runtime(&self) -> &throck_inform::Runtime {
        match self {
            Code::ZCode(story) => story.runtime(),
            Code::Glulx(story) => story.runtime(),
        }
    }
}

impl Options {
    /// Otherwise a mended heap has only the one that mends it.
    pub(crate) fn has_all_intrinsics(&self) -> bool {
        self.chosen_engine().1 && self.engine != Engine::CrossCheck
    }

    fn machine_engine(&self) -> (throck_jit::Engine, bool) {
        let (engine, has_intrinsics) = self.chosen_engine();
        (engine, has_intrinsics || self.mend_heap)
    }

    fn chosen_engine(&self) -> (throck_jit::Engine, bool) {
        match self.engine {
            _ if self.coverage || self.check_arrays => (throck_jit::Engine::Reference, false),
            Engine::Reference => (throck_jit::Engine::Reference, false),
            Engine::Auto => (throck_jit::Engine::Auto, self.native_routines),
            Engine::Interpreter => (throck_jit::Engine::Interpreter, self.native_routines),
            Engine::Jit => (throck_jit::Engine::Jit, self.native_routines),
            // The reference runs the story's own code for each intrinsic too, and compares.
            Engine::CrossCheck => (throck_jit::Engine::Reference, self.native_routines),
        }
    }

    fn for_z_code(&self) -> throck_zmachine::Options {
        let mut options = throck_zmachine::Options::default();
        (options.seed, options.strict, options.undo_budget) = (self.seed, self.strict, self.undo_budget);
        (options.engine, options.native_routines) = self.machine_engine();
        options.prove_natives = self.engine == Engine::CrossCheck && !self.mend_heap;
        options
    }

    fn for_glulx(&self) -> throck_glulx::Options {
        let Options { seed, strict, max_memory, undo_budget, .. } = *self;
        // To Glulx a seed of 0 is none.
        let seed = seed.filter(|&seed| seed != 0).or(self.entropy.map(|entropy| entropy as u32 | 1));
        let (engine, native_routines) = self.machine_engine();
        let prove_natives = self.engine == Engine::CrossCheck && !self.mend_heap;
        throck_glulx::Options { seed, strict, engine, native_routines, prove_natives, max_memory, undo_budget }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Machine {
    ZCode(Box<throck_zmachine::Machine>),
    Glulx(Box<throck_glulx::Machine>),
}

/// Evaluates the same expression on whichever machine it is.
macro_rules! either {
    ($value:expr, $machine:ident => $body:expr) => {
        match $value {
            Machine::ZCode($machine) => $body,
            Machine::Glulx($machine) => $body,
        }
    };
}

impl Machine {
    /// Under [`Engine::CrossCheck`], this is the reference.
    pub(crate) fn new(code: &Code, options: &Options) -> Result<Machine, LoadError> {
        let machine = match code {
            Code::ZCode(story) => {
                let mut machine = throck_zmachine::Machine::new(Arc::clone(story), options.for_z_code());
                if let (None, Some(entropy)) = (options.seed, options.entropy) {
                    machine.set_entropy(entropy);
                }
                Machine::ZCode(Box::new(machine))
            }
            Code::Glulx(story) => {
                Machine::Glulx(Box::new(throck_glulx::Machine::new(Arc::clone(story), options.for_glulx())?))
            }
        };
        Ok(machine.with_compiler(options))
    }

    pub(crate) fn from_snapshot(code: &Code, options: &Options, bytes: &[u8]) -> Result<Machine, RestoreError> {
        let machine = match code {
            Code::ZCode(story) => Machine::ZCode(
                throck_zmachine::Machine::from_snapshot(Arc::clone(story), options.for_z_code(), bytes)?.into(),
            ),
            Code::Glulx(story) => Machine::Glulx(
                throck_glulx::Machine::from_snapshot(Arc::clone(story), options.for_glulx(), bytes)?.into(),
            ),
        };
        Ok(machine.with_compiler(options))
    }

    fn with_compiler(mut self, options: &Options) -> Machine {
        // With that thread, the first calls of a routine may come before its intrinsic is known.
        if options.background_compiler && !options.mend_heap {
            either!(&mut self, machine => machine.compile_in_background());
        }
        self
    }

    pub(crate) fn run(&mut self, glk: &mut dyn Glk, fuel: &mut u64) -> Result<Stop, Fault> {
        either!(self, machine => machine.run(glk, fuel).map_err(|fault| {
            let whereabouts = Box::default();
            Fault { kind: fault.kind.into(), instruction: fault.instruction, address: fault.address, whereabouts }
        }))
    }

    pub(crate) fn restore_file(&mut self, glk: &mut dyn Glk, file: &[u8]) -> Result<(), RestoreError> {
        either!(self, machine => Ok(machine.restore_file(glk, file)?))
    }

    pub(crate) fn entered_mut(&mut self) -> &mut Option<BTreeSet<u32>> {
        either!(self, machine => machine.entered_mut())
    }

    pub(crate) fn probe(&self) -> &throck_inform::doctor::Probe {
        either!(self, machine => machine.probe())
    }

    pub(crate) fn reseed(&mut self, seed: u32) {
        either!(self, machine => machine.reseed(seed));
    }

    pub(crate) fn watch(&self) -> &Watch {
        either!(self, machine => machine.watch())
    }

    pub(crate) fn watch_mut(&mut self) -> &mut Watch {
        either!(self, machine => machine.watch_mut())
    }

    /// Sends what the story prints next to its main window, wherever it was going.
    pub(crate) fn print_to_main_window(&mut self, glk: &mut dyn Glk) {
        if let Machine::ZCode(machine) = self {
            return machine.print_to_main_window(glk);
        }
        let windows =
            Vec::from_iter(std::iter::successors(glk.window_iterate(None), |it| glk.window_iterate(Some(it.0))));
        // The oldest comes last.
        let main = windows.into_iter().rfind(|it| glk.window_get_type(it.0) == throck_glk::wintype::TEXT_BUFFER);
        glk.set_window(main.map(|(window, _)| window));
    }

    pub(crate) fn snapshot(&self) -> Vec<u8> {
        either!(self, machine => machine.snapshot())
    }

    pub(crate) fn memory(&self) -> &Memory {
        either!(self, machine => machine.memory())
    }

    pub(crate) fn stack_bytes(&self) -> Vec<u8> {
        either!(self, machine => machine.stack_bytes())
    }

    pub(crate) fn backtrace(&self) -> Vec<u32> {
        either!(self, machine => machine.backtrace())
    }

    pub(crate) fn first_locals(&self) -> Vec<Option<u32>> {
        either!(self, machine => machine.first_locals())
    }

    /// The live `@malloc` blocks, in address order.
    pub(crate) fn allocations(&self) -> Vec<Span> {
        if let Machine::Glulx(machine) = self { machine.heap().blocks().collect() } else { Vec::new() }
    }
}
