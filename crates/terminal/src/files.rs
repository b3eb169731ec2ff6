//! The files that the player names, in either mode.

use std::path::Path;

use throck::protocol::FileKind;
use throck::{DiskHost, FileName, Host, Session};

pub(crate) fn disk() -> DiskHost {
    DiskHost::new(".")
}

/// The file that the player means, as a story's own prompts take it: a name with no suffix gets the usual one.
pub(crate) fn file_named(name: &str, kind: FileKind) -> FileName {
    let suffix = if Path::new(name).extension().is_some() { "" } else { kind.suffix() };
    FileName::Chosen(format!("{}{suffix}", name.trim()))
}

/// A file's name as the player would write it: from the current folder, or else from home.
pub(crate) fn shown(file: &FileName) -> String {
    let path = Path::new(file.as_str());
    let from = |base: Option<std::path::PathBuf>| path.strip_prefix(base.filter(|base| base.parent().is_some())?).ok();
    let from_home = from(std::env::home_dir()).map(|rest| Path::new("~").join(rest));
    let from_here = from(std::env::current_dir().ok()).filter(|rest| from_home.is_none() || rest.iter().count() == 1);
    from_here.or(from_home.as_deref()).unwrap_or(path).display().to_string()
}

/// Saves from outside the story. Returns what to tell the player.
pub(crate) fn save(session: &Session, file: &FileName) -> String {
    match disk().write(file, &session.snapshot()) {
        Ok(()) => format!("Saved to {}.", shown(file)),
        Err(error) => format!("Cannot save to {}: {error}", shown(file)),
    }
}

/// Restores from outside the story. Either way, returns what to tell the player.
pub(crate) fn restore(session: &mut Session, file: &FileName) -> Result<String, String> {
    let save = disk().read(file).map_err(|error| error.to_string());
    match save.and_then(|save| session.restore(&save).map_err(|error| error.to_string())) {
        Ok(()) => Ok(format!("Restored from {}.", shown(file))),
        Err(reason) => Err(format!("Cannot restore from {}: {reason}", shown(file))),
    }
}
