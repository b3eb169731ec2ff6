//! Names for the kind numbers in block headers.

use std::collections::BTreeMap;

use crate::Survey;
use crate::debug::DebugSymbols;

/// Inform's constant for each kind of value that lives on the heap, and our name for it.
const KINDS: [(&str, &str); 5] = [
    ("TEXT_TY", "text"),
    ("LIST_OF_TY", "list"),
    ("STORED_ACTION_TY", "stored action"),
    ("RELATION_TY", "relation"),
    ("COMBINATION_TY", "combination"),
];

/// The numbers of [`KINDS`]. From 10.1 on they differ from story to story.
fn numbers_in(release: &str) -> &'static [u32] {
    match release {
        "5Z71" => &[83, 85, 84],
        "6G60" => &[13, 30, 36, 26, 34],
        "6L02" | "6L38" => &[14, 33, 39, 29, 37],
        "6M62" => &[14, 34, 40, 30, 38],
        _ => &[],
    }
}

pub(super) fn names(survey: &Survey, symbols: Option<&DebugSymbols>) -> BTreeMap<u32, &'static str> {
    let mut names = BTreeMap::from([(0, "short block")]);
    if let Some(constants) = symbols.map(DebugSymbols::constants) {
        names.extend(KINDS.iter().filter_map(|&(constant, name)| Some((*constants.get(constant)?, name))));
    } else {
        // Releases whose code is alike never use one number for two kinds.
        let numbered = |release: &&str| numbers_in(release).iter().copied().zip(KINDS.map(|(_, name)| name));
        names.extend(survey.releases.iter().flat_map(numbered));
    }
    names.extend(survey.text_kind.map(|kind| (kind, "text")));
    names
}
