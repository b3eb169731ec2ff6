//! Guest-neutral intermediate code to native code.
