//! Lines, keys, timers, terminating characters and the mouse.

use throck_glk::protocol::{Input, Keyboard};
use throck_glk::{Stop, keycode};
use throck_zmachine::FaultKind;

use crate::support::{Game, Setup, start};

fn offered(game: &Game) -> (u32, &str) {
    let Some(Keyboard::Line { max_len, initial, .. }) = &game.request().keyboard else { panic!("no line is wanted") };
    (*max_len, initial)
}

fn type_part(game: &mut Game, text: &str) {
    game.display.accept(Input::Partial { window: game.request().id, text: text.into() }).unwrap();
}

#[test]
fn a_line_is_stored_in_lower_case_as_each_version_wants_it() {
    let mut game = start(3, "store &g0 text; storeb text 0 4; sread text parse; quit");
    assert_eq!(offered(&game), (3, ""));
    game.line("AbЖd");
    assert_eq!(game.bytes(game.global(0), 6), b"\x04ab?\0\0");
    let mut game = start(5, "store &g0 text; push 9; push 0; push text; aread sp sp -> g1; pull &g2; quit");
    assert_eq!(game.line("Ab"), "Ab\n");
    assert_eq!((game.bytes(game.global(0), 4), game.global(1), game.global(2)), (&b"\x28\x02ab"[..], 13, 9));
}

#[test]
fn keys_arrive_as_zscii() {
    let source = "more: read_char 1 -> sp; print_num sp; jump more";
    let mut game = start(5, source);
    let keys = [65, 0xE9, 0x416, keycode::RETURN, keycode::DELETE, keycode::ESCAPE, keycode::RIGHT, keycode::FUNC12];
    assert_eq!(keys.map(|key| game.key(key)), ["65", "170", "63", "13", "8", "27", "132", "144"]);
    let mut game = start(4, source);
    assert_eq!([game.key(keycode::UP), game.key('a')], ["", "97"]);
}

#[test]
fn preloaded_text_is_offered_for_editing_and_shown_once() {
    let source = r#"print "? go"; storew text 1 $676F; storeb text 1 2; aread text 0 -> sp; quit"#;
    for (version, support) in [(5, &["colors"][..]), (5, &[]), (6, &[])] {
        let game = Setup::supporting(support).start(version, source);
        assert_eq!((game.text().as_str(), offered(&game)), ("? ", (40, "go")));
    }
}

#[test]
fn typographic_marks_that_the_story_lacks_become_plain() {
    let heard = |max_len: u8, line: &str| {
        let mut game = start(5, &format!("store &g0 text; storeb text 0 {max_len}; aread text 0 -> sp; quit"));
        game.line(line);
        game.bytes(game.global(0) + 2, game.bytes(game.global(0) + 1, 1)[0].into()).to_vec()
    };
    assert_eq!(heard(40, "“Don’t”\u{A0}ﬁx—ＩＴ…\u{200B}Ж"), b"\"don't\" fix-it...?");
    assert_eq!(heard(40, "«cafe\u{301}»"), b"\xA3caf\xAA\xA2");
    assert_eq!(heard(3, "ab…"), b"ab.");
    let mut game = start(5, "more: read_char 1 -> sp; print_char sp; jump more");
    assert_eq!([game.key('’'), game.key('–'), game.key('…')], ["'", "-", "?"]);
}

#[test]
fn a_count_of_preloaded_characters_is_clamped_to_the_buffer() {
    let source = "aread buffer 0 1 tick -> sp; quit; .routine tick 0; rtrue; .ram; buffer: .bytes 5 157 97 98 99 100 101 102; .rom";
    assert_eq!(offered(&start(5, source)), (5, "abcde"));
    assert_eq!(Setup::strict().start(5, source).outcome.unwrap_err().kind, FaultKind::OverfullBuffer(157));
}

#[test]
fn a_timer_routine_prints_and_the_partial_line_comes_back() {
    let source =
        r#"aread text 0 15 tick -> sp; print_num sp; quit; .routine tick 0; print "tick"; set_window 1; rfalse"#;
    let mut game = start(5, source);
    assert_eq!(game.update.timer, Some(Some(1500)));
    type_part(&mut game, "abc");
    assert_eq!(game.send(Input::Timer), "tick");
    assert_eq!(offered(&game), (40, "abc"));
    assert_eq!(game.line("abcd"), "abcd\n13");
}

#[test]
fn a_timer_routine_that_returns_true_ends_the_read() {
    let mut game = start(
        5,
        "store &g0 text; push 7; push text; aread sp 0 1 stop -> sp; print_num sp; read_char 1 1 stop -> sp; print_num sp
        print_num sp; read_char 1 -> sp; .routine stop 0; push 5; rtrue",
    );
    type_part(&mut game, "abc");
    assert_eq!(game.send(Input::Timer), "abc0");
    assert_eq!(game.bytes(game.global(0), 2), [40, 0]);
    assert_eq!(game.send(Input::Timer), "07");
    assert_eq!(game.update.timer, Some(None));
}

#[test]
fn reads_nest() {
    let source = "aread text 0 10 ask -> sp; loadb text 1 -> sp; print_num sp; quit
        .routine ask 0; storeb inner 1 0; aread inner 0 20 stop -> sp; print_num sp; rfalse
        .routine stop 0; rtrue; .ram; inner: .bytes 9; .space 11; .rom";
    let mut game = start(5, source);
    type_part(&mut game, "outer");
    game.send(Input::Timer);
    assert_eq!((offered(&game), game.update.timer), ((9, ""), Some(Some(2000))));
    assert_eq!(game.line("in"), "in\n13");
    assert_eq!((offered(&game), game.update.timer), ((40, "outer"), Some(Some(1000))));
    assert_eq!([game.send(Input::Timer), game.send(Input::Timer)], ["", "0"]);
    assert_eq!(game.line("outer"), "outer\n5");
}

#[test]
fn leaving_a_timer_routine_by_any_means_drops_the_interrupt() {
    for leave in ["restart", "restore_undo -> sp", "throw 0 g0"] {
        let source = format!(
            "more: save_undo -> g1; save_undo -> sp; print_num sp; call_vn wait; jump more
            .routine wait 0; catch -> g0; read_char 1 1 leave -> sp; quit
            .routine leave 0; save_undo -> g2; jz g2 ?refused; quit; refused: {leave}"
        );
        let mut game = start(5, &source);
        game.send(Input::Timer);
        // The routine was refused its save. If its state lingered, main would be refused too.
        assert_eq!(game.outcome, Ok(Stop::WantsEvent), "{leave}");
        assert!(!game.text().contains('0') && !game.text().is_empty(), "{leave}");
        assert_eq!(game.machine.backtrace().len(), 3, "{leave}");
    }
}

#[test]
fn terminating_characters_end_a_line_without_a_new_one() {
    let source = |keys| format!("aread text 0 -> sp; print_num sp; quit; keys: .bytes {keys} 0; .header $2E keys");
    let terminators = |game: &Game| match &game.request().keyboard {
        Some(Keyboard::Line { terminators, .. }) => terminators.clone(),
        _ => Vec::new(),
    };
    let mut game = start(5, &source("134 65"));
    assert_eq!(terminators(&game), [keycode::FUNC2]);
    let line = Input::Line { window: game.request().id, text: "x".into(), terminator: Some(keycode::FUNC2) };
    assert_eq!(game.send(line), "x134");
    assert!(terminators(&start(5, &source("255"))).contains(&keycode::FUNC12));
}

#[test]
fn a_click_ends_input_and_is_recorded_in_the_header_extension() {
    let source = "split_window 5; store &g0 extension; read_char 1 -> sp; print_num sp; aread text 0 -> sp; print_num sp; quit
        keys: .bytes 254 0; .header $2E keys; .header $10 $20; .ram; extension: .words 2 0 0; .rom; .header $36 extension";
    let mut game = start(5, source);
    let window = game.update.input.iter().find(|request| request.mouse).unwrap().id;
    assert_eq!(game.send(Input::Mouse { window, x: 7, y: 2 }), "254");
    assert_eq!(game.bytes(game.global(0) + 2, 4), [0, 8, 0, 3]);
    type_part(&mut game, "go");
    assert_eq!(game.send(Input::Mouse { window, x: 0, y: 0 }), "go254");
}
