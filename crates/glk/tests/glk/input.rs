use serde_json::json;
use throck_glk::protocol::Input;

use super::*;

#[test]
fn a_line_is_cut_narrowed_and_echoed() {
    let (mut display, window) = story_window(&[]);
    display.request_line_event(window, 3, &codes("g"), false);
    let request = json!([{"id": window, "gen": 2, "type": "line", "maxlen": 3, "initial": "g"}]);
    assert_eq!(update_json(&mut display)["input"], request);
    assert_eq!(update_json(&mut display)["input"], request);
    send(&mut display, json!({"type": "line", "gen": 3, "window": window, "value": "éЖxyz"})).unwrap();
    assert_eq!(display.select(), Some(Event::Line { window, text: codes("é?x"), terminator: 0 }));
    assert_eq!(
        update_json(&mut display)["content"][0]["text"],
        json!([{"append": true, "content": [{"style": "input", "text": "é?x"}]}, {}])
    );
}

#[test]
fn cancelling_gives_the_partial_line() {
    let (mut display, window) = story_window(&["timer"]);
    display.set_echo_line_event(window, false);
    display.request_line_event(window, 80, &[], true);
    send(&mut display, json!({"type": "timer", "gen": 1, "partial": {window.0.to_string(): "get la"}})).unwrap();
    assert_eq!(display.select(), Some(Event::Timer));
    assert_eq!(display.cancel_line_event(window), Some(codes("get la")));
    assert_eq!((display.cancel_line_event(window), display.update().content), (None, vec![]));
}

#[test]
fn a_line_entered_behind_another_event_is_not_lost_by_a_cancel() {
    let (mut display, window) = story_window(&["timer"]);
    display.request_line_event(window, 80, &[], true);
    display.accept(Input::Timer).unwrap();
    display.accept(Input::Line { window, text: "n".into(), terminator: None }).unwrap();
    assert_eq!(display.select(), Some(Event::Timer));
    assert_eq!((display.cancel_line_event(window), display.select()), (Some(codes("n")), None));
}

#[test]
fn a_line_in_a_grid_fits_its_row() {
    let (mut display, story) = story_window(&[]);
    let grid = split_above(&mut display, story, 2, wintype::TEXT_GRID);
    display.window_move_cursor(grid, 17, 0);
    display.request_line_event(grid, 80, &[], true);
    let request = json!([{"id": grid, "gen": 2, "type": "line", "maxlen": 3, "xpos": 17, "ypos": 0}]);
    assert_eq!(update_json(&mut display)["input"], request);
    send(&mut display, json!({"type": "line", "gen": 2, "window": grid, "value": "abcd"})).unwrap();
    assert_eq!(display.grids()[0].1, [format!("{:>20}", "abc"), " ".repeat(20)]);
}

#[test]
fn only_requested_terminators_are_reported() {
    for (name, terminator) in [("func2", keycode::FUNC2), ("func3", 0)] {
        let (mut display, window) = story_window(&["terminators"]);
        display.set_terminators_line_event(window, &[keycode::FUNC2, keycode::RETURN, 'x'.into()]);
        display.request_line_event(window, 9, &[], true);
        assert_eq!(update_json(&mut display)["input"][0]["terminators"], json!(["func2"]));
        send(&mut display, json!({"type": "line", "gen": 2, "window": window, "value": "", "terminator": name}))
            .unwrap();
        assert_eq!(display.select(), Some(Event::Line { window, text: vec![], terminator }));
    }
}

#[test]
fn keys_are_narrowed_unless_they_are_special() {
    for (value, unicode, key) in [("Ж", true, 0x416), ("Ж", false, '?'.into()), ("left", false, keycode::LEFT)] {
        let (mut display, window) = story_window(&[]);
        display.request_char_event(window, unicode);
        send(&mut display, json!({"type": "char", "gen": 1, "window": window, "value": value})).unwrap();
        assert_eq!((display.select(), display.requests()), (Some(Event::Char { window, key }), vec![]));
    }
}

#[test]
fn links_and_clicks_are_requested_one_at_a_time() {
    let (mut display, story) = story_window(&["hyperlinks"]);
    let window = split_above(&mut display, story, 2, wintype::TEXT_GRID);
    display.request_hyperlink_event(window);
    display.request_mouse_event(window);
    for (event, expected) in [
        (json!({"type": "hyperlink", "gen": 1, "window": window, "value": 5}), Event::Hyperlink { window, link: 5 }),
        (json!({"type": "mouse", "gen": 1, "window": window, "x": 3, "y": 1}), Event::Mouse { window, x: 3, y: 1 }),
    ] {
        send(&mut display, event.clone()).unwrap();
        assert_eq!(display.select(), Some(expected));
        assert!(matches!(send(&mut display, event), Err(InputError::NotRequested { .. })));
    }
}

#[test]
fn asking_for_clicks_where_there_are_none_is_legal() {
    let (mut display, story) = story_window(&[]);
    let blank = display.window_open(Some(story), winmethod::ABOVE | winmethod::PROPORTIONAL, 10, wintype::BLANK, 0);
    for window in [story, blank.unwrap(), display.window_get_root().unwrap()] {
        display.request_mouse_event(window);
        display.request_hyperlink_event(window);
        assert_eq!((display.take_misuse(), display.requests()), (None, vec![]));
    }
}

#[test]
fn typographic_marks_become_plain_for_a_story_that_reads_latin_1() {
    for (unicode, heard, key) in [(false, "\"it's\" - «é»...", '\''), (true, "“it’s” — «e\u{301}»…", '’')]
    {
        let (mut display, window) = story_window(&[]);
        display.request_line_event(window, 80, &[], unicode);
        display.accept(Input::Line { window, text: "“it’s” — «e\u{301}»…".into(), terminator: None }).unwrap();
        assert_eq!(display.select(), Some(Event::Line { window, text: codes(heard), terminator: 0 }));
        display.request_char_event(window, unicode);
        display.accept(Input::Char { window, key: '’'.into() }).unwrap();
        assert_eq!(display.select(), Some(Event::Char { window, key: key.into() }));
    }
}

#[test]
fn refused_input_changes_nothing() {
    let (mut display, window) = story_window(&[]);
    display.request_line_event(window, 9, &[], true);
    let before = display.snapshot();
    assert!(display.accept(Input::Char { window, key: 32 }).is_err());
    assert!(display.accept(Input::Line { window: WindowId(99), text: "x".into(), terminator: None }).is_err());
    assert_eq!(display.accept(Input::FileName(None)), Err(InputError::NoFilePrompt));
    assert_eq!(display.snapshot(), before);
}

#[test]
fn printing_during_line_input_is_dropped() {
    let (mut display, window) = story_window(&[]);
    display.request_line_event(window, 9, &[], true);
    display.put_str("lost");
    assert_eq!((misuse_kind(&mut display), display.update().content), (Some(MisuseKind::LineInputPending), vec![]));
    assert!(!display.request_line_event(window, 9, &[], true));
}

#[test]
fn the_timer_needs_no_window_and_is_sent_when_it_changes() {
    let mut display = display_with(MemoryHost::new(), &["timer"]);
    for (interval, sent) in [(0, None), (100, Some(json!(100))), (100, None), (0, Some(Value::Null))] {
        display.request_timer_events(interval);
        assert_eq!(update_json(&mut display).get("timer"), sent.as_ref());
    }
    assert_eq!(display.take_misuse(), None);
}

#[test]
fn polling_follows_the_hosts_clock() {
    let at = |seconds| MemoryHost::new().with_time(Time { seconds, microseconds: 0 });
    let mut display = display_with(at(10), &["timer"]);
    display.request_timer_events(1000);
    assert_eq!(display.select_poll(), None);
    display.replace_host(Box::new(at(11)));
    assert_eq!((display.select_poll(), display.select_poll()), (Some(Event::Timer), None));
}

#[test]
fn malformed_events_say_what_is_wrong() {
    for (event, message) in [
        (json!({"type": "line", "gen": 1, "value": "x"}), "a line event needs a window"),
        (json!({"type": "char", "gen": 1, "window": 1, "value": 3}), "a char event needs a string as its value"),
        (json!({"type": "timer"}), "missing field `gen`"),
        (json!({"type": "init", "gen": 0, "metrics": {"width": 1}}), "missing field `height`"),
        (
            json!({"type": "init", "gen": 0, "metrics": {"width": 1, "height": 1, "charwidth": 0}}),
            "the size of a character must be positive",
        ),
    ] {
        assert_eq!(serde_json::from_value::<ClientEvent>(event).unwrap_err().to_string(), message);
    }
}

#[test]
fn a_story_that_reads_no_events_is_sent_only_so_many() {
    let (mut display, window) = story_window(&[]);
    let mut type_line = || {
        display.request_line_event(window, 80, &[], true);
        display.accept(Input::Line { window, text: "n".into(), terminator: None })
    };
    (0..1024).for_each(|_| type_line().unwrap());
    assert!(matches!(type_line(), Err(InputError::QueueFull)));
}
