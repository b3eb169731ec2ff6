//! Glk as a trait, and a pure implementation with GlkOte-shaped updates.
