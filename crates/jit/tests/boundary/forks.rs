//! The system's `fork`, while the compiler's thread is at work.
#![allow(unsafe_code)]

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use throck_jit::{Code, Engine, Outcome, Worker};

use crate::toy::{Program, Toy, doubling, layout};

/// Whether `check` holds in a child process, and soon.
fn holds_in_a_child(check: impl FnOnce() -> bool) -> bool {
    // SAFETY: the child touches only this test's own values and the allocator, and leaves without returning.
    unsafe {
        let (child, mut status) = (libc::fork(), 1);
        if child == 0 {
            libc::alarm(30);
            libc::_exit((!catch_unwind(AssertUnwindSafe(check)).unwrap_or(false)).into());
        }
        child > 0 && libc::waitpid(child, &mut status, 0) == child && status == 0
    }
}

#[test]
fn a_child_compiles_for_itself_whatever_the_parents_thread_was_doing() {
    for engine in [Engine::Interpreter, Engine::Auto] {
        let (code, worker) = (Arc::new(Code::new(layout(), engine)), Worker::default());
        let ((started, has_started), shared, mut toy) = (mpsc::channel(), Arc::clone(&code), Toy::new(doubling()));
        toy.on_task = Box::new(move |task| {
            let (code, started) = (Arc::clone(&shared), started.clone());
            worker.submit(task, move |task| {
                let slow = Program::of(move |builder| {
                    _ = started.send(());
                    std::thread::sleep(Duration::from_millis(200));
                    builder.return_value(7.into());
                });
                code.perform(&&slow, task);
            })
        });
        // With one processor there is no thread, and the routine is compiled at once.
        if (0..5).all(|_| code.call(&mut toy, 0, &[], 0) == Outcome::Cold) {
            has_started.recv().unwrap();
        }
        assert!(holds_in_a_child(move || toy.call_until_hot(&code, 0, &[21]) == Outcome::Returned(42)), "{engine:?}");
    }
}
