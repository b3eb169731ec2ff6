//! The full-screen player, run in a pseudo-terminal and seen through a terminal emulator.

mod autosaves;
mod emulator;
mod files;
mod fitting;
mod library;
mod listening;
mod manners;
mod map;
mod media;
mod past;
mod picture;
mod play;
mod version6;
mod windows;

const ENTER: &str = "\r";
const ESCAPE: &str = "\x1b";
const UP: &str = "\x1b[A";
const DOWN: &str = "\x1b[B";
const LEFT: &str = "\x1b[D";
const RIGHT: &str = "\x1b[C";
const HOME: &str = "\x1b[H";
const PAGE_UP: &str = "\x1b[5~";
const F1: &str = "\x1bOP";
const CTRL_C: &str = "\x03";
const CTRL_F: &str = "\x06";
const CTRL_R: &str = "\x12";
