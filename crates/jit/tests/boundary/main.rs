//! The compiler through its public interface alone, with a toy machine for a guest.

#[cfg(unix)]
mod forks;
mod listings;
mod snapshots;
mod soundness;
mod toy;
