//! What the fuzz targets do with an input, and the inputs that they start from.

mod game;
pub mod seeds;
pub mod targets;
