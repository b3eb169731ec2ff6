//! The Inform 7 stories among the replay cases. Each is proved here for its first turns; the
//! command's own tests play them to the end under `--engine cross-check`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use throck_memory::flex::Dialect::{self, *};

use crate::build::skip;
use crate::story::{Intrinsics, Story};
use crate::{assert_invisible, assert_survives_damage};

const TURNS: usize = 4;

struct Case {
    file: Vec<u8>,
    seed: u32,
    commands: String,
}

impl Case {
    fn named(name: &str) -> Option<Case> {
        let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
        let shared = std::env::var_os("THROCK_SHARED").map_or_else(default, PathBuf::from);
        let folder = shared.join("stories").join(name);
        let found = Command::new("python3").arg(shared.join("tools/replay.py")).arg("where").arg(&folder).output();
        let Some(file) = found.ok().and_then(|found| fs::read(String::from_utf8(found.stdout).ok()?.trim()).ok())
        else {
            skip(&format!("no story for {name}; set THROCK_SHARED and STORY_REPOS"));
            return None;
        };
        let text = |file| fs::read_to_string(folder.join(file)).unwrap();
        Some(Case { file, seed: text("seed.txt").trim().parse().unwrap(), commands: text("commands.txt") })
    }

    fn first_commands(&self, count: usize) -> Vec<&str> {
        self.commands.lines().take(count).collect()
    }
}

fn check(name: &str, release: &str, dialect: Dialect) {
    let Some(case) = Case::named(name) else { return };
    let story = Story::new(case.file.clone());
    let survey = story.runtime().survey();
    assert!(survey.releases.contains(&release), "{:?}", survey.releases);
    assert_eq!(survey.heap.map(|heap| heap.dialect), Some(dialect));
    let expected = match dialect.counts_references() {
        true => ["FlexAllocate", "FlexFree", "FlexResize", "FlexSize", "BlkValueRead", "BlkValueCopy", "TEXT_TY_Hash"],
        false => [
            "BlkAllocate",
            "BlkFreeSingleBlock",
            "BlkResize",
            "BlkSize",
            "BlkValueRead",
            "BlkValueWrite",
            "IT_RE_Parse",
        ],
    };
    // Inform 10 leaves out what a story does not use, and this case of it has no regular expressions.
    let search = (dialect == Inform6L02).then_some("TEXT_TY_RE_Parse");
    let later = ["LIST_OF_TY_GetItem", "TEXT_TY_Say"].map(|name| dialect.counts_references().then_some(name));
    let later = later.into_iter().take(if matches!(story, Story::Glulx(_)) { 2 } else { 1 }).flatten();
    for routine in expected.into_iter().chain(search).chain(later) {
        assert!(survey.native_routines.contains(&routine), "{routine} is not among {:?}", survey.native_routines);
    }
    let [off, on] = assert_invisible(&story, case.seed, &case.first_commands(TURNS));
    assert!(on.fuel_used < off.fuel_used);
}

macro_rules! cases {
    ($($test:ident $name:literal $release:literal $dialect:ident,)*) => {$(
        #[test]
        fn $test() {
            check($name, $release, $dialect);
        }
    )*};
}

cases! {
    rover "rover" "5Z71" Inform5Z71,
    compound "compound" "6G60" Inform6G60,
    hoosegow "hoosegow" "6G60" Inform6G60,
    scroll_thief "scroll-thief" "6L02" Inform6L02,
    bear_creek "bear-creek" "6M62" Inform6L02,
    scriptorium "scriptorium" "6M62" Inform6L02,
    scriptorium_z "scriptorium-z" "6M62" Inform6L02,
    scriptorium_leak "scriptorium-leak" "6M62" Inform6L02,
    zork1_i7 "zork1-i7" "10.1" Inform10_1,
}

#[test]
fn a_patched_allocator_runs_as_written() {
    let Some(mut case) = Case::named("scriptorium") else { return };
    let routines = Story::new(case.file.clone()).runtime().survey().routines;
    let start = routines.iter().find(|routine| routine.0 == "FlexAllocate").unwrap().1 as usize;
    // It starts its search from 10000. Make that 10001.
    let at = start + case.file[start..].windows(2).position(|word| word == 10000u16.to_be_bytes()).unwrap();
    case.file[at + 1] += 1;
    let intrinsics = Story::new(case.file).runtime().survey().native_routines;
    assert!(!intrinsics.contains(&"FlexAllocate") && !intrinsics.contains(&"FlexResize"));
    assert!(intrinsics.contains(&"FlexFree") && intrinsics.contains(&"BlkValueWrite"));
}

#[test]
fn every_intrinsic_survives_damage() {
    for case in ["scriptorium", "scriptorium-z"].into_iter().filter_map(Case::named) {
        let story = Story::new(case.file.clone());
        assert_survives_damage(&story, &story.play(Intrinsics::On, case.seed, &case.first_commands(12)), 40);
    }
}
