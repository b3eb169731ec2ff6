//! A story in play, and the outer loop that runs it.

use std::collections::BTreeSet;
use std::mem::{Discriminant, discriminant};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use throck_glk::{Glk, Stop};
use throck_inform::doctor::Probe;
use throck_inform::watch::Watch;
use throck_jit::{Code, Worker};
use throck_memory::{History, Memory};

use crate::compile::Run;
use crate::decode::Instruction;
use crate::header::{self, flags2};
use crate::input::Input;
use crate::interpreter::Exit;
use crate::objects::ObjectTable;
use crate::output::Streams;
use crate::random::Random;
use crate::screen::Screen;
use crate::sound::Sounds;
use crate::stack::{Destination, MAX_LOCALS, Shape, Stack};
use crate::text::StringCache;
use crate::{Fault, FaultKind, Options, Story};

/// The bytes, characters or entries that a bulk operation handles for one unit of fuel.
const WORK_PER_FUEL: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Phase {
    /// No window is open yet.
    New,
    Playing,
    Ended,
}

/// All that a save leaves out and a snapshot keeps. Any value of it is safe to run with.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct State {
    pub(crate) phase: Phase,
    pub(crate) random: Random,
    pub(crate) screen: Screen,
    pub(crate) streams: Streams,
    pub(crate) input: Input,
    pub(crate) sounds: Sounds,
}

/// A Z-machine. A clone is a fork, which needs a fork of the Glk too.
#[derive(Clone)]
pub struct Machine {
    pub(crate) story: Arc<Story>,
    pub(crate) options: Options,
    pub(crate) memory: Memory,
    pub(crate) stack: Stack,
    /// An instruction that waits has not been started: this is its address, and its operands are still on the stack.
    pub(crate) pc: u32,
    /// What is left in the current run.
    pub(crate) fuel: u64,
    /// The calls and backward jumps that are left before compiled code is looked for.
    pub(crate) warm_up: u64,
    /// `None` until the warm-up is over.
    pub(crate) code: Option<Arc<Code>>,
    pub(crate) worker: Option<Worker>,
    pub(crate) history: History,
    pub(crate) state: State,
    /// The story's own, kept here to save the inner loop an indirection.
    pub(crate) objects: ObjectTable,
    pub(crate) strings: StringCache,
    /// Text that has not yet gone to Glk. There is none between runs.
    pub(crate) pending_text: String,
    pub(crate) entered: Option<BTreeSet<u32>>,
    pub(crate) fault: Option<Fault>,
    pub(crate) probe: Probe,
    pub(crate) watch: Watch,
    forgiven: Vec<Discriminant<FaultKind>>,
    /// Whether what is forgiven goes unlogged.
    pub(crate) is_quiet: bool,
}

impl Machine {
    /// A machine at the start of `story`.
    pub fn new(story: Arc<Story>, options: Options) -> Machine {
        let story = if options.strict { story } else { story.corrected() };
        let mut machine = Machine {
            memory: Memory::new(Arc::clone(&story.image), story.len, 0..story.static_start),
            stack: Stack::new(),
            pc: 0,
            fuel: 0,
            warm_up: story.warm_up(&options),
            code: None,
            worker: None,
            history: History::new(options.undo_budget),
            state: State {
                phase: Phase::New,
                random: Random::new(options.seed),
                screen: Screen::new(story.version),
                streams: Streams::default(),
                input: Input::default(),
                sounds: Sounds::default(),
            },
            objects: story.objects,
            strings: StringCache::new(options.may_cache()),
            pending_text: String::new(),
            entered: None,
            probe: Probe::default(),
            watch: Watch::default(),
            fault: None,
            forgiven: Vec::new(),
            is_quiet: false,
            story,
            options,
        };
        machine.enter_main();
        machine
    }

    /// Runs until the story waits, ends or has spent `fuel`. A unit of fuel is a call or a backward jump.
    ///
    /// # Errors
    /// A fault ends the story, and every later run gives it again. The text before it has been printed.
    pub fn run(&mut self, glk: &mut dyn Glk, fuel: &mut u64) -> Result<Stop, Fault> {
        if self.state.phase == Phase::Ended {
            return self.fault.map_or(Ok(Stop::Ended), Err);
        }
        // Compiled code counts fuel as a signed number.
        self.fuel = (*fuel).min(i64::MAX as u64);
        *fuel -= self.fuel;
        let outcome = self.advance(glk);
        *fuel += self.fuel;
        self.flush(glk);
        if matches!(outcome, Ok(Stop::Ended) | Err(_)) {
            self.state.phase = Phase::Ended;
            self.state.screen.present(glk);
            glk.exit();
        }
        outcome.map_err(|kind| *self.fault.insert(self.fault_here(kind)))
    }

    fn advance(&mut self, glk: &mut dyn Glk) -> Result<Stop, FaultKind> {
        self.open(glk)?;
        let story = Arc::clone(&self.story);

        let mut step = Ok(());
        loop {
            step = match step {
                Ok(()) if self.state.input.is_waiting() => self.await_input(glk, &story),
                Ok(()) => Err(Run::new(self, glk, &story).execute()),
                Err(Exit::InterruptEnded(value)) => self.end_interrupt(glk, &story, value),
                Err(Exit::MainReturned) => return self.forgive(FaultKind::MainReturned).map(|()| Stop::Ended),
                Err(Exit::Stop(stop)) => return Ok(stop),
                Err(Exit::Fault(kind)) => return Err(kind),
                Err(_) => Ok(()),
            };
        }
    }

    /// The story that is being played.
    pub fn story(&self) -> &Arc<Story> {
        &self.story
    }

    /// From now on hot code is compiled on a thread of its own, which the machine shares with its forks.
    pub fn compile_in_background(&mut self) {
        self.worker.get_or_insert_default();
    }

    /// The heap doctor's probe.
    pub fn probe(&self) -> &Probe {
        &self.probe
    }

    /// What a debugger has been told.
    pub fn watch(&self) -> &Watch {
        &self.watch
    }

    /// What a debugger has asked to be told of.
    pub fn watch_mut(&mut self) -> &mut Watch {
        &mut self.watch
    }

    /// The address of each routine that the interpreter enters is added to this set, if there is one. Compiled code
    /// adds nothing, so it is complete only under the reference engine.
    pub fn entered_mut(&mut self) -> &mut Option<BTreeSet<u32>> {
        &mut self.entered
    }

    /// The story's memory.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// The program counter and the stack, in a form that is the same on every engine.
    pub fn stack_bytes(&self) -> Vec<u8> {
        [&self.pc.to_be_bytes()[..], &self.stack.to_bytes()].concat()
    }

    /// The address of the current instruction, then those that its callers will return to.
    pub fn backtrace(&self) -> Vec<u32> {
        let called = self.stack.frames().filter(|frame| frame.shape.destination != Destination::NOWHERE);
        std::iter::once(self.pc).chain(called.map(|frame| frame.return_pc)).collect()
    }

    /// The first local of each routine of the [backtrace](Machine::backtrace) that has one.
    pub fn first_locals(&self) -> Vec<Option<u32>> {
        self.stack.frames().map(|frame| frame.values.first().copied().filter(|_| frame.shape.locals > 0)).collect()
    }

    /// Opens the windows, unless that has been done.
    pub(crate) fn open(&mut self, glk: &mut dyn Glk) -> Result<(), FaultKind> {
        if self.state.phase == Phase::New {
            self.state.screen.open(glk, &self.story)?;
            self.state.phase = Phase::Playing;
            self.write_header(glk)?;
        }
        Ok(())
    }

    /// Version 6 starts in a routine, and the others at an instruction (§5.4, §5.5).
    fn enter_main(&mut self) {
        let start = self.story.word(header::START);
        let mut locals = 0;
        self.pc = start.into();
        if self.story.version == 6 {
            self.pc = self.story.routine_address(start) + 1;
            locals = self.memory.read_u8(self.pc - 1).map_or(0, |locals| locals.min(MAX_LOCALS));
        }
        self.stack.clear();
        let shape = Shape { locals, arguments: 0, destination: Destination::NOWHERE };
        self.stack.push_frame(0, shape, &vec![0; locals.into()]);
    }

    pub(crate) fn restart(&mut self, glk: &mut dyn Glk) -> Result<(), FaultKind> {
        let story = Arc::clone(&self.story);
        self.state.sounds.stop_all(glk);
        self.state.screen.reset(glk);
        self.state.streams.reset();
        self.state.random.reset();
        self.history.clear(&mut self.memory);
        self.replace_memory(glk, |machine| Ok(machine.memory.overwrite(0, story.original_dynamic_memory())?))?;
        self.enter_main();
        Ok(())
    }

    /// What restart, restore and undo have in common (§6.1.2, §6.1.3). The caller replaces the stack.
    pub(crate) fn replace_memory<T>(
        &mut self,
        glk: &mut dyn Glk,
        replace: impl FnOnce(&mut Machine) -> Result<T, FaultKind>,
    ) -> Result<T, FaultKind> {
        let flags = self.flags2();
        let result = replace(self)?;
        self.charge_for(self.story.static_start as usize);
        self.state.input.abandon(glk);
        self.set_flags2(flags2::TRANSCRIPT | flags2::FIXED_PITCH, flags)?;
        self.write_header(glk)?;
        Ok(result)
    }

    /// Makes a restored machine live again.
    pub(crate) fn revive(&mut self) {
        (self.state.phase, self.fault) = (Phase::Playing, None);
    }

    pub(crate) fn charge_for(&mut self, work: usize) {
        self.fuel = self.fuel.saturating_sub((work / WORK_PER_FUEL) as u64);
    }

    /// Lets a small illegal act pass, unless the machine is strict. The first of each kind is logged.
    #[cold]
    #[inline(never)]
    pub(crate) fn forgive(&mut self, kind: FaultKind) -> Result<(), FaultKind> {
        if self.options.strict {
            return Err(kind);
        }
        if !self.is_quiet && !self.forgiven.contains(&discriminant(&kind)) {
            self.forgiven.push(discriminant(&kind));
            log::warn!("{kind}; this and any more like it are ignored");
        }
        Ok(())
    }

    pub(crate) fn instruction(&self) -> Result<Instruction, FaultKind> {
        Instruction::decode(self.memory.bytes(), self.pc, self.story.version).ok_or(FaultKind::CodeOutOfRange)
    }

    fn fault_here(&self, kind: FaultKind) -> Fault {
        let instruction = self.instruction().map_or("nothing", |instruction| instruction.opcode.name());
        Fault { kind, instruction, address: self.pc }
    }
}

impl std::fmt::Debug for Machine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Machine").field("pc", &self.pc).field("phase", &self.state.phase).finish_non_exhaustive()
    }
}
