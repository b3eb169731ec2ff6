//! Typing, paging, scrolling, resizing and rewinding.

use super::emulator::Terminal;
use super::*;
use crate::support::{Scratch, both, story};

#[test]
fn a_story_is_played_to_its_end_and_reflows_on_the_way() {
    for lamp in both("lamp") {
        let home = Scratch::new();
        let mut terminal = Terminal::sized(&home, &[&lamp, "--seed", "1"], 60, 17);
        terminal.shows("Kitchen").enter("take rod").enter("south").resize(60, 9).looks_like(
            "| Jetty                               Score: 0  Turns: 2     |
             | >south                                                     |
             | Jetty                                                      |
             | Fog lies on the water like a cat on a newspaper. Somewhere |
             | in it is the ferry, which you could listen for. The        |
             | kitchen is north.                                          |
             |                                                            |
             | >                                                          |
             |                                                    F1 help |",
        );
        terminal.press("fi").shows(">fi").resize(32, 9).looks_like(
            "| Jetty                          |
             | Fog lies on the water like a   |
             | cat on a newspaper. Somewhere  |
             | in it is the ferry, which you  |
             | could listen for. The kitchen  |
             | is north.                      |
             |                                |
             | >fi                            |
             |                        F1 help |",
        );
        assert_eq!(terminal.screen().cursor_position(), (7, 4));
        terminal.resize(80, 24).shows("Somewhere in it is the ferry").enter("sh");
        let walkthrough = std::fs::read_to_string(story("lamp.commands")).unwrap();
        walkthrough.lines().skip(4).for_each(|command| _ = terminal.enter(command));
        terminal.shows("*** You have won ***").enter("quit");
        assert_eq!(terminal.exits(0).text().trim(), "Goodbye.");
    }
}

#[test]
fn more_lets_no_line_pass_unread() {
    for stage in both("stage") {
        let home = Scratch::new();
        let terminal = Terminal::sized(&home, &[&stage], 40, 8);
        terminal.shows(">").enter("long").looks_like(
            "| On stage                          Left |
             | >long                                  |
             | Line 1.                                |
             | Line 2.                                |
             | Line 3.                                |
             | Line 4.                                |
             | Line 5.                                |
             |  MORE        Space goes on · End skips |",
        );
        for last in (10..=50).step_by(5) {
            terminal.press(" ").shows(&format!("Line {last}.\n  MORE")).shows(&format!("Line {}.", last - 5));
        }
        terminal.press("    width").enter("").shows(">width").shows("The screen is 40 wide.").hides("MORE");
    }
}

#[test]
fn the_scrollback_is_reached_by_key_and_wheel_and_searched() {
    let home = Scratch::new();
    let terminal = Terminal::sized(&home, &[&story("stage.ulx")], 40, 8);
    terminal.shows(">").enter("long").shows("MORE").press("\x1b[F").shows("Left\n Line 47.");
    terminal.press(PAGE_UP).shows("Left\n Line 42.").shows("SCROLLBACK");
    terminal.mouse(64, (3, 3)).shows("Left\n Line 39.").mouse(65, (3, 3)).shows("Left\n Line 42.");
    terminal.press("/LINE 1").shows("11 of 11").press(UP).press(UP).looks_like(
        "| On stage                          Left |
         | Line 14.                               |
         | Line 15.                               |
         | Line 16.                               |
         | Line 17.                               |
         | Line 18.                               |
         | Line 19.                               |
         |  FIND  LINE 1              9 of 11 ↑ ↓ |",
    );
    assert!(terminal.cell_at("Line 17").inverse());
    terminal.press("x").shows("not found").press(ESCAPE).hides("FIND").shows("Line 50.");
    terminal.press(CTRL_F).press("dust").shows("of dust").press(ESCAPE).shows("SCROLLBACK").press("w").shows(">w");
}

#[test]
fn a_line_is_edited_recalled_completed_and_pasted() {
    let home = Scratch::new();
    let terminal = Terminal::open(&home, &[&story("lamp.z5")]);
    terminal.shows(">").press("red note").press(&LEFT.repeat(6)).press("a").shows(">read note").press(ENTER);
    terminal.shows("herring").press("x Ad\t").shows(">x admiral\n").press("\x15x k\t").shows("keeper");
    terminal.press("\x15").press(UP).shows("herring.\"\n\n >read note\n").press(DOWN).shows("herring.\"\n\n >\n");
    terminal.press("x wic\t!").shows(">x wic!\n");
    terminal.press("\x15\x1b[200~take rod\r\nsouth\nfi\x1b[201~").shows("Taken.").shows("is north.\n\n >fi\n");
}

#[test]
fn long_input_wraps() {
    let home = Scratch::new();
    let terminal = Terminal::open(&home, &[&story("probe.z5")]);
    terminal.shows(">").press(&"a".repeat(100)).shows(&format!(" >{}\n {}\n", "a".repeat(77), "a".repeat(23)));
    assert_eq!(terminal.screen().cursor_position().1, 24);
}

#[test]
fn a_timer_runs_until_a_key_stops_it() {
    for lamp in both("lamp") {
        let home = Scratch::new();
        let terminal = Terminal::open(&home, &[&lamp]);
        terminal.shows(">").enter("listen").shows("1...\n 2...\n 3...\n Hoooom");
        terminal.press("listen\rx").shows("You breathe again.");
    }
}

#[test]
fn a_partial_line_is_shown_again_when_a_timer_prints() {
    for stage in both("stage") {
        let home = Scratch::new();
        home.write("hurry.txt", "hurry");
        let terminal = Terminal::sized(&home, &[&stage, "--commands", "hurry.txt"], 80, 900);
        let ticks = |screen: &vt100::Screen| screen.contents().matches("Tick").count();
        let before = ticks(&terminal.shows("Tick 1.").press("abc").shows("Quick>abc").screen());
        terminal.until("more ticks", |screen| ticks(screen) > before + 1);
        let text = terminal.text();
        assert_eq!(text.lines().rfind(|row| row.contains('>')), Some(" Quick>abc"), "{text}");
        terminal.enter("d").shows("You typed abcd.");
    }
}

#[test]
fn rewind_shows_each_turn_of_a_story_that_has_no_undo() {
    for stage in both("stage") {
        let home = Scratch::new();
        let terminal = Terminal::sized(&home, &[&stage], 60, 9);
        terminal.shows(">").enter("undo").enter("width").enter("styles").shows("Plain");
        terminal.press(CTRL_R).shows("turn 2 of 3, before “styles”").press(LEFT).looks_like(
            "| On stage                                              Left |
             | The stage is set, and there is nobody on it but you and a  |
             | quantity of dust that has been waiting for its cue.        |
             |                                                            |
             | >undo                                                      |
             | Pardon?                                                    |
             |                                                            |
             | >                                                          |
             |  REWIND  turn 1 of 3, before “width”         ← → Enter Esc |",
        );
        terminal.press(ESCAPE).shows("Plain").hides("REWIND");
    }
}

#[test]
fn rewind_and_undo_take_the_story_back() {
    for probe in both("probe") {
        let home = Scratch::new();
        let terminal = Terminal::open(&home, &[&probe]);
        terminal.shows(">").enter("/undo").shows("There is nothing to undo.");
        terminal.press(&"count\r".repeat(60)).shows("Count: 60.");
        terminal.press(CTRL_R).press(&LEFT.repeat(49)).press(ENTER).shows("Back at turn 10.");
        terminal.enter("count").shows("Count: 10.\n >count\n Count: 11.\n");
        terminal.enter("/undo").shows("Took back “count”.").hides("Count: 11.");
        terminal
            .enter("key")
            .press("k")
            .shows("Key: 107.")
            .press(F1)
            .press(DOWN)
            .press(ENTER)
            .shows("Took back “key”.");
        terminal.enter("count").shows("Count: 10.\n >count\n Count: 11.\n");
    }
}

#[test]
fn one_key_shows_the_commands() {
    let home = Scratch::new();
    let terminal = Terminal::sized(&home, &[&story("probe.ulx")], 40, 23);
    terminal.shows(">").press(F1).looks_like(
        "|╭─ Commands for every story ───────────╮|
         |│ Rewind               Ctrl-R, /rewind │|
         |│ Take back a turn               /undo │|
         |│ Play it again                  /redo │|
         |│ Mark this turn                 /mark │|
         |│ Go to a mark or branch     /branches │|
         |│ Write and read notes           /note │|
         |│ Save                           /save │|
         |│ Restore                     /restore │|
         |│ Write a transcript       /transcript │|
         |│ Search the text        Ctrl-F, /find │|
         |│ Change the colours            /theme │|
         |│ Show the map                F2, /map │|
         |│ Start again                 /restart │|
         |│ Quit                   Ctrl-C, /quit │|
         |│                                      │|
         |│ /go ROOM walks; /where THING finds.  │|
         |│ Tab finishes a verb or a seen word.  │|
         |│ Up and Down recall commands.         │|
         |│ PgUp and the wheel scroll back.      │|
         |│ For the story's own help, try HELP.  │|
         |╰──────────────────────────────────────╯|
         |          Enter chooses · Esc goes back |",
    );
    terminal.press(F1).shows("Ready.").enter("key").press("\x16").press(F1).shows("Key: -17.");
}
