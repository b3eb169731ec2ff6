//! Typing a command: editing, history and completion.

mod completion;
mod history;
mod line;

pub(crate) use completion::Completion;
pub(crate) use history::History;
pub(crate) use line::Line;
