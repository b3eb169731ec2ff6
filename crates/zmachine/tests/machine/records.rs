//! Records of commands, written and replayed.

use throck_glk::keycode;
use throck_glk::protocol::Input;

use crate::support::{Game, start};

/// Reads a line and a key by turns, and prints what it hears. Every second tick of the timer ends a read.
const LISTENER: &str = r#"split_window 2
    more: storeb text 1 0; aread text 0 5 tick -> g0; print "<"; loadb text 1 -> g1; add text 2 -> sp; print_table sp g1
    print ">"; call_vn report; read_char 1 5 tick -> g0; call_vn report; jump more
    .routine report 0; print_num g0; je g0 254 ?~done; loadw extension 1 -> sp; print "x"; print_num sp
    loadw extension 2 -> sp; print "y"; print_num sp; done: new_line; rtrue
    .routine tick 0; print "."; inc &g2; mod g2 2 -> sp; jz sp ?true; rfalse
    keys: .bytes 255 0; .header $2E keys; .header $10 $20; .ram; extension: .words 2 0 0; .rom; .header $36 extension"#;

fn recorder() -> Game {
    let mut game = start(5, &format!("output_stream 4; {LISTENER}"));
    game.file("walk");
    game
}

/// The game that has replayed `record`, and what it printed.
fn replay(record: &[u8]) -> (Game, String) {
    let mut game = start(5, &format!("input_stream 1; {LISTENER}"));
    let mut named = recorder();
    named.line("");
    game.files.insert(named.files.names().remove(0), record.to_vec());
    let text = game.file("walk");
    (game, text)
}

#[test]
fn a_record_has_a_line_for_each_key_tick_and_click() {
    let mut game = recorder();
    let mut played = [game.line("Äh [1]"), game.key(keycode::UP), game.line(""), game.key(keycode::RETURN)].concat();
    game.display.accept(Input::Partial { window: game.request().id, text: "lo".into() }).unwrap();
    played += &game.send(Input::Timer);
    played +=
        &game.send(Input::Line { window: game.request().id, text: "look".into(), terminator: Some(keycode::FUNC2) });
    played += &[game.send(Input::Timer), game.line("north"), game.key('Y'), game.line("x")].concat();
    let window = game.update.input.iter().find(|request| request.mouse).unwrap().id;
    played += &game.send(Input::Mouse { window, x: 9, y: 1 });

    let record = "[158]h [91]1]\n[129]\n\n\nlo[0]\nlook[134]\n[0]\nnorth\nY\nx\n[254][10][2]\n";
    assert_eq!(String::from_utf8(game.only_file()).unwrap(), record);
    assert!(played.ends_with(".look<look>134\n.0\nnorth\n<north>13\n89\nx\n<x>13\n254x10y2\n"), "{played}");
    for record in [record.to_owned(), record.replace('\n', "\r\n")] {
        let (mut game, replayed) = replay(record.as_bytes());
        assert_eq!(replayed, played);
        assert_eq!(game.line("c"), "c\n<c>13\n", "the keyboard takes over");
    }
}

#[test]
fn hot_keys_of_frotz_are_passed_over_and_other_brackets_are_text() {
    assert_eq!(replay(b"ab[1002]\n[a] [70000]\n[1001]\n[32]").1, "[a] [70000]\n<[a] [70000]>13\n32\n");
}

#[test]
fn a_record_whose_keys_have_no_lines_of_their_own_still_replays() {
    assert_eq!(replay("Äh\n\u{81}b\nyc\n\n".as_bytes()).1, "Äh\n<äh>13\n129\nb\n<b>13\n121\nc\n<c>13\n13\n");
}

#[test]
fn a_line_too_long_for_any_buffer_is_still_one_line() {
    assert!(replay(format!("{}\nk\n", "a".repeat(5000)).as_bytes()).1.ends_with("a>13\n107\n"));
}
