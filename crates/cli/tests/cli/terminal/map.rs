//! The map on the full screen, in `story-tests/estate.inf`.

use super::emulator::{Terminal, text_of};
use super::{CTRL_R, ENTER, ESCAPE, LEFT, UP};
use crate::support::{Scratch, assert_in_order, both, story};

const F2: &str = "\x1bOQ";
const F3: &str = "\x1bOR";

/// A wide terminal with the map beside the story.
fn open(home: &Scratch, story: &str) -> Terminal {
    let terminal = Terminal::sized(home, &[story], 140, 40);
    terminal.shows("F2 map").press(F2).shows("1 room");
    terminal
}

fn play<'a>(terminal: &'a Terminal, commands: &str) -> &'a Terminal {
    commands.split(", ").fold(terminal, Terminal::enter)
}

/// What is to the right of the rule.
fn pane(terminal: &Terminal) -> String {
    let rows = terminal.text();
    rows.lines().filter_map(|row| Some(row.split_once('│')?.1.to_owned() + "\n")).collect()
}

fn is_in(terminal: &Terminal, room: &str) {
    terminal.until(room, |screen| text_of(screen).trim_start().starts_with(room));
}

#[test]
fn rooms_are_drawn_where_the_compass_says() {
    for story in both("estate") {
        let home = Scratch::new();
        let terminal = open(&home, &story);
        play(&terminal, "n, take lamp, n, u, d, e, drop lamp, se, s, n").shows("cannot go").shows("▼");
        let rows = [
            "Apple Loft",
            "?│Great Hall ├──→┤  Morning  │\n",
            " │           │   │   Room    │\n",
            " ╰─────┬─────╯   ╰─•─────────╯\n",
            "       ↑                       ↘\n",
            " ╭─────┴─────╮                   ╭───────────╮\n",
            " │   Porch   │                   │  Terrace  │?\n",
            "       ↑                               ▼\n",
            " ╭─────┴─────╮                   ┏━━━━━┷━━━━━┓\n",
            " │  Gravel   │?                 ?┃Sunken Lawn┃\n",
            "Sunken Lawn. Not tried: south, west.",
        ];
        assert_in_order(&pane(&terminal), &rows);
    }
}

#[test]
fn a_new_room_leaves_the_others_in_place() {
    let home = Scratch::new();
    let terminal = open(&home, &story("estate.z5"));
    let boxes = || {
        pane(&terminal)
            .lines()
            .enumerate()
            .filter_map(|(row, text)| Some((row, text[..text.find("Porch   ")?].chars().count())))
            .next()
    };
    play(&terminal, "n, n").shows("3 rooms");
    let before = boxes().unwrap();
    play(&terminal, "w, e, e").shows("5 rooms");
    assert_eq!(boxes(), Some(before));
}

#[test]
fn the_map_follows_undo_and_rewind_and_comes_back_with_the_game() {
    let home = Scratch::new();
    let mut terminal = open(&home, &story("estate.ulx"));
    play(&terminal, "n, n, w").shows("4 rooms").enter("/undo").shows("3 rooms");
    assert!(!pane(&terminal).contains("Library"));
    terminal.enter("/redo").shows("4 rooms").press(CTRL_R).press(LEFT).shows("2 rooms").press(ESCAPE).shows("4 rooms");
    terminal.quit();
    let terminal = Terminal::sized(&home, &[&story("estate.ulx")], 140, 40);
    terminal.shows("Resume").press(ENTER).shows("4 rooms").enter("/go drive");
    is_in(&terminal, "Gravel Drive");
}

#[test]
fn nothing_unseen_is_given_away() {
    let home = Scratch::new();
    let terminal = open(&home, &story("estate.z5"));
    play(&terminal, "n, n, w, w, take key, /where key").shows("You have seen nothing called “key”.");
    play(&terminal, "search, e, /where key").shows("Silver key: last seen at Study.");
    play(&terminal, "e, n, d, /go wine cellar").shows("No room that you have been in is called “wine cellar”.");
    assert!(pane(&terminal).contains("Darkness") && !pane(&terminal).contains("Wine"));
}

#[test]
fn a_walk_stops_at_a_surprise() {
    let home = Scratch::new();
    let terminal = open(&home, &story("estate.ulx"));
    play(&terminal, "n, n, e, se, e, w, whistle, /go porch")
        .shows("Stopped on the way to Porch: there is something new");
    is_in(&terminal, "Great Hall");
    terminal.enter("/go maze").shows("Stopped on the way to Yew Maze: “east” did not lead to Yew Maze.");
    is_in(&terminal, "Terrace");
}

#[test]
fn a_narrow_terminal_shows_the_map_alone_and_a_room_can_be_chosen() {
    let home = Scratch::new();
    let terminal = Terminal::open(&home, &[&story("estate.z5")]);
    play(terminal.shows(">"), "n, n, w, e, s, s, /map").shows(" MAP ").hides("Weeds");
    terminal.press(UP).press(UP).press(LEFT).shows("Library. Ways: east to Great Hall. Not tried: west.");
    terminal.press("-").hides("╭").press("+").shows("╭").press(ENTER).hides(" MAP ");
    is_in(&terminal, "Library");
    terminal.press(F3).shows(" MAP ").mouse(0, terminal.find("Porch")).shows("Porch. Ways: north to Great Hall");
    terminal.resize(9, 3).resize(80, 24).press(ESCAPE).hides(" MAP ");
}

#[test]
fn a_maze_has_a_level_of_its_own() {
    let home = Scratch::new();
    let terminal = open(&home, &story("estate.z5"));
    play(&terminal, "n, n, e, se, e, e, n, e, s").shows("level 2 of 2 · 3 rooms").shows("↺");
    terminal.press(F3).press("\t").shows("level 1 of 2 · 5 rooms");
}

#[test]
fn the_map_is_written_as_a_picture() {
    let home = Scratch::new();
    let terminal = Terminal::open(&home, &[&story("estate.z5")]);
    play(terminal.shows(">"), "n, /map grounds").shows("The map is in grounds.svg.");
    let svg = std::fs::read_to_string(home.path("grounds.svg")).unwrap();
    assert!(svg.starts_with("<svg") && svg.contains(">Porch</text>"));
}
