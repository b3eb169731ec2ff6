use serde_json::json;
use throck_glk::limits::{MAX_OUTPUT_PER_UPDATE, MAX_WINDOWS, SCROLLBACK_BYTES};
use throck_glk::protocol::{Input, Style};

use super::*;

#[test]
fn a_status_line_is_laid_out_with_margins_and_spacing() {
    let (mut display, story) = story_window(&[]);
    let metrics = json!({"width": 800, "height": 480, "charwidth": 10, "charheight": 12, "margin": 6, "spacing": 4});
    send(&mut display, json!({"type": "arrange", "gen": 1, "metrics": metrics})).unwrap();
    let status = split_above(&mut display, story, 1, wintype::TEXT_GRID);
    assert_eq!(display.window_get_size(story), (78, 37));
    assert_eq!(
        update_json(&mut display)["windows"],
        json!([
            {"id": status, "type": "grid", "rock": 0, "gridwidth": 78, "gridheight": 1,
             "left": 4, "top": 4, "width": 792, "height": 18},
            {"id": story, "type": "buffer", "rock": 201, "left": 4, "top": 26, "width": 792, "height": 450},
        ])
    );
    assert_eq!(update_json(&mut display), json!({"gen": 3, "input": []}));
}

#[test]
fn buffer_text_goes_out_as_paragraphs_of_spans() {
    let (mut display, story) = story_window(&["hyperlinks"]);
    display.put_str("a");
    display.set_style(style::EMPHASIZED);
    display.set_hyperlink(None, 7);
    display.put(Text::Latin1(b"\xe9\n\n"));
    display.put(Text::Unicode(&[0x416, 0xD800]));
    let linked = |text| json!({"style": "emphasized", "hyperlink": 7, "text": text});
    assert_eq!(
        update_json(&mut display)["content"],
        json!([{"id": story, "text": [
            {"append": true, "content": [{"style": "normal", "text": "a"}, linked("é")]},
            {},
            {"content": [linked("Ж\u{fffd}")]},
        ]}])
    );
}

#[test]
fn text_erased_before_it_was_sent_is_kept_apart() {
    let (mut display, story) = story_window(&[]);
    display.put_str("unread");
    display.window_clear(story);
    display.put_str("new");
    let update = display.update();
    assert_eq!((text_of(&update.erased), text_of(&update.content)), ("unread".into(), "new".into()));
    assert!(matches!(update.content[0], Content::Buffer { clear: true, .. }));
}

#[test]
fn a_grid_wraps_clips_and_sends_only_changed_rows() {
    let (mut display, story) = story_window(&[]);
    let grid = split_above(&mut display, story, 3, wintype::TEXT_GRID);
    display.update();
    display.set_window(Some(grid));
    display.window_move_cursor(grid, 18, 1);
    display.put_str("abcd\nlost");
    assert_eq!(display.grids()[0].1[1..], [format!("{:>20}", "ab"), format!("{:20}", "cd")]);
    let Content::Grid { lines, .. } = &display.update().content[0] else { panic!("the grid has changed") };
    assert_eq!(lines.iter().map(|line| line.line).collect::<Vec<_>>(), [1, 2]);
}

#[test]
fn a_grid_survives_shrinking_to_one_column() {
    let (mut display, story) = story_window(&[]);
    let grid = split_above(&mut display, story, 1, wintype::TEXT_GRID);
    let stream = display.window_get_stream(grid).unwrap();
    display.put_stream(stream, Text::Str("Kitchen"));
    for (columns, row) in [(1, "K"), (0, ""), (8, "Kitchen ")] {
        display.accept(Input::Arrange { metrics: Metrics::cells(columns, 10) }).unwrap();
        display.update();
        assert_eq!(display.grids()[0].1, [row]);
        assert_eq!(display.select(), Some(Event::Arrange { window: None }));
    }
}

#[test]
fn closing_a_key_window_collapses_what_it_measured() {
    let (mut display, story) = story_window(&[]);
    let key = split_above(&mut display, story, 4, wintype::TEXT_GRID);
    let outer = display.window_get_parent(key).unwrap();
    let other = split_above(&mut display, key, 1, wintype::TEXT_GRID);
    display.window_close(key);
    assert_eq!(display.window_get_arrangement(outer).key, None);
    assert_eq!((display.window_get_size(other), display.window_get_size(story)), ((20, 0), (20, 10)));
    assert_eq!(display.window_get_sibling(other), Some(story));
}

#[test]
fn reversing_an_arrangement_moves_the_constraint_and_not_the_windows() {
    let (mut display, story) = story_window(&[]);
    let top = split_above(&mut display, story, 1, wintype::TEXT_GRID);
    let pair = display.window_get_root().unwrap();
    let arrangement = Arrangement { method: winmethod::BELOW | winmethod::FIXED, size: 3, key: Some(story) };
    display.window_set_arrangement(pair, arrangement);
    assert_eq!((display.window_get_size(top), display.window_get_size(story)), ((20, 7), (20, 3)));
    assert_eq!(display.update().windows.unwrap()[0].top, 0);
}

#[test]
fn printing_with_no_window_and_closing_null_are_forgiven() {
    let mut display = Display::default();
    display.put_str("lost");
    assert_eq!(display.take_misuse().unwrap().to_string(), "glk_put: there is no current stream");
    assert_eq!(display.window_close(WindowId(0)), Closed::default());
    assert_eq!(misuse_kind(&mut display), Some(MisuseKind::NoSuchWindow));
    assert_eq!(display.take_misuse(), None);
}

#[test]
fn an_unsupported_graphics_window_is_null_every_time() {
    let (mut display, story) = story_window(&["graphics"]);
    for _ in 0..3 {
        assert_eq!(
            display.window_open(Some(story), winmethod::ABOVE | winmethod::FIXED, 9, wintype::GRAPHICS, 0),
            None
        );
    }
    assert_eq!((display.take_misuse(), display.update().windows), (None, None));
}

#[test]
fn echo_streams_copy_text_but_cannot_loop() {
    let (mut display, first) = story_window(&[]);
    let second = split_above(&mut display, first, 2, wintype::TEXT_BUFFER);
    let streams = [first, second].map(|window| display.window_get_stream(window));
    display.window_set_echo_stream(first, streams[1]);
    display.window_set_echo_stream(second, streams[0]);
    assert!(display.take_misuse().is_some());
    display.put_str("x");
    assert_eq!(text_of(&display.update().content), "xx");
    display.window_close(second);
    assert_eq!(display.window_get_echo_stream(first), None);
}

#[test]
fn colours_and_hints_reach_only_front_ends_that_ask() {
    for (support, is_shown) in [(&["colors", "stylehints"][..], true), (&[], false)] {
        let (mut display, story) = story_window(support);
        display.stylehint_set(wintype::TEXT_GRID, style::USER1, stylehint::REVERSE_COLOR, Some(1));
        display.set_colors(None, 0xFF0000, zcolor::CURRENT);
        display.set_reverse_video(None, true);
        display.put_str("x");
        let span = &update_json(&mut display)["content"][0]["text"][0]["content"][0];
        assert_eq!(*span == json!({"style": "normal", "fg": "#FF0000", "reverse": true, "text": "x"}), is_shown);
        assert_eq!(*span == json!({"style": "normal", "text": "x"}), !is_shown);
        let grid = split_above(&mut display, story, 1, wintype::TEXT_GRID);
        assert_eq!(display.style_distinguish(grid, style::NORMAL, style::USER1), is_shown);
        let windows = display.update().windows.unwrap();
        let hints: Vec<_> =
            windows.iter().map(|window| window.hints.get(Style::User1, stylehint::REVERSE_COLOR)).collect();
        assert_eq!(hints, [is_shown.then_some(1), None]);
    }
}

#[test]
fn unput_takes_back_only_an_unsent_ending() {
    let (mut display, _) = story_window(&[]);
    display.put_str(">");
    display.set_style(style::INPUT);
    display.put_str("Éat");
    assert_eq!((display.unput(&codes("ate")), display.unput(&codes("éat"))), (0, 3));
    assert_eq!(text_of(&display.update().content), ">");
    assert_eq!(display.unput(&codes(">")), 0);
}

#[test]
fn a_refresh_repeats_the_generation_and_the_latest_whole_lines() {
    let (mut display, _) = story_window(&["timer"]);
    display.request_timer_events(50);
    (0..9000).for_each(|number| display.put_str(&format!("line {number}\n")));
    let generation = display.update().generation;
    let refresh = display.refresh();
    let text = text_of(&refresh.content);
    assert!(text.starts_with("line ") && text.ends_with("line 8999\n"));
    assert!((SCROLLBACK_BYTES..=2 * SCROLLBACK_BYTES).contains(&text.len()));
    assert_eq!((refresh.generation, refresh.timer, refresh.windows.unwrap().len()), (generation, Some(Some(50)), 1));
}

#[test]
fn windows_and_output_have_limits() {
    let (mut display, story) = story_window(&[]);
    let method = winmethod::LEFT | winmethod::PROPORTIONAL;
    let opened = std::iter::from_fn(|| display.window_open(Some(story), method, 50, wintype::BLANK, 0)).count();
    assert_eq!((2 * opened + 1, misuse_kind(&mut display)), (MAX_WINDOWS, Some(MisuseKind::TooMany("windows"))));
    display.put_str("kept");
    display.put_str(&"x".repeat(MAX_OUTPUT_PER_UPDATE));
    assert!(display.take_misuse().is_some());
    assert_eq!(text_of(&display.update().content), "kept");
    display.put_str("again");
    assert_eq!(text_of(&display.update().content), "again");
}

#[test]
fn a_batch_of_characters_is_cut_where_single_ones_would_be() {
    let (mut display, _) = story_window(&[]);
    display.put_str(&"x".repeat(MAX_OUTPUT_PER_UPDATE - 1000));
    display.put_chars(&[u32::from(b'y'); 500]);
    assert_eq!(display.take_misuse(), None);
    display.put_chars(&[u32::from(b'z'); 1000]);
    assert_eq!(misuse_kind(&mut display), Some(MisuseKind::TooMany("characters in one turn")));
    assert!(text_of(&display.update().content).ends_with("zzz"));
}

#[test]
fn a_surrogate_pair_in_a_buffer_is_one_character() {
    let (mut display, _) = story_window(&[]);
    [0xD83D, 0xDE03, 0xDE03, 0xD83D, 0xD83D, 0xDE03, 0xD83D].into_iter().for_each(|code| display.put_char(code));
    display.set_style(style::HEADER);
    display.put_char(0xDE03);
    let spans =
        json!([{"style": "normal", "text": "😃\u{FFFD}\u{FFFD}😃\u{FFFD}"}, {"style": "header", "text": "\u{FFFD}"}]);
    assert_eq!(update_json(&mut display)["content"][0]["text"][0]["content"], spans);
}
