//! Guest-neutral intermediate code to native code.

/// How a machine runs story code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Native code where it is to be had and pays for its compile time.
    #[default]
    Auto,
    /// The interpreter alone.
    Interpreter,
    /// Native code from the first instruction, where it is to be had.
    Jit,
}
