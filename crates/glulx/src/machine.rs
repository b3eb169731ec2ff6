//! One game of a story: all its state, as a value.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use throck_glk::{Dispatcher, Glk, Stop};
use throck_inform::doctor::Probe;
use throck_inform::watch::Watch;
use throck_jit::{Code, Engine, Worker};
use throck_memory::chunk::GlulxHeap;
use throck_memory::{History, Memory};

use crate::accel::Acceleration;
use crate::compile::MEMO_SPACING;
use crate::decode::opcode_at;
use crate::interpret::{Blame, Run};
use crate::random::Random;
use crate::stack::{Stack, Stub};
use crate::strings::StringCache;
use crate::{Fault, FaultKind, LoadError, Story};

/// Addresses must stay positive as signed words, whatever limit an embedder sets.
const MAX_MEMORY: u32 = 0x7FFF_0000;

throck_jit::define_options! {
    /// Makes the random numbers those of Glulxe's `--rngseed`. Zero is no seed, as it is there.
    seed;
    /// The most bytes that story memory may have.
    max_memory: u32 = 256 << 20;
}

/// Where the output opcodes send their text (Glulx 2.11).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum IoSystem {
    #[default]
    Null,
    Filter,
    Glk,
}

/// How far a game has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Phase {
    /// The start function is yet to be called.
    #[default]
    Starting,
    Running,
    Ended,
}

/// The small parts of a machine that a snapshot keeps, and a save does not (Glulx 1.8.5).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub(crate) phase: Phase,
    pub(crate) io_system: IoSystem,
    pub(crate) io_rock: u32,
    pub(crate) string_table: u32,
    /// The start and length of the range that `@protect` set.
    pub(crate) protected: (u32, u32),
    pub(crate) random: Random,
    pub(crate) acceleration: Acceleration,
    pub(crate) dispatcher: Dispatcher,
}

/// A Glulx machine. A clone is an independent fork.
#[derive(Clone, Debug)]
pub struct Machine {
    pub(crate) story: Arc<Story>,
    pub(crate) options: Options,
    pub(crate) memory: Memory,
    pub(crate) stack: Stack,
    /// Between instructions, the next one. While waiting for Glk, the `@glk` that will be tried again.
    pub(crate) pc: u32,
    pub(crate) heap: GlulxHeap,
    pub(crate) settings: Settings,
    pub(crate) history: History,
    pub(crate) strings: StringCache,
    /// The compiled code that fits the settings, once it has been needed.
    pub(crate) code: Option<Arc<Code>>,
    pub(crate) worker: Option<Worker>,
    /// Whether it has stopped for an event since it was made.
    pub(crate) has_waited: bool,
    /// A machine that has faulted stays so, until a game is restored.
    pub(crate) fault: Option<Fault>,
    pub(crate) entered: Option<BTreeSet<u32>>,
    pub(crate) probe: Probe,
    pub(crate) watch: Watch,
}

impl Machine {
    /// A machine at the start of its story.
    ///
    /// # Errors
    /// The story needs more memory than the options allow.
    pub fn new(story: Arc<Story>, mut options: Options) -> Result<Machine, LoadError> {
        options.max_memory = options.max_memory.min(MAX_MEMORY);
        if story.end_mem > options.max_memory {
            return Err(LoadError::TooLarge { needed: story.end_mem, limit: options.max_memory });
        }
        let mut memory = Memory::try_new(Arc::clone(&story.image), story.end_mem, story.ram_start..u32::MAX)
            .ok_or(LoadError::NoRoom(story.end_mem))?;
        memory.set_memo_spacing(MEMO_SPACING.into());
        Ok(Machine {
            memory,
            stack: Stack::new(story.stack_size),
            pc: story.start_function,
            heap: GlulxHeap::new(),
            settings: Settings {
                phase: Phase::Starting,
                io_system: IoSystem::Null,
                io_rock: 0,
                string_table: story.string_table,
                protected: (0, 0),
                random: Random::new(options.seed),
                acceleration: Acceleration::default(),
                dispatcher: Dispatcher::default(),
            },
            history: History::new(options.undo_budget),
            strings: StringCache::new(options.may_cache()),
            code: None,
            worker: None,
            has_waited: false,
            fault: None,
            entered: None,
            probe: Probe::default(),
            watch: Watch::default(),
            story,
            options,
        })
    }

    /// Runs until the story waits, ends or has used up `fuel`, which is reduced by what it used.
    ///
    /// # Errors
    /// The story did something illegal. Running it again gives the same fault.
    pub fn run(&mut self, glk: &mut dyn Glk, fuel: &mut u64) -> Result<Stop, Fault> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        let given = (*fuel).min(i64::MAX as u64);
        let mut run = Run::new(self, glk, given);
        let stop = run.until_stopped();
        *fuel -= given - run.fuel;
        self.has_waited |= matches!(stop, Ok(Stop::WantsEvent));
        stop.map_err(|(kind, blame)| self.fail(kind, blame))
    }

    fn fail(&mut self, kind: FaultKind, blame: Blame) -> Fault {
        let opcode = opcode_at(self.memory.bytes(), self.pc).filter(|_| self.settings.phase == Phase::Running);
        let instruction = match blame {
            Blame::Instruction => opcode.map_or("?", |opcode| opcode.name()),
            Blame::Result => "call",
        };
        let fault = Fault { kind, instruction, address: self.pc };
        self.fault.insert(fault).clone()
    }

    /// From now on hot code is compiled on a thread of its own, which the machine shares with its forks.
    pub fn compile_in_background(&mut self) {
        if matches!(self.options.engine, Engine::Auto | Engine::Interpreter) {
            self.worker.get_or_insert_default();
        }
    }

    /// Drops all that depends on which functions are accelerated, and how.
    pub(crate) fn acceleration_changed(&mut self) {
        self.memory.forget_memos();
        self.code = None;
    }

    /// The story that it plays.
    pub fn story(&self) -> &Arc<Story> {
        &self.story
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

    /// Story memory.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// The blocks that `@malloc` has given out.
    pub fn heap(&self) -> &GlulxHeap {
        &self.heap
    }

    /// The stack as a save would have it, and then the program counter.
    pub fn stack_bytes(&self) -> Vec<u8> {
        let mut bytes = self.stack.to_bytes();
        bytes.extend(self.pc.to_be_bytes());
        bytes
    }

    /// An address in each function that is running, innermost first.
    pub fn backtrace(&self) -> Vec<u32> {
        self.calls().into_iter().map(|(address, _)| address).collect()
    }

    /// The first local of each function of the [backtrace](Machine::backtrace) that has one.
    pub fn first_locals(&self) -> Vec<Option<u32>> {
        let first_local = |frame: usize| match *self.stack.used().get(frame..)? {
            [len, locals, ..] if locals < len => self.stack.used().get(frame + locals as usize / 4).copied(),
            _ => None,
        };
        self.calls().into_iter().map(|(_, frame)| first_local(frame)).collect()
    }

    /// An address in each function that is running, and where its frame starts.
    fn calls(&self) -> Vec<(u32, usize)> {
        let mut calls = vec![(self.pc, self.stack.frame)];
        let mut position = self.stack.frame;
        while let Some((stub, frame)) = self.stack.stub_below(position).filter(|(_, frame)| *frame < position) {
            if stub.destination().is_some() || stub.kind == Stub::AFTER_STRING {
                // The stub points past the call, which may be the last instruction of its function.
                calls.push((stub.pc.wrapping_sub(1), frame));
                position = frame;
            } else {
                position -= crate::stack::STUB_WORDS;
            }
        }
        calls
    }
}
