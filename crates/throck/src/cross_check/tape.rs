//! Records what a host answers to one machine, and plays it back to another, which so touches no file.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use throck_glk::Display;

use crate::{FileName, Host, MemoryHost, Time};

#[derive(Clone, Debug)]
enum Answer {
    /// The outcome of any operation on a file, with the contents if it was a read.
    File(Result<Vec<u8>, (io::ErrorKind, String)>),
    Exists(bool),
    Now(Time),
    Offset(i32),
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The answers not yet played back. A clone is another handle on them.
#[derive(Clone, Debug, Default)]
pub(super) struct Tape(Arc<Mutex<VecDeque<Answer>>>);

impl Tape {
    pub(super) fn copy(&self) -> Tape {
        Tape(Arc::new(Mutex::new(lock(&self.0).clone())))
    }

    pub(super) fn player(&self) -> Box<dyn Host> {
        Box::new(self.clone())
    }

    /// Notes what `display`'s host answers while `run` runs.
    pub(super) fn record<T>(&self, display: &mut Display, run: impl FnOnce(&mut Display) -> T) -> T {
        let placeholder = || Box::new(MemoryHost::new());
        let host = Arc::new(Mutex::new(display.replace_host(placeholder())));
        display.replace_host(Box::new(Recorder { host: Arc::clone(&host), tape: self.clone() }));
        let result = run(display);
        display.replace_host(std::mem::replace(&mut *lock(&host), placeholder()));
        result
    }

    fn next(&self) -> Option<Answer> {
        lock(&self.0).pop_front()
    }

    fn next_file(&self) -> io::Result<Vec<u8>> {
        match self.next() {
            Some(Answer::File(result)) => result.map_err(|(kind, message)| io::Error::new(kind, message)),
            _ => Err(io::Error::other("the reference engine did not ask for this")),
        }
    }
}

/// A machine that asks other questions than the reference gets empty answers, and soon differs in what is compared.
impl Host for Tape {
    fn fork(&self) -> Box<dyn Host> {
        self.copy().player()
    }

    fn read(&self, _: &FileName) -> io::Result<Vec<u8>> {
        self.next_file()
    }

    fn write(&mut self, _: &FileName, _: &[u8]) -> io::Result<()> {
        self.next_file().map(drop)
    }

    fn delete(&mut self, _: &FileName) -> io::Result<()> {
        self.next_file().map(drop)
    }

    fn append(&mut self, _: &FileName, _: &[u8]) -> io::Result<()> {
        self.next_file().map(drop)
    }

    fn check_writable(&self, _: &FileName) -> io::Result<()> {
        self.next_file().map(drop)
    }

    fn exists(&self, _: &FileName) -> bool {
        matches!(self.next(), Some(Answer::Exists(true)))
    }

    fn now(&self) -> Time {
        if let Some(Answer::Now(time)) = self.next() { time } else { Time::default() }
    }

    fn utc_offset(&self, _: i64) -> i32 {
        if let Some(Answer::Offset(offset)) = self.next() { offset } else { 0 }
    }
}

struct Recorder {
    host: Arc<Mutex<Box<dyn Host>>>,
    tape: Tape,
}

impl Recorder {
    fn note<T: Copy>(&self, answer: fn(T) -> Answer, value: T) -> T {
        lock(&self.tape.0).push_back(answer(value));
        value
    }

    fn note_file(&self, result: io::Result<Vec<u8>>) -> io::Result<Vec<u8>> {
        let copy = result.as_ref().map(Vec::clone).map_err(|error| (error.kind(), error.to_string()));
        lock(&self.tape.0).push_back(Answer::File(copy));
        result
    }

    fn note_done(&self, result: io::Result<()>) -> io::Result<()> {
        self.note_file(result.map(|()| Vec::new())).map(drop)
    }
}

impl Host for Recorder {
    fn fork(&self) -> Box<dyn Host> {
        lock(&self.host).fork()
    }

    fn read(&self, name: &FileName) -> io::Result<Vec<u8>> {
        self.note_file(lock(&self.host).read(name))
    }

    fn write(&mut self, name: &FileName, contents: &[u8]) -> io::Result<()> {
        self.note_done(lock(&self.host).write(name, contents))
    }

    fn delete(&mut self, name: &FileName) -> io::Result<()> {
        self.note_done(lock(&self.host).delete(name))
    }

    fn append(&mut self, name: &FileName, more: &[u8]) -> io::Result<()> {
        self.note_done(lock(&self.host).append(name, more))
    }

    fn check_writable(&self, name: &FileName) -> io::Result<()> {
        self.note_done(lock(&self.host).check_writable(name))
    }

    fn exists(&self, name: &FileName) -> bool {
        self.note(Answer::Exists, lock(&self.host).exists(name))
    }

    fn now(&self) -> Time {
        self.note(Answer::Now, lock(&self.host).now())
    }

    fn utc_offset(&self, seconds: i64) -> i32 {
        self.note(Answer::Offset, lock(&self.host).utc_offset(seconds))
    }
}
