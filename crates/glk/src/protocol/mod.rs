//! The GlkOte protocol, which RemGlk speaks as JSON: [`ClientEvent`]s in, [`Reply`]s out.
//!
//! A front end written in Rust uses the same values without the JSON. Colours, style hints, line terminators and sound
//! are additions, and appear only for a front end whose [`Support`] names them.

mod content;
mod input;
mod keys;
mod metrics;
mod update;

pub use content::*;
pub use input::{ClientEvent, Input};
pub use keys::{key_from_name, key_name};
pub use metrics::{Metrics, Pair, Support};
pub use update::*;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
