//! throck's terminal players: [`FullScreen`], and [`plain`] for pipes and screen readers.

mod editor;
mod files;
mod full_screen;
mod keeper;
mod library;
mod log;
mod map;
pub mod meta;
mod naming;
pub mod plain;
mod player;
mod screen;
mod settings;
mod store;
mod theme;
mod transcript;
mod tty;
mod widgets;

pub use files::find_save;
pub use full_screen::{FullScreen, Opening, PlayError, Recent, Resume};
pub use library::Library;
pub use settings::SettingsError;
