//! The compiler through its public interface alone, with a toy machine for a guest.

mod soundness;
mod toy;
