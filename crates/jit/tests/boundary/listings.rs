//! Catches the intermediate code that the compiler logs. The machines' tests use this too.

use std::cell::RefCell;

use log::{Level, LevelFilter, Log, Metadata, Record};

thread_local! {
    static CAUGHT: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

struct Catcher;

impl Log for Catcher {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.level() == Level::Trace && metadata.target().starts_with("throck_jit")
    }

    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            CAUGHT.with_borrow_mut(|caught| caught.as_mut().map(|caught| caught.push(record.args().to_string())));
        }
    }

    fn flush(&self) {}
}

/// Asserts that the last unit that `work` compiles, on this thread, is `expected`. Indentation does not count.
#[track_caller]
pub fn assert_compiles_to(work: impl FnOnce(), expected: &str) {
    _ = log::set_logger(&Catcher);
    log::set_max_level(LevelFilter::Trace);
    CAUGHT.set(Some(Vec::new()));
    work();
    let message = CAUGHT.take().unwrap().pop().expect("something is compiled");
    let (_entry, listing) = message.split_once('\n').unwrap();
    assert!(listing.lines().map(str::trim).eq(expected.trim().lines().map(str::trim)), "the code is now:\n{listing}");
}
