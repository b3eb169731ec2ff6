//! Errors and panics, turned into a code and a message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call went. For anything but THROCK_OK, throck_last_error says more. Later versions may add errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
#[allow(clippy::enum_variant_names, reason = "C has one namespace for all constants")]
pub enum Result {
    /// It worked.
    ThrockOk = 0,
    /// An argument is NULL, is not UTF-8, or makes no sense.
    ThrockErrorArgument = 1,
    /// The file cannot be read or holds no story, or the story is damaged or too large.
    ThrockErrorStory = 2,
    /// The story did something illegal. What it printed first can still be taken.
    ThrockErrorFault = 3,
    /// The story is not waiting for such input. Nothing has changed.
    ThrockErrorInput = 4,
    /// The save or snapshot is damaged, or is another story's. Nothing has changed.
    ThrockErrorRestore = 5,
    /// The story has no such resource or object, or the thing is not known.
    ThrockErrorNotFound = 6,
    /// The session is in use: by another thread, or by the call that this callback came from.
    ThrockErrorBusy = 7,
    /// A defect in throck. All that can be done with the session is to free it.
    ThrockErrorInternal = 8,
}

pub(crate) struct Failure(pub Result, pub String);

pub(crate) type Outcome<T = ()> = std::result::Result<T, Failure>;

impl Failure {
    pub(crate) fn argument(message: impl Display) -> Failure {
        Failure(Result::ThrockErrorArgument, message.to_string())
    }
}

impl From<throck::Error> for Failure {
    fn from(error: throck::Error) -> Failure {
        use throck::Error;
        let code = match error {
            Error::Open(_) | Error::Load(_) => Result::ThrockErrorStory,
            Error::Fault(_) => Result::ThrockErrorFault,
            Error::Input(_) | Error::NoKeyboardRequest => Result::ThrockErrorInput,
            Error::Restore(_) => Result::ThrockErrorRestore,
            _ => Result::ThrockErrorInternal,
        };
        Failure(code, error.to_string())
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Why this thread's latest failed call failed, in one line; at first, "". It lasts until another fails on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn throck_last_error() -> *const c_char {
    LAST_ERROR.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs the body of an exported function. A panic stops here; the session that it happened in is left poisoned.
pub(crate) fn guard(body: impl FnOnce() -> Outcome) -> Result {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let reason = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        Err(Failure(
            Result::ThrockErrorInternal,
            format!("a defect in throck: {}", reason.unwrap_or("no reason given")),
        ))
    });
    let Err(Failure(code, message)) = outcome else { return Result::ThrockOk };
    let message = CString::new(message.replace(char::is_control, " ")).unwrap_or_default();
    // A thread that is ending has nowhere to keep it.
    _ = LAST_ERROR.try_with(|last| last.replace(message));
    code
}
