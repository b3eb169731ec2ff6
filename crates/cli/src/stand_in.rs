//! Standing in for Glulxe or Bocfel: under one of those names, throck takes that program's command line.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::{env, fs};

use throck::Story;

use crate::args;
use crate::failure::Failure;
use crate::remglk::is_remglk_option;

/// Bocfel's options that take a value.
const BOCFEL_VALUES: &str = "aAElnNRSTuzZ";
/// Its switches that turn off something throck never does, or concern only its own display.
const BOCFEL_SWITCHES: &str = "cCdDefFgGHkmpxXyY";

/// The program whose names the files of a stored game take.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Peer {
    Glulxe,
    Bocfel,
}

/// Rewrites that program's command line as ours. Any other is left as it is.
pub fn with_our_options(words: Vec<OsString>) -> Vec<OsString> {
    let name = words.first().and_then(|name| Path::new(name).file_stem()?.to_str()).unwrap_or_default().to_lowercase();
    let names_a_mode = words.iter().any(|word| word == "--remglk" || word == "--plain");
    let is_played_by_hand = || words.len() == 2 && io::stdin().is_terminal();
    let translate = match name.split(|letter: char| !letter.is_alphabetic()).next() {
        Some("glulxe") => of_glulxe,
        Some("bocfel") => of_bocfel,
        _ => return words,
    };
    if names_a_mode || is_played_by_hand() {
        return words;
    }
    let mut words = words.into_iter();
    words.next().into_iter().chain(["--remglk".into()]).chain(translate(words)).collect()
}

type Words = std::vec::IntoIter<OsString>;

fn of_glulxe(mut words: Words) -> Vec<OsString> {
    let mut ours = vec!["--files-of=glulxe".into()];
    while let Some(word) = words.next() {
        match word.to_str() {
            // Undo has a budget of bytes instead.
            Some("--undo") => _ = words.next(),
            Some("--gameinfo") => ours.push("--debug-file".into()),
            _ => ours.push(word),
        }
    }
    ours
}

fn of_bocfel(mut words: Words) -> Vec<OsString> {
    let variable = |name: &str| env::var_os(format!("BOCFEL_{name}")).filter(|value| !value.is_empty());
    let switch = |name| variable(name).map(|value| value != "0");
    let (mut seed, mut transcript, mut rest) = (variable("RANDOM_SEED"), variable("TRANSCRIPT_NAME"), Vec::new());
    while let Some(word) = words.next() {
        let letters = word.to_str().and_then(|word| word.strip_prefix('-'));
        let Some(letters) = letters.filter(|letters| !letters.is_empty() && !is_remglk_option(letters)) else {
            rest.push(word);
            continue;
        };
        // As with getopt, switches may run together, and the last option may have its value attached.
        let mut last = letters.trim_start_matches(|letter| BOCFEL_SWITCHES.contains(letter)).chars();
        match last.next() {
            None => {}
            Some(letter) if BOCFEL_VALUES.contains(letter) => {
                let value = if last.as_str().is_empty() { words.next() } else { Some(last.as_str().into()) };
                match letter {
                    'z' => seed = value,
                    'T' => transcript = value,
                    _ => {}
                }
            }
            Some(_) => rest.push(word),
        }
    }
    let folder = variable("AUTOSAVE_DIRECTORY");
    let mut ours: Vec<OsString> = vec!["--files-of=bocfel".into()];
    if switch("AUTOSAVE").unwrap_or(folder.is_some()) {
        ours.extend(["--autosave".into(), "--autodir".into(), folder.unwrap_or(".".into())]);
        ours.extend((switch("SKIP_AUTORESTORE") != Some(true)).then(|| "--autorestore".into()));
    }
    ours.extend(seed.into_iter().flat_map(|seed| ["--seed".into(), seed]));
    ours.extend(transcript.into_iter().flat_map(|name| ["--transcript".into(), name]));
    [ours, rest].concat()
}

impl Peer {
    /// The names of the stored game, and of the file beside it by which clients tell that there is one.
    pub fn file_names(self, name: &str, path: &Path, story: &Story) -> (String, String) {
        match self {
            Peer::Glulxe => (format!("{name}.glksave"), format!("{name}.json")),
            Peer::Bocfel => {
                let name = format!("{}-{}", path.file_name().unwrap_or_default().to_string_lossy(), story.id());
                (name.clone(), name + ".json")
            }
        }
    }
}

/// Those programs keep their windows in a JSON file. Ours are in the stored game, so this one only has to exist.
const SIGN: &[u8] = b"{\"type\": \"autosave\", \"writer\": \"throck\", \"version\": 1}\n";

pub fn put_up_sign(path: &Path) -> Result<(), Failure> {
    if is_sign(path) { Ok(()) } else { args::write(path, SIGN) }
}

pub fn take_down_sign(path: &Path) {
    if is_sign(path) {
        _ = fs::remove_file(path);
    }
}

fn is_sign(path: &Path) -> bool {
    throck_formats::read_bounded(path, 1 << 20).is_ok_and(|contents| contents == SIGN)
}
