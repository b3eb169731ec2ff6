//! Guest-neutral intermediate code to native code.

/// How a machine runs story code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Native code where it is to be had and pays for its compile time.
    #[default]
    Auto,
    /// No native code: hot routines run as portable bytecode.
    Interpreter,
    /// The machine's plain interpreter alone, which the others are checked against.
    Reference,
    /// Native code from the first instruction, where it is to be had.
    Jit,
}
