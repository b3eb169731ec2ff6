//! Guest-neutral compilation of story code.
//!
//! A machine describes its instructions through [`Source`], and lends itself as a [`Guest`]. Hot
//! routines are translated to intermediate code, with constants propagated and small routines
//! inlined, and from there to x86-64 or to portable bytecode.
//!
//! Compiled code does only the common case. For anything else, faults included, it lays its frames out
//! as the guest's interpreter would have them and lets that finish the routine.

mod code;
mod deopt;
mod guest;
mod hand_over;
mod ir;
mod listing;
mod machine;
#[cfg(native)]
#[allow(unsafe_code)]
mod native;
#[allow(unsafe_code)]
mod portable;
mod process;
mod profile;
mod suspended;
mod translate;
mod verify;
mod worker;
#[cfg(native)]
#[allow(clippy::useless_conversion, reason = "the assembler's macro converts every register")]
mod x64;

pub use code::{Code, Outcome};
pub use guest::{Flow, Frame, Guest, Layout, ResumePoint, Routine, Source, State};
pub use hand_over::HandOver;
pub use ir::{Address, BinaryOp, Condition, Label, MAX_ARGUMENTS, Value, Width, divide};
pub use suspended::Suspended;
pub use translate::{Builder, Destination, Lookup, QUESTION_BITS, Unsupported};
pub use worker::{Task, Worker};

/// How a machine runs story code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Native code where it is to be had and pays for its compile time.
    #[default]
    Auto,
    /// No native code: hot routines run as portable bytecode.
    Interpreter,
    /// The machine's plain interpreter alone, with no cache, which the others are checked against.
    Reference,
    /// Native code for all that runs more than once, where it is to be had.
    Jit,
}
