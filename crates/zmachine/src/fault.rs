//! What a story can do wrong.

use throck_memory::AccessError;

throck_jit::define_fault! {
    #[derive(Copy)]
    FaultKind, "{} (@{} at {:#x})"
}

/// What was wrong. Those from [`NoSuchObject`](FaultKind::NoSuchObject) on are faults only for a strict machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum FaultKind {
    #[error(transparent)]
    Access(#[from] AccessError),
    #[error(transparent)]
    Disproof(#[from] throck_inform::Disproof),
    #[error("illegal opcode {0:#04x}")]
    IllegalOpcode(u8),
    #[error("execution has left memory")]
    CodeOutOfRange,
    #[error("division by zero")]
    DivisionByZero,
    #[error("stack overflow")]
    StackOverflow,
    #[error("stack underflow")]
    StackUnderflow,
    #[error("there is no variable {0}")]
    NoSuchVariable(u16),
    #[error("call to {0:#x}, which is not a routine")]
    NotARoutine(u32),
    #[error("throw to frame {0}, which is not on the stack")]
    NoSuchFrame(u16),
    #[error("the string at {0:#x} does not end, or nests abbreviations")]
    BadString(u32),
    #[error("output stream 3 is nested too deeply")]
    TooManyMemoryStreams,
    #[error("no window can be opened")]
    NoWindow,

    #[error("there is no object {0}")]
    NoSuchObject(u16),
    #[error("there is no attribute {0}")]
    NoSuchAttribute(u16),
    #[error("there is no property {0}")]
    NoSuchProperty(u16),
    #[error("property {0} is longer than a word")]
    LongProperty(u16),
    #[error("object {0} is not among its parent's children")]
    BrokenObjectTree(u16),
    #[error("there is no stream {0}")]
    NoSuchStream(i16),
    #[error("there is no window {0}")]
    NoSuchWindow(i16),
    #[error("there is no window property {0}")]
    NoSuchWindowProperty(u16),
    #[error("there is no picture {0}")]
    NoSuchPicture(u16),
    #[error("the text buffer is too small for the {0} characters said to be in it")]
    OverfullBuffer(u8),
    #[error("the main routine returned")]
    MainReturned,
    #[error("an interrupt routine tried to save")]
    SaveInInterrupt,
}
