//! Choosing among stories.

use std::fs;

use super::emulator::Terminal;
use super::*;
use crate::support::{Scratch, assert_in_order, story};

const RECORD: &str = "<ifindex><story><bibliographic><title>Salt &#x9b;2J&amp; Tar</title><author>Ann Other</author>\
    <firstpublished>2021-03-04</firstpublished><description>A voyage.<br/>With gulls.</description>\
    </bibliographic></story></ifindex>";

/// A Blorb with a record and a red cover, a bare story with a banner, one with neither, and one that passes for Zork.
fn shelved() -> Scratch {
    let home = Scratch::new();
    fs::create_dir_all(home.path("games/old")).unwrap();
    let (code, cover) = (fs::read(story("lamp.ulx")).unwrap(), super::media::red_square());
    let resources = [(b"Exec", 0, b"GLUL", &code[..]), (b"Pict", 1, b"PNG ", &cover)];
    let about = [(b"IFmd", RECORD.as_bytes()), (b"Fspc", &[0, 0, 0, 1])];
    home.write("games/salt.gblorb", throck_formats::blorb::write(&resources, &about));
    home.write("games/copy-of-salt.ulx", code);
    home.write("games/desk.z5", fs::read(story("desk.z5")).unwrap());
    home.write("games/probe.ulx", fs::read(story("probe.ulx")).unwrap());
    let mut zork = fs::read(story("probe.z5")).unwrap();
    zork[2..4].copy_from_slice(&[0, 52]);
    zork[0x12..0x18].copy_from_slice(b"871125");
    home.write("games/old/Z1.DAT", zork);
    home.write("games/broken.z5", "not a story");
    home
}

#[test]
fn a_folder_is_listed_filtered_and_played_from() {
    let home = shelved();
    let mut terminal = Terminal::sized(&home, &["games"], 80, 14);
    terminal.shows("4 stories").press(DOWN).press(DOWN).press(DOWN).looks_like(
        "| Library  Type to filter                                              4 stories |
         |                                                                                |
         | The Front Desk  the throck project          │ Zork I: The Great Underground    |
         | probe                                       │ Empire                           |
         | Salt 2J& Tar  Ann Other                     │ by Marc Blank and Dave Lebling,  |
         | Zork I: The Great Underground Empire        │ 1980                             |
         |                                             │                                  |
         |                                             │ Not played yet.                  |
         |                                             │                                  |
         |                                             │ Below a white house lie the      |
         |                                             │ ruins of an empire, its          |
         |                                             │ treasures, a troll and a thief.  |
         |                                             │ Z1.DAT                           |
         |                                          Enter plays · Esc leaves · ↑ ↓ choose |",
    );
    terminal.press("gulls").shows("No story has those words.").press(ENTER).press(ESCAPE).shows("4 stories");
    terminal.resize(80, 24).press("OTHER sa").shows("1 of 4").shows("by Ann Other, 2021").shows("With gulls.");
    terminal.until("the cover", |screen| screen.cell(3, 50).unwrap().bgcolor() == vt100::Color::Idx(196));
    terminal.press(ENTER).shows("Space begins").press(" ").shows(">").enter("south").shows("Fog lies");
    terminal.quit();

    let terminal = Terminal::sized(&home, &["games"], 50, 20);
    terminal.shows("4 stories").shows("At turn 1, Jetty").shows("Enter resumes");
    assert_in_order(&terminal.text(), &["Salt", "turn 1", "The Front Desk"]);
    terminal.mouse(0, terminal.find("Salt")).shows("Resumed at turn 1.");
}

#[test]
fn with_no_story_the_played_the_nearby_and_the_shelved_are_listed_or_else_how_to_start() {
    let home = shelved();
    Terminal::open(&home, &[]).exits(0).shows("throck story.gblorb");
    super::autosaves::count_to(&home, &story("probe.z5"), 2);
    home.write("stage.z5", fs::read(story("stage.z5")).unwrap());
    let mut terminal = Terminal::open(&home, &[]);
    terminal.shows("2 stories").shows("stage").shows("At turn 2.").press(ESCAPE);
    terminal.exits(0);

    fs::create_dir_all(home.path(".config/throck")).unwrap();
    home.write(".config/throck/settings.toml", "library = [\"~/games\"]");
    let terminal = Terminal::open(&home, &[]);
    terminal.shows("6 stories").press(ENTER).shows("Resumed at turn 2.").enter("count").shows("Count: 3.");
}

#[test]
fn a_story_that_has_changed_is_looked_at_again() {
    let home = shelved();
    let list = || home.throck(&["games"], "").ok();
    assert_in_order(
        &list(),
        &["desk.z5: The Front Desk, by the throck project. Not played yet.\n", "probe.ulx: probe."],
    );
    home.write("games/probe.iFiction", RECORD.replace("Salt", "Pepper"));
    home.write("games/desk.z5", fs::read(story("stage.z5")).unwrap());
    assert_in_order(&list(), &["desk.z5: desk.", "probe.ulx: Pepper"]);
    home.write(".cache/throck/catalog", "throck catalog 1\n\x7f\x7f");
    assert_eq!(list().lines().count(), 4);
    fs::create_dir(home.path("empty")).unwrap();
    home.throck(&["empty"], "").fails(2, "no Z-machine or Glulx story");
}

#[test]
fn a_screen_reader_chooses_by_number() {
    let home = shelved();
    let terminal = Terminal::open(&home, &["games", "--plain"]);
    terminal.shows("3. Salt 2J& Tar, by Ann Other, 2021. Not played yet.").enter("tar");
    terminal.shows("1. Salt").shows("With gulls.").enter("1").shows("Kitchen");
    assert!(!terminal.stream().contains(['\x1b', '\u{9b}']));
}
