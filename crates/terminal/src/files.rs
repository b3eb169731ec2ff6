//! The files that the player names, in either mode.

use std::path::{Path, PathBuf};

use throck::protocol::FileKind;
use throck::{DiskHost, FileName, Host, Session};

/// The suffix of what `/save` writes. It is not Quetzal's, since only throck reads a snapshot.
pub(crate) const SNAPSHOT_SUFFIX: &str = ".snapshot";

pub(crate) fn disk() -> DiskHost {
    DiskHost::new(".")
}

/// The file that the player means, as a story's own prompts take it: a name with no suffix gets the usual one.
pub(crate) fn file_named(name: &str, suffix: &str) -> FileName {
    let suffix = if Path::new(name).extension().is_some() { "" } else { suffix };
    FileName::Chosen(format!("{}{suffix}", name.trim()))
}

/// The save that the player means by a name: with no suffix, the newer of a snapshot and the story's own. `/save` once
/// gave its files the suffix of those, so a name with that still finds a snapshot.
pub fn find_save(named: &Path) -> PathBuf {
    let with = |suffix: &str| DiskHost::expand_home(named).with_extension(&suffix[1..]);
    let (portable, snapshot) = (with(FileKind::Save.suffix()), with(SNAPSHOT_SUFFIX));
    let candidates = match named.extension() {
        None => vec![portable, snapshot],
        Some(_) if DiskHost::expand_home(named) == portable && !portable.exists() => vec![snapshot],
        Some(_) => Vec::new(),
    };
    let dated = candidates.into_iter().filter_map(|path| Some((path.metadata().ok()?.modified().ok()?, path)));
    dated.max().map_or_else(|| named.into(), |(_, path)| path)
}

/// A file's name as the player would write it: from the current folder, or else from home.
pub(crate) fn shown(file: &FileName) -> String {
    let path = Path::new(file.as_str());
    let from = |base: Option<PathBuf>| path.strip_prefix(base.filter(|base| base.parent().is_some())?).ok();
    let from_home = from(std::env::home_dir()).map(|rest| Path::new("~").join(rest));
    let from_here = from(std::env::current_dir().ok()).filter(|rest| match rest.iter().count() {
        0 => false,
        count => count == 1 || from_home.is_none(),
    });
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
