//! Living through the system's `fork`, which copies one thread and every lock, and shares every open file.
//!
//! A fork concerns the whole process, so this is the one place with global state.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

/// How many forks lie between the first process and this one.
static GENERATION: AtomicUsize = AtomicUsize::new(0);
/// How many threads are in `fork`, and how many are [`between_forks`].
static FORKING: AtomicUsize = AtomicUsize::new(0);
static WORKING: AtomicUsize = AtomicUsize::new(0);
/// Forks and compilations are both short and rarely meet, so each just polls for the other.
const POLL: Duration = Duration::from_micros(100);

thread_local! {
    static IS_WORKING: Cell<bool> = const { Cell::new(false) };
}

/// Tells a process from its ancestors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Process {
    /// The system may give a descendant the same id again.
    id: u32,
    /// A fork that bypasses the C library is not counted.
    generation: usize,
}

impl Process {
    pub(crate) fn current() -> Process {
        #[cfg(unix)]
        handlers::install();
        Process { id: if cfg!(unix) { std::process::id() } else { 0 }, generation: GENERATION.load(SeqCst) }
    }
}

/// Does work that takes locks, on a thread that the embedder does not know of. A fork waits for it, so that the child finds
/// those locks free.
pub(crate) fn between_forks(work: impl FnOnce()) {
    struct Working;

    impl Drop for Working {
        fn drop(&mut self) {
            IS_WORKING.set(false);
            WORKING.fetch_sub(1, SeqCst);
        }
    }

    loop {
        WORKING.fetch_add(1, SeqCst);
        IS_WORKING.set(true);
        let working = Working;
        if FORKING.load(SeqCst) == 0 {
            return work();
        }
        drop(working);
        std::thread::sleep(POLL);
    }
}

#[cfg(unix)]
mod handlers {
    use std::sync::Once;
    use std::time::Instant;

    use super::*;

    /// The work may itself be waiting for the thread that forks, as a logger can. That must not hang the parent.
    const PATIENCE: Duration = Duration::from_secs(5);

    #[allow(unsafe_code)]
    pub(super) fn install() {
        static ONCE: Once = Once::new();
        // SAFETY: the handlers cannot unwind, and the child's does nothing but read and write plain words.
        ONCE.call_once(|| _ = unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) });
    }

    extern "C" fn before() {
        FORKING.fetch_add(1, SeqCst);
        let start = Instant::now();
        while WORKING.load(SeqCst) > IS_WORKING.get().into() && start.elapsed() < PATIENCE {
            std::thread::sleep(POLL);
        }
    }

    extern "C" fn in_parent() {
        FORKING.fetch_sub(1, SeqCst);
    }

    extern "C" fn in_child() {
        GENERATION.fetch_add(1, SeqCst);
        FORKING.store(0, SeqCst);
        WORKING.store(IS_WORKING.get().into(), SeqCst);
    }
}
