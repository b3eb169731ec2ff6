//! A C program that calls the system's `fork` in the middle of a game.

use std::env::consts::DLL_SUFFIX;
use std::fs;

use throck::{Options, Session, Story};

use crate::library;
use crate::support::{SEED, compile, in_repository, output_of};

const OPENING: &str = "look\ninventory\nlook\n";

/// The replies to `commands` after the opening, each on one line, from a process that does not fork.
fn replies(story: &str, commands: &str) -> Vec<String> {
    let mut options = Options::default();
    options.seed = SEED.parse().ok();
    let mut session = Session::new(&Story::open(story).unwrap(), options).unwrap();
    session.advance().unwrap();
    let all = OPENING.lines().chain(commands.lines()).map(|command| session.command(command).unwrap().text);
    all.map(|text| text.replace('\n', " ")).collect::<Vec<_>>().split_off(OPENING.lines().count())
}

#[test]
fn parent_and_children_all_play_on() {
    let (include, source) = (in_repository("crates/capi/include"), in_repository("crates/capi/tests/c_api/forks.c"));
    let program = compile("forks", &["-I", &include, &source, &library(DLL_SUFFIX)]);
    let winning = fs::read_to_string(in_repository("story-tests/lamp.commands")).unwrap();
    let wandering = "examine me\nscore\nxyzzy\nnorth\nsouth\ntake all\ndrop all\n".repeat(3);
    let lists = [&*wandering, &"fish\nwait\neast\nwest\nfish\nscore\n".repeat(3), &winning];
    for story in ["lamp.ulx", "lamp.z5"].map(|name| in_repository(&format!("story-tests/{name}"))) {
        let output = output_of(&[&[&*program, &story, OPENING][..], &lists].concat(), "");
        for (number, commands) in lists.into_iter().enumerate() {
            let prefix = format!("{number} ");
            let own: Vec<_> = output.lines().filter_map(|line| line.strip_prefix(&prefix)).collect();
            assert_eq!(own, replies(&story, commands), "list {number} of {story}");
        }
    }
}
