//! Finding test files, telling a script from a transcript, and finding a transcript's story.

use std::fs;
use std::path::{Path, PathBuf};

use throck::debug::story_in_project;
use throck_formats::read_bounded;
use throck_formats::text::decode;
use walkdir::WalkDir;

use crate::error::Error;
use crate::files::folder_of;
use crate::script::strip;

/// The largest script or transcript.
const MAX_TEST_FILE_BYTES: usize = 256 << 20;
/// The most commands in one test, with its includes.
pub(crate) const MAX_COMMANDS: usize = 1_000_000;

/// Always a test.
const TEST_SUFFIXES: [&str; 2] = ["regtest", "transcript"];
/// A test, in a folder, only if it looks like one. Glk names a transcript `.txt`, and Frotz `.scr`.
const TEXT_SUFFIXES: [&str; 4] = ["txt", "scr", "log", ""];
const STORY_SUFFIXES: [&str; 12] = ["ulx", "gblorb", "zblorb", "blorb", "z1", "z2", "z3", "z4", "z5", "z6", "z7", "z8"];

/// A file to load.
#[derive(Debug)]
pub(crate) struct Found {
    pub path: PathBuf,
    /// Whether it may turn out not to be a test.
    pub is_doubtful: bool,
}

pub(crate) fn has_suffix(path: &Path, suffixes: &[&str]) -> bool {
    suffixes.iter().any(|suffix| path.extension().unwrap_or_default().eq_ignore_ascii_case(suffix))
}

pub(crate) fn is_named_as_test(path: &Path) -> bool {
    has_suffix(path, &TEST_SUFFIXES)
}

/// Whether an argument that names no file was meant to, rather than to name a test.
pub fn is_test_path(argument: &Path) -> bool {
    has_suffix(argument, &TEST_SUFFIXES)
        || has_suffix(argument, &TEXT_SUFFIXES[..2])
        || has_suffix(argument, &["inform", "skein", "ni"])
}

/// Each file, and what may be a test in each folder and below it, in the order of their names.
pub(crate) fn find(paths: &[PathBuf]) -> Result<Vec<Found>, Error> {
    let mut found = Vec::new();
    for path in paths {
        if !path.is_dir() {
            found.push(Found { path: path.clone(), is_doubtful: false });
            continue;
        }
        let is_shown = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy().to_lowercase();
            let is_generated =
                || matches!(&*name, "build" | "index") && entry.path().parent().and_then(story_in_project).is_some();
            entry.depth() == 0
                || !(name.starts_with('.') || is_generated() || name.split('.').any(|part| part == "readme"))
        };
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_shown) {
            let unreadable = |error: walkdir::Error| Error::Unreadable {
                path: error.path().unwrap_or(path).to_owned(),
                cause: error.into(),
            };
            let path = entry.map_err(unreadable)?.into_path();
            let is_doubtful = !has_suffix(&path, &TEST_SUFFIXES);
            if path.is_file() && (!is_doubtful || has_suffix(&path, &TEXT_SUFFIXES) || is_in_built_project(&path)) {
                found.push(Found { path, is_doubtful });
            }
        }
    }
    let mut seen = std::collections::HashSet::new();
    found.retain(|file| seen.insert(fs::canonicalize(&file.path).unwrap_or_else(|_| file.path.clone())));
    Ok(found)
}

pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let bytes = read_bounded(path, MAX_TEST_FILE_BYTES);
    let text = decode(&bytes.map_err(|cause| Error::Unreadable { path: path.to_owned(), cause })?);
    if text.contains('\0') { Err(Error::NotText(path.to_owned())) } else { Ok(text) }
}

/// Scripts have no suffix of their own by custom, but each begins with a test or with a parameter that only they have.
pub(crate) fn is_script(path: &Path, text: &str) -> bool {
    if has_suffix(path, &TEST_SUFFIXES) {
        return has_suffix(path, &TEST_SUFFIXES[..1]);
    }
    let mut lines = text.lines().map(strip).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let is_own = |line| matches!(crate::script::parameter(line), Some(("interpreter" | "remformat" | "checkclass", _)));
    let first = lines.find(|line| !line.starts_with("**") || is_own(line));
    first.is_some_and(|line| is_own(line) || (line.starts_with('*') && !line.ends_with('*')))
}

fn is_in_built_project(path: &Path) -> bool {
    crate::ide::is_projects(path) && project_story(path).is_some_and(|story| story.exists())
}

/// The story of the Inform 7 project that holds a file, or whose materials do.
fn project_story(file: &Path) -> Option<PathBuf> {
    let folders =
        file.ancestors().skip(1).map(|folder| if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
    let project = |folder: &Path| match has_suffix(folder, &["materials"]) {
        true => folder.with_extension("inform"),
        false => folder.to_owned(),
    };
    folders.map(project).find_map(|folder| story_in_project(&folder))
}

/// The story that lies beside a transcript and has its name, or else the only one there, or else its project's.
pub(crate) fn story_for(transcript: &Path) -> Option<PathBuf> {
    let folder = folder_of(transcript);
    let entries = fs::read_dir(Path::new(".").join(folder)).ok()?.flatten();
    let mut stories: Vec<_> = entries.map(|entry| folder.join(entry.file_name())).collect();
    let has_file = stories.iter().any(|story| has_suffix(story, &STORY_SUFFIXES));
    stories.retain(|story| has_suffix(story, if has_file { &STORY_SUFFIXES } else { &["inform"] }));
    if stories.len() > 1 {
        stories.retain(|story| [story.file_stem(), story.file_name()].contains(&transcript.file_stem()));
    }
    let only = <[_; 1]>::try_from(stories).ok().map(|[only]| story_in_project(&only).unwrap_or(only));
    only.or_else(|| project_story(transcript))
}
