//! throck's terminal player.

pub mod meta;
pub mod plain;
