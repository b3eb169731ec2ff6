//! Finding the files that may be stories.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

/// How many folders down a search goes. It also ends one that links lead round in a circle.
pub(super) const MAX_DEPTH: usize = 4;
/// The most names that one search looks at, nearest first.
const MAX_NAMES: usize = 50_000;
/// A story is known by its content, but a library does not open every file that it meets.
const SUFFIXES: [&str; 18] = [
    "z1", "z2", "z3", "z4", "z5", "z6", "z7", "z8", "zblorb", "zlb", "ulx", "gblorb", "glb", "blorb", "blb", "dat",
    "zip", "zcode",
];

fn may_be_story(path: &Path) -> bool {
    // A release for the web adds a suffix of its own.
    let is_script = path.extension().is_some_and(|own| own == "js");
    let inner = if is_script { path.file_stem().map_or(path, Path::new) } else { path };
    inner.extension().is_some_and(|own| SUFFIXES.iter().any(|suffix| own.eq_ignore_ascii_case(suffix)))
}

pub(super) fn stories_under(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let (mut found, mut names_left) = (Vec::new(), MAX_NAMES);
    let mut folders = VecDeque::from_iter(std::path::absolute(folder).map(|folder| (folder, depth)));
    while let Some((folder, depth)) = folders.pop_front() {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(names_left) {
            names_left -= 1;
            match entry.path() {
                _ if entry.file_name().as_encoded_bytes().starts_with(b".") => {}
                path if may_be_story(&path) && path.is_file() => found.push(path),
                path if depth > 0 && path.is_dir() => folders.push_back((path, depth - 1)),
                _ => {}
            }
        }
    }
    found
}
