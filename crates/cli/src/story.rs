//! Opening the story that a command names.

use std::io::{self, Write};
use std::path::Path;

use throck::blorb::Blorb;
use throck::plain::printable;
use throck::{ResourceProblem, Story};

use crate::failure::Failure;

/// Says on standard error what is amiss with its pictures and sounds.
pub fn open(path: &Path, blorb: Option<&Path>) -> Result<Story, Failure> {
    let story = match blorb {
        Some(file) => Story::open_with_blorb(path, Blorb::open(file).map_err(|error| Failure::of_file(file, error))?),
        None => Story::open(path),
    };
    let story = story.map_err(|error| Failure::of(path, error))?;
    for problem in story.resource_problems() {
        let remedy = match problem {
            ResourceProblem::PassedOver(_) => "; --blorb FILE uses it anyway",
            ResourceProblem::NoPictures if blorb.is_none() => "; name one with --blorb FILE",
            _ => "",
        };
        _ = writeln!(io::stderr(), "throck: {}", printable(&format!("{}: {problem}{remedy}", path.display())));
    }
    Ok(story)
}
