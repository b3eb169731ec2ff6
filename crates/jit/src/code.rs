//! A story's compiled code, and the counts that decide what joins it.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crossbeam_utils::CachePadded;
use rustc_hash::{FxHashMap, FxHashSet};
use throck_memory::arena::Arena;

use crate::profile::BranchProfile;
use crate::translate::{Entry, Refusals, Setting, translate};
use crate::verify::{Flaw, verify};
use crate::worker::TaskKind;
use crate::{Engine, Guest, Layout, MAX_ARGUMENTS, ResumePoint, Source, Suspended, Task, portable};

/// How often a routine is called, or a loop goes round, before it is compiled.
const CALLS_TO_COMPILE: u32 = 4;
const ROUNDS_TO_COMPILE: u32 = 40;
/// Both of these under [`Engine::Jit`].
const EAGER_COUNT: u32 = 1;
/// After this many more uses, and again after each fourfold of them, a delegated entry goes to the front of the queue.
const URGENT_WAIT: u32 = 16;
/// After this many, the other thread is taken to be starved, and the story's own does the work.
const LONGEST_WAIT: u32 = 64 * URGENT_WAIT;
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

/// Panics unless `extent` words fit in `window`, and that lies in `stack`.
///
/// [`Guest::state`] is safe code, and may give another stack each time. So a back end asks this of the very slice that
/// it is about to work on, and takes its pointers afresh after every use of the guest.
#[inline(always)]
pub(crate) fn check_window(stack: &[u32], window: &Range<usize>, extent: usize) {
    let fits = window.start.checked_add(extent).is_some_and(|end| end <= window.end);
    assert!(fits && window.end <= stack.len(), "the guest's stack has shrunk");
}

#[derive(Clone, Copy)]
enum Progress {
    Counting(u32),
    Compiled(Unit),
    Interpreted,
}

#[derive(Default)]
struct Compiler {
    /// The entries that turned out to be built in when their turn came.
    spared: FxHashSet<Entry>,
    refusals: Refusals,
    arena: Arena,
}

enum Backend {
    Portable(portable::Backend),
    #[cfg(native)]
    Native(Box<crate::native::Backend>),
}

/// The compiled code of one story. Any number of machines, on any threads, can share it.
pub struct Code {
    pub(crate) layout: Layout,
    engine: Engine,
    profile: BranchProfile,
    /// Never held for long, so that a story does not wait for another thread's compiling.
    progress: CachePadded<Mutex<FxHashMap<Entry, Progress>>>,
    /// Apart from the rest, since its thread writes to it all the time while the story's reads them.
    compiler: CachePadded<Mutex<Compiler>>,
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
        let profile = BranchProfile::new(if engine == Engine::Reference { 0 } else { layout.constant.end });
        Code {
            layout,
            engine,
            profile,
            progress: CachePadded::default(),
            compiler: CachePadded::default(),
            backend: OnceLock::new(),
        }
    }

    /// The interpreter must tell of each place that it goes on at after a conditional branch, taken or not.
    #[inline]
    pub fn note_reached(&self, pc: u32) {
        self.profile.insert(pc);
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
        self.run(guest, Entry::Osr(point), &[], frame)
    }

    /// Gives `value` to the calls that are [waiting](crate::Suspended::waiting_for), and runs the rest of them.
    ///
    /// # Panics
    /// As for [`Code::call`].
    #[cfg_attr(not(native), allow(unused_variables))]
    pub fn return_into<G: Guest>(&self, guest: &mut G, value: u32) -> Outcome {
        match (guest.suspended().and_then(Suspended::pop), self.backend.get()) {
            #[cfg(native)]
            (Some(chain), Some(Backend::Native(backend))) => backend.return_into(self, guest, &chain, value),
            _ => Outcome::Cold,
        }
    }

    fn run<G: Guest>(&self, guest: &mut G, entry: Entry, args: &[u32], frame: usize) -> Outcome {
        let Some(unit) = self.unit(guest, entry) else { return Outcome::Cold };
        let state = guest.state();
        let stack_end = state.stack.len().min(frame.saturating_add(STACK_WINDOW));
        debug_assert!(*state.fuel <= i64::MAX as u64, "compiled code counts fuel as a signed number");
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
                match crate::native::Backend::new() {
                    Ok(backend) => return Backend::Native(Box::new(backend)),
                    Err(error) => log::info!("no native code here ({error}), so bytecode is used"),
                }
            }
            Backend::Portable(portable::Backend::default())
        })
    }

    /// Counts one use of `entry`, and gives its code if it has earned some.
    #[inline(always)]
    pub(crate) fn unit(&self, guest: &impl Guest, entry: Entry) -> Option<Unit> {
        if self.engine == Engine::Reference { None } else { self.count(guest, entry) }
    }

    #[inline(never)]
    fn count(&self, guest: &impl Guest, entry: Entry) -> Option<Unit> {
        let needed = match (self.engine, entry) {
            (Engine::Jit, _) => EAGER_COUNT,
            (_, Entry::Call { .. }) => CALLS_TO_COMPILE,
            (_, Entry::Osr(_)) => ROUNDS_TO_COMPILE,
        };
        let mut progress = self.progress();
        if progress.len() >= MAX_ENTRIES && !progress.contains_key(&entry) {
            return None;
        }
        let count = match progress.entry(entry).or_insert(Progress::Counting(0)) {
            Progress::Compiled(unit) => return Some(*unit),
            Progress::Interpreted => return None,
            Progress::Counting(count) => count,
        };
        let uses = std::mem::replace(count, count.saturating_add(1));
        drop(progress);
        let waited = uses.checked_sub(needed).filter(|&waited| is_time_to_ask(waited))?;
        let kind = if waited == 0 { TaskKind::First } else { TaskKind::Urgent };
        self.request(guest, Task { entry, kind }, waited < LONGEST_WAIT)
    }

    /// The code that `entry` has now.
    pub(crate) fn current(&self, entry: Entry) -> Option<Unit> {
        if let Some(Progress::Compiled(unit)) = self.progress().get(&entry) { Some(*unit) } else { None }
    }

    fn progress(&self) -> MutexGuard<'_, FxHashMap<Entry, Progress>> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces a unit's code with some that covers what has been reached since.
    pub(crate) fn compile_again(&self, guest: &impl Guest, entry: Entry) {
        self.request(guest, Task { entry, kind: TaskKind::Again }, true);
    }

    #[cold]
    fn request(&self, guest: &impl Guest, task: Task, can_wait: bool) -> Option<Unit> {
        if can_wait && self.engine != Engine::Jit && guest.delegate(task) {
            return None;
        }
        self.compile(&guest.source(), task, false);
        self.current(task.entry)
    }

    /// Does what [`Guest::delegate`] was given, on any thread. `source` must be like the guest's.
    pub fn perform(&self, source: &impl Source, task: Task) {
        self.compile(source, task, true);
    }

    fn compile(&self, source: &impl Source, Task { entry, kind }: Task, may_spare: bool) {
        let Compiler { spared, refusals, arena } = &mut *self.compiler.lock().unwrap_or_else(PoisonError::into_inner);
        if kind != TaskKind::Again {
            let is_due = |progress| matches!(progress, &Progress::Counting(count) if count > 0);
            if !self.progress().get(&entry).is_some_and(is_due) {
                return;
            }
            // A guest may leave it until now to find that out. If it goes on calling the routine, it needs the code.
            let is_built_in = || matches!(entry, Entry::Call { address, .. } if source.is_built_in(address));
            if may_spare && is_built_in() && spared.insert(entry) {
                self.progress().insert(entry, Progress::Counting(0));
                return;
            }
        }
        let unit = arena.scope(|arena| {
            let setting = Setting { arena, source, layout: &self.layout, profile: &self.profile };
            let program = translate(setting, refusals, entry)?;
            log::trace!("{entry:x?} is\n{program}");
            let program = verify(arena, program, &self.layout).inspect_err(|flaw| report(entry, *flaw)).ok()?;
            match self.backend() {
                Backend::Portable(backend) => backend.compile(arena, program),
                #[cfg(native)]
                Backend::Native(backend) => backend.compile(arena, program, &self.layout),
            }
        });
        self.progress().insert(entry, unit.map_or(Progress::Interpreted, Progress::Compiled));
        #[cfg(native)]
        if let (Some(Backend::Native(backend)), Entry::Call { address, argument_count }) = (self.backend.get(), entry) {
            backend.forget_computed(address, argument_count);
        }
    }
}

/// The unit is left to the interpreter. The fault is the guest's or ours, so tests and fuzzers must not miss it.
#[cold]
fn report(entry: Entry, flaw: Flaw) {
    log::error!("the intermediate code of {entry:x?} is refused: {flaw:?}");
    debug_assert!(false, "the intermediate code of {entry:x?} is refused: {flaw:?}");
}

/// Whether an entry asks for its code, when it has been used this often since it earned some.
fn is_time_to_ask(waited: u32) -> bool {
    waited == 0 || std::iter::successors(Some(URGENT_WAIT), |wait| wait.checked_mul(4)).any(|wait| wait == waited)
}
