//! Learns fingerprints from pairs of builds, and prints the table. See `docs/heap.md`.
//!
//! `fingerprint [--fresh] (RELEASE[-strict] STORY STORY)... > table.rs`, where each story has its debug
//! file beside it as `STORY.dbg`. The symbols that each fingerprint ignores go to standard error.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fs;

use throck_inform::{Fingerprints, Sample};

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/runtime/story.rs"]
mod story;
use story::Story;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (mut fingerprints, builds) = match &arguments[..] {
        [flag, builds @ ..] if flag == "--fresh" => (Fingerprints::none(), builds),
        builds => (Fingerprints::known(), builds),
    };
    let (builds, []) = builds.as_chunks() else {
        return Err("usage: fingerprint [--fresh] (RELEASE[-strict] STORY STORY)...".into());
    };
    let mut ignored = BTreeMap::<_, BTreeSet<String>>::new();
    for [build, first, second] in builds {
        let release = build.trim_end_matches("-strict");
        let stories = [Story::new(fs::read(first)?), Story::new(fs::read(second)?)];
        let samples = [
            Sample::new(stories[0].runtime(), &fs::read_to_string(format!("{first}.dbg"))?)?,
            Sample::new(stories[1].runtime(), &fs::read_to_string(format!("{second}.dbg"))?)?,
        ];
        let report =
            fingerprints.learn(release, release != build, &samples).map_err(|error| format!("{first}: {error}"))?;
        report.into_iter().for_each(|(routine, symbols)| ignored.entry(routine).or_default().extend(symbols));
    }
    for (routine, symbols) in ignored.iter().filter(|(_, symbols)| !symbols.is_empty()) {
        eprintln!("{routine} ignores {symbols:?}");
    }
    print!("{}", fingerprints.to_source());
    Ok(())
}
