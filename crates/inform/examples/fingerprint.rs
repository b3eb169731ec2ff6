//! Learns fingerprints from the stories that standard input lists, and prints the table. `make fingerprints` runs it.
//!
//! A line is `RELEASE[-strict] STORY STORY`, where each story has its debug file beside it as `STORY.dbg`, or else
//! `RELEASE STORY ROUTINE ADDRESS`. Tabs part the fields. The symbols that each fingerprint ignores go to standard error.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::{fs, io};

use throck_inform::{Fingerprints, Sample};

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/runtime/story.rs"]
mod story;
use story::Story;

type Report = Vec<(&'static str, BTreeSet<String>)>;

fn main() -> Result<(), Box<dyn Error>> {
    let (mut fingerprints, mut ignored) = (Fingerprints::none(), BTreeMap::<_, BTreeSet<String>>::new());
    for line in io::stdin().lines() {
        let line = line?;
        let report = learn(&mut fingerprints, &line).map_err(|error| format!("{line}: {error}"))?;
        report.into_iter().for_each(|(routine, symbols)| ignored.entry(routine).or_default().extend(symbols));
    }
    for (routine, symbols) in ignored.iter().filter(|(_, symbols)| !symbols.is_empty()) {
        eprintln!("{routine} ignores {symbols:?}");
    }
    print!("{}", fingerprints.to_source());
    Ok(())
}

fn learn(fingerprints: &mut Fingerprints, line: &str) -> Result<Report, Box<dyn Error>> {
    match line.split('\t').collect::<Vec<_>>()[..] {
        [build, first, second] => {
            let release = build.trim_end_matches("-strict");
            let stories = [Story::new(fs::read(first)?), Story::new(fs::read(second)?)];
            let samples = [
                Sample::new(stories[0].runtime(), &fs::read_to_string(format!("{first}.dbg"))?)?,
                Sample::new(stories[1].runtime(), &fs::read_to_string(format!("{second}.dbg"))?)?,
            ];
            Ok(fingerprints.learn(release, release != build, &samples)?)
        }
        [release, file, routine, address] => {
            let (story, address) = (Story::new(fs::read(file)?), address.parse()?);
            let samples = [(); 2].map(|()| Sample::of_routine(story.runtime(), routine, address));
            Ok(fingerprints.learn(release, false, &samples)?)
        }
        _ => Err("a line has three fields or four".into()),
    }
}
