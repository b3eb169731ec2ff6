//! Finding the source files that a debug file names.
//!
//! It has each name as the compiler was given it: for `Include "helper";`, with neither a folder nor a suffix.

use std::fs;
use std::path::{Component, Path, PathBuf};

use throck::debug::DebugSymbols;
use walkdir::WalkDir;

use crate::files::folder_of;

/// What Inform adds to a name, on one system or another.
const SUFFIXES: [&str; 4] = ["", ".h", ".inf", ".i6"];
/// Where systems install Inform's library.
const LIBRARIES: [&str; 4] =
    ["/usr/share/inform6", "/usr/local/share/inform6", "/usr/local/share/inform", "/opt/homebrew/share/inform"];
/// How deep below a folder a source is looked for, and among how many files.
const MAX_DEPTH: usize = 4;
const MAX_ENTRIES: usize = 50_000;

pub(super) struct SourceFinder<'a> {
    symbols: &'a DebugSymbols,
    /// The folders that the compiler may have looked in, the likeliest first.
    folders: Vec<PathBuf>,
}

impl<'a> SourceFinder<'a> {
    pub(super) fn new(story: &Path, symbols: &'a DebugSymbols) -> SourceFinder<'a> {
        let mut finder = SourceFinder { symbols, folders: vec![folder_of(story).into(), PathBuf::new()] };
        // A story is often built into a folder beside that of its source.
        finder.folders.extend(folder_of(story).parent().map(Path::to_owned));
        if let Some(Ok(main)) = finder.find(0) {
            finder.folders.insert(0, folder_of(&main).into());
        }
        finder.folders.extend(LIBRARIES.map(PathBuf::from));
        finder
    }

    /// The path of the file with this number, or else its name as it was given.
    pub(super) fn find(&self, file: u32) -> Option<Result<PathBuf, PathBuf>> {
        let given = self.symbols.source_path(file)?;
        // `Include ">name"` is from the folder of the file that has it.
        let name = given.trim_start_matches('>').replace('\\', "/");
        let names = SUFFIXES.map(|suffix| PathBuf::from(format!("{name}{suffix}")));
        let direct = self.folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
        let is_named = |path: &PathBuf| {
            let (own, names) = (path.file_name().unwrap_or_default(), names.iter().filter_map(|name| name.file_name()));
            names.into_iter().any(|name| name.eq_ignore_ascii_case(own))
        };
        let below = self.folders.iter().flat_map(|folder| files_below(folder)).filter(is_named);
        let found = direct.chain(below).find(|path| path.is_file() && self.fits(file, path));
        let tidy = |path: PathBuf| path.components().filter(|part| *part != Component::CurDir).collect();
        Some(found.map(tidy).ok_or_else(|| given.into()))
    }

    /// Whether the text has the file's plainly named routines, and so is not a namesake.
    fn fits(&self, file: u32, path: &Path) -> bool {
        let routines = self.symbols.routines().iter().filter(|it| it.start.line.is_some_and(|at| at.file == file));
        let is_plain = |name: &&str| name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        let mut names = routines.map(|routine| routine.name.as_str()).filter(is_plain).take(8).peekable();
        let text = fs::read(path).unwrap_or_default().to_ascii_lowercase();
        let text = String::from_utf8_lossy(&text);
        names.peek().is_none() || names.any(|name| text.contains(&name.to_ascii_lowercase()))
    }
}

/// Nearest first, without hidden folders.
fn files_below(folder: &Path) -> Vec<PathBuf> {
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.');
    let entries = WalkDir::new(Path::new(".").join(folder)).max_depth(MAX_DEPTH).sort_by_file_name().into_iter();
    let mut entries: Vec<_> = entries.filter_entry(is_shown).flatten().take(MAX_ENTRIES).collect();
    entries.sort_by_key(walkdir::DirEntry::depth);
    entries.into_iter().map(walkdir::DirEntry::into_path).collect()
}
