//! A story's compiled code, and the counts that decide what joins it.

use std::sync::{Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use throck_memory::arena::Arena;

use crate::reached::Reached;
use crate::translate::{Entry, Refusals, Setting, translate};
use crate::{Engine, Guest, Layout, MAX_ARGUMENTS, ResumePoint, portable};

/// How often a routine is called, or a loop goes round, before it is compiled.
const CALLS_TO_COMPILE: u32 = 4;
const ROUNDS_TO_COMPILE: u32 = 40;
/// Both of these under [`Engine::Jit`].
const EAGER_COUNT: u32 = 1;
/// The most entry points that are counted.
const MAX_ENTRIES: usize = 1 << 17;
/// How many words of the guest's stack one run of compiled code may use. It bounds the host's stack too.
pub(crate) const STACK_WINDOW: usize = 1 << 13;

/// What came of asking for compiled code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// There is none yet, and nothing has happened.
    Cold,
    /// The frame returned this.
    Returned(u32),
    /// The interpreter gave `None`, and every frame has been laid out for it.
    Unwound,
}

/// A compiled unit, as its back end knows it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit {
    pub(crate) handle: usize,
    /// How many words of stack it needs.
    pub(crate) extent: usize,
}

#[derive(Clone, Copy)]
enum Progress {
    Counting(u32),
    Compiled(Unit),
    Interpreted,
}

#[derive(Default)]
struct Compiler {
    progress: FxHashMap<Entry, Progress>,
    refusals: Refusals,
    arena: Arena,
}

enum Backend {
    Portable(portable::Backend),
    #[cfg(native)]
    Native(Box<crate::x64::Backend>),
}

/// The compiled code of one story. Any number of machines, on any threads, can share it.
pub struct Code {
    pub(crate) layout: Layout,
    engine: Engine,
    reached: Reached,
    compiler: Mutex<Compiler>,
    backend: OnceLock<Backend>,
}

impl std::fmt::Debug for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Code").field("engine", &self.engine).finish_non_exhaustive()
    }
}

impl Code {
    /// Costs little until something is compiled. Under [`Engine::Reference`] nothing ever is.
    pub fn new(layout: Layout, engine: Engine) -> Code {
        let reached = Reached::new(if engine == Engine::Reference { 0 } else { layout.constant.end });
        Code { layout, engine, reached, compiler: Mutex::default(), backend: OnceLock::new() }
    }

    /// The interpreter must tell of each place that it goes on at after a conditional branch, taken or not.
    #[inline]
    pub fn note_reached(&self, pc: u32) {
        self.reached.insert(pc);
    }

    /// Counts a call, and runs it if the routine is hot. Its frame is to start at `frame`.
    ///
    /// # Panics
    /// If the guest's memory is smaller than the layout promised, or its stack moves.
    pub fn call<G: Guest>(&self, guest: &mut G, address: u32, args: &[u32], frame: usize) -> Outcome {
        if args.len() > MAX_ARGUMENTS {
            return Outcome::Cold;
        }
        self.run(guest, Entry::Call { address, argument_count: args.len() as u8 }, args, frame)
    }

    /// Counts an arrival at `point`, and if it is hot runs the rest of the frame that starts at `frame`.
    ///
    /// # Panics
    /// As for [`Code::call`].
    pub fn resume<G: Guest>(&self, guest: &mut G, point: ResumePoint, frame: usize) -> Outcome {
        self.run(guest, Entry::Resume(point), &[], frame)
    }

    fn run<G: Guest>(&self, guest: &mut G, entry: Entry, args: &[u32], frame: usize) -> Outcome {
        let Some(unit) = self.unit(guest, entry) else { return Outcome::Cold };
        let state = guest.state();
        let stack_end = state.stack.len().min(frame.saturating_add(STACK_WINDOW));
        if frame.saturating_add(unit.extent) > stack_end || *state.fuel == 0 {
            return Outcome::Cold;
        }
        let result = match self.backend() {
            Backend::Portable(backend) => backend.run(self, guest, unit, args, frame..stack_end),
            #[cfg(native)]
            Backend::Native(backend) => backend.run(self, guest, unit, args, frame..stack_end),
        };
        result.map_or(Outcome::Unwound, Outcome::Returned)
    }

    fn backend(&self) -> &Backend {
        self.backend.get_or_init(|| {
            #[cfg(native)]
            if self.engine != Engine::Interpreter {
                match crate::x64::Backend::new() {
                    Ok(backend) => return Backend::Native(Box::new(backend)),
                    Err(error) => log::info!("no native code here ({error}), so bytecode is used"),
                }
            }
            Backend::Portable(portable::Backend::default())
        })
    }

    /// Counts one use of `entry`, and gives its code if it has earned some.
    pub(crate) fn unit(&self, guest: &impl Guest, entry: Entry) -> Option<Unit> {
        let needed = match (self.engine, entry) {
            (Engine::Reference, _) => return None,
            (Engine::Jit, _) => EAGER_COUNT,
            (_, Entry::Call { .. }) => CALLS_TO_COMPILE,
            (_, Entry::Resume(_)) => ROUNDS_TO_COMPILE,
        };
        let mut compiler = self.compiler.lock().unwrap_or_else(PoisonError::into_inner);
        let progress = &mut compiler.progress;
        if progress.len() >= MAX_ENTRIES && !progress.contains_key(&entry) {
            return None;
        }
        match progress.entry(entry).or_insert(Progress::Counting(0)) {
            Progress::Compiled(unit) => return Some(*unit),
            Progress::Interpreted => return None,
            Progress::Counting(count) if *count < needed => {
                *count += 1;
                return None;
            }
            Progress::Counting(_) => {}
        }
        self.compile(&mut compiler, guest, entry)
    }

    /// Replaces a unit's code with some that covers what has been reached since.
    pub(crate) fn compile_again(&self, guest: &impl Guest, entry: Entry) {
        self.compile(&mut self.compiler.lock().unwrap_or_else(PoisonError::into_inner), guest, entry);
    }

    fn compile(
        &self,
        Compiler { progress, refusals, arena }: &mut Compiler,
        guest: &impl Guest,
        entry: Entry,
    ) -> Option<Unit> {
        let source = guest.source();
        let unit = arena.scope(|arena| {
            let program = translate(
                Setting { arena, source: &source, layout: &self.layout, reached: &self.reached },
                refusals,
                entry,
            )?;
            log::trace!("{entry:x?} is\n{program}");
            match self.backend() {
                Backend::Portable(backend) => backend.compile(arena, program),
                #[cfg(native)]
                Backend::Native(backend) => backend.compile(arena, program, &self.layout),
            }
        });
        progress.insert(entry, unit.map_or(Progress::Interpreted, Progress::Compiled));
        unit
    }
}
