//! Golden files that other interpreters and their scripts have made.

use super::{failed, folder_with, test, text};
use crate::support::assert_in_order;

const COMMANDS: [&str; 3] = ["take rod", "south", "north"];

fn wrapped(text: &str) -> String {
    let fill =
        |line: &str| Vec::from_iter(Vec::from_iter(line.split(' ')).chunks(6).map(|words| words.join(" "))).join("\n");
    text.lines().map(|line| fill(line) + "\n").collect()
}

#[test]
fn a_golden_file_may_leave_out_the_opening() {
    let scratch = folder_with(&["lamp.z5"]);
    let whole = scratch.throck(&["lamp.z5"], COMMANDS.join("\n")).ok();
    let cut = wrapped(&whole[whole.find("\n>").unwrap()..]);
    scratch.write("walk.txt", &cut);
    test(&scratch, &["."]).ok();
    scratch.write("walk.txt", cut.replace("newspaper", "cushion"));
    assert_in_order(&failed(test(&scratch, &["."])), &["after `>south`\n", "[-cushion.-]{+newspaper.+}"]);
    test(&scratch, &[".", "--bless"]).ok();
    assert!(text(&scratch, "walk.txt").starts_with("\n>take rod"));
    test(&scratch, &["."]).ok();
}

#[test]
fn a_golden_file_may_be_wrapped_and_have_the_status_line() {
    let scratch = folder_with(&["lamp.z5"]);
    let asking = String::from_iter(COMMANDS.map(|command| format!("/status\n{command}\n")));
    let played = scratch.throck(&["lamp.z5"], asking).ok();
    // Each turn's status line goes above its text, as dumb Frotz has it.
    let mut golden = String::new();
    let mut turns = played.split(">/status\n").peekable();
    let mut reply = turns.next().unwrap();
    while let Some((status, rest)) = turns.next().and_then(|turn| turn.split_once('\n')) {
        let (command, next) = rest.split_once('\n').unwrap();
        golden += &format!("{status}\n\n{}{}", wrapped(reply), if turns.peek().is_some() { command } else { ">" });
        (golden, reply) = (golden + "\n", next);
    }
    scratch.write("walk.gold", &golden);
    test(&scratch, &["walk.gold"]).ok();
    scratch.write("walk.gold", golden.replacen("Jetty", "Pier", 1));
    assert_in_order(&failed(test(&scratch, &["walk.gold"])), &["after `>south`", "[-Pier"]);
}
