//! A thread that compiles while the story goes on in the interpreter.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;

use crate::process::{Process, between_forks};
use crate::translate::Entry;

/// Something to compile, for [`Code::perform`](crate::Code::perform).
#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub(crate) entry: Entry,
    pub(crate) kind: TaskKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TaskKind {
    First,
    /// The story has gone on using the entry since it was first asked for.
    Urgent,
    /// The entry has code, which lacks some of what has been reached since.
    Again,
}

/// A handle on the thread. That starts with the first task, and ends after the last once every handle is dropped.
///
/// The system's `fork` waits for the task in hand. The child has no such thread, and does its own compiling.
#[derive(Clone, Default)]
pub struct Worker(Arc<Handle>);

#[derive(Default)]
struct Handle {
    queue: Arc<Queue>,
    /// The process that the thread runs in, if one could be started.
    home: OnceLock<Option<Process>>,
}

#[derive(Default)]
struct Queue {
    state: Mutex<State>,
    wake: Condvar,
}

#[derive(Default)]
struct State {
    jobs: VecDeque<Box<dyn FnOnce() + Send>>,
    is_asleep: bool,
    is_closed: bool,
}

impl std::fmt::Debug for Worker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Worker").finish_non_exhaustive()
    }
}

impl Worker {
    /// Queues a call of `perform`. Gives `false` where there is no thread to be had, or no processor to spare for it.
    pub fn submit(&self, task: Task, perform: impl FnOnce(Task) + Send + 'static) -> bool {
        let Handle { queue, home } = &*self.0;
        let Some(home) = home.get_or_init(|| Queue::start(queue)) else { return false };
        if *home != Process::current() {
            queue.finish_inherited_jobs();
            return false;
        }
        let mut state = queue.state();
        let job = Box::new(move || perform(task));
        if task.kind == TaskKind::Urgent {
            state.jobs.push_front(job)
        } else {
            state.jobs.push_back(job)
        }
        queue.announce(state);
        true
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // In a child there is no thread to tell, and it may have had the queue locked.
        if self.home.take().flatten().is_none_or(|home| home != Process::current()) {
            return;
        }
        let mut state = self.queue.state();
        state.is_closed = true;
        self.queue.announce(state);
    }
}

impl Queue {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn announce(&self, mut state: MutexGuard<'_, State>) {
        let was_asleep = std::mem::take(&mut state.is_asleep);
        drop(state);
        if was_asleep {
            self.wake.notify_one();
        }
    }

    /// A unit asks only once to be compiled again, so these are worth doing, if the queue was not locked at the fork.
    #[cold]
    fn finish_inherited_jobs(&self) {
        let jobs = self.state.try_lock().map(|mut state| std::mem::take(&mut state.jobs)).unwrap_or_default();
        jobs.into_iter().for_each(|job| job());
    }

    fn start(queue: &Arc<Queue>) -> Option<Process> {
        let process = Process::current();
        let queue = has_spare_processor().then(|| Arc::clone(queue))?;
        let serve = move || std::iter::from_fn(|| queue.next()).for_each(between_forks);
        thread::Builder::new().name("compiler".into()).spawn(serve).ok().map(|_| process)
    }

    fn next(&self) -> Option<Box<dyn FnOnce() + Send>> {
        let mut state = self.state();
        while state.jobs.is_empty() && !state.is_closed {
            state.is_asleep = true;
            state = self.wake.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        state.jobs.pop_front()
    }
}

fn has_spare_processor() -> bool {
    thread::available_parallelism().is_ok_and(|processors| processors.get() > 1)
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::{Entry, Task, TaskKind::*, Worker, has_spare_processor};

    #[test]
    fn urgent_tasks_go_first_and_none_is_lost_when_the_handle_is_dropped() {
        let task = |kind| Task { entry: Entry::Call { address: 0, argument_count: 0 }, kind };
        let (worker, (started, has_started), (release, is_released)) = (Worker::default(), channel(), channel());
        if !worker.submit(task(First), move |_| started.send(()).map(|()| is_released.recv().unwrap()).unwrap()) {
            return assert!(!has_spare_processor(), "only a lone processor goes without a worker");
        }
        has_started.recv().unwrap();
        let (done, order) = channel();
        for (kind, done) in [First, Again, Urgent].into_iter().zip(std::iter::repeat_n(done, 3)) {
            assert!(worker.submit(task(kind), move |task| done.send(task.kind).unwrap()));
        }
        drop(worker);
        release.send(()).unwrap();
        assert_eq!(order.iter().collect::<Vec<_>>(), [Urgent, First, Again]);
    }
}
