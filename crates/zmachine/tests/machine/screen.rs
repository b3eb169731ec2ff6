//! The status line, the upper window, styles, colours, fonts, and what the header says of them.

use throck_glk::protocol::{Color, Colors, Style};

use crate::support::{Setup, output, results, start};

#[test]
fn the_status_line_shows_the_score_or_the_time() {
    let source = "store &g0 2; store &g1 -5; store &g2 7; sread text parse; quit";
    let mut game = start(3, source);
    assert_eq!(game.rows(), [" lamp               Score: -5  Moves: 7"]);
    game.resize(12, 20);
    assert_eq!(game.rows(), [" lamp  -5/7"]);
    for (hour, time) in [(0, "12:07am"), (12, "12:07pm"), (15, "3:07pm")] {
        let game = start(3, &format!("store &g1 {hour}; store &g2 7; show_status; quit; .header 0 $0302"));
        assert_eq!(game.rows()[0].trim(), format!("Time: {time}"));
    }
}

#[test]
fn the_upper_window_neither_wraps_nor_scrolls() {
    let source = r#"split_window 2; set_window 1; set_cursor 1 38; print "abcdef^gh"; get_cursor text; print "^ij"
        set_window 0; loadw text 0 -> sp; print_num sp; loadw text 1 -> sp; print_num sp; quit"#;
    let game = start(5, source);
    assert_eq!(game.rows(), [&format!("{:>40}", "abc"), "gh"]);
    assert_eq!(game.text(), "23");
}

#[test]
fn the_upper_window_grows_to_hold_the_cursor() {
    let game = start(5, r#"split_window 0; set_window 1; set_cursor 1 1; print "a"; set_cursor 3 -4; print "b"; quit"#);
    assert_eq!((game.rows(), game.text().as_str()), (vec!["a", "", "b"], ""));
}

#[test]
fn a_quote_box_stays_until_the_player_has_answered() {
    let source = r#"split_window 8; set_window 1; set_cursor 4 3; print "quote"; set_window 0; split_window 1
        aread text 0 -> sp; aread text 0 -> sp"#;
    for resize in [false, true] {
        let mut game = start(5, source);
        if resize {
            game.resize(50, 30);
        }
        assert_eq!((game.rows().len(), game.rows()[3]), (8, "  quote"));
        game.line("");
        assert_eq!(game.rows(), [""]);
    }
}

#[test]
fn a_window_that_has_been_seen_shrinks_at_once() {
    let mut game = start(5, "split_window 8; read_char 1 -> sp; split_window 2; read_char 1 -> sp");
    game.key(' ');
    assert_eq!(game.rows().len(), 2);
}

#[test]
fn erasing_unsplits_only_for_window_minus_one_and_keeps_unread_text_for_the_player() {
    let source = |window| {
        format!(
            r#"print "a^b^c^"; split_window 1; set_window 1; print "x"; erase_window {window}; print "y"; read_char 1 -> sp"#
        )
    };
    let game = start(5, &source(-1));
    assert_eq!((game.rows(), game.text().as_str()), (vec![], "y"));
    assert!(!game.update.erased.is_empty());
    assert_eq!(start(5, &source(-2)).rows(), ["y"]);
    assert_eq!(start(5, &source(0)).rows(), ["xy"]);
    assert_eq!(start(5, &source(1)).text(), "a\nb\nc\n");
}

#[test]
fn a_split_clears_the_upper_window_only_in_version_3() {
    let source = r#"split_window 1; set_window 1; print "x"; split_window 2; quit"#;
    assert_eq!(start(3, source).rows()[1..], ["", ""]);
    assert_eq!(start(4, source).rows(), ["x", ""]);
}

#[test]
fn lines_are_erased_and_tables_printed_at_the_cursor() {
    let table = "t: .bytes 'a' 'b' '-' 'c' 'd'";
    let source = format!(
        r#"split_window 3; set_window 1; print "wiped"; set_cursor 1 3; erase_line 1; print "n"; set_cursor 2 2; print_table t 2 2 1; quit; {table}"#
    );
    assert_eq!(start(5, &source).rows(), ["win", " ab", " cd"]);
    assert_eq!(output(5, &format!("print_table t 2 2 1; quit; {table}")), "ab\ncd");
}

#[test]
fn a_table_whose_rows_overlap_is_cut_at_the_limit() {
    let text = output(5, "print_table t 8 65535 -8; quit; t: .bytes 'a' 'b' 'c' 'd' 'e' 'f' 'g' 'h'");
    assert_eq!(text.matches("abcdefgh").count(), (1 << 18) / 8);
}

#[test]
fn a_line_can_be_typed_in_the_upper_window() {
    let mut game = start(5, r#"split_window 2; set_window 1; print "Name: "; aread text 0 -> sp; print "ok"; quit"#);
    assert_eq!(game.line("Jo"), "");
    assert_eq!(game.rows(), ["Name: Jo", "ok"]);
}

#[test]
fn styles_mix_where_the_display_lets_them() {
    let source = r#"set_text_style 2; print "a"; set_text_style 4; print "b"; set_text_style 0; set_text_style 1; print "c"
        set_text_style 0; storeb 0 $11 2; print "d"; storeb 0 $11 0; print "e"; set_font 4 -> sp; print "f"; quit"#;
    let styles = |support| {
        let game = Setup::supporting(support).start(5, source);
        game.spans().iter().map(|span| (span.style, span.colors.reverse)).collect::<Vec<_>>()
    };
    let end = [(Style::Preformatted, false), (Style::Normal, false), (Style::Preformatted, false)];
    assert_eq!(
        styles(&[]),
        [[(Style::Subheader, false), (Style::Emphasized, false), (Style::Alert, false)], end].concat()
    );
    assert_eq!(
        styles(&["colors"]),
        [[(Style::Subheader, false), (Style::Alert, false), (Style::Normal, true)], end].concat()
    );
}

#[test]
fn colours_are_numbered_or_true() {
    let source = r#"set_colour 9 2; print "a"; set_true_colour $001F -2; print "b"; set_colour 0 1; print "c"; quit"#;
    let game = Setup::supporting(&["colors"]).start(5, source);
    let colours = |foreground, background: Option<u32>| Colors {
        foreground: Some(Color(foreground)),
        background: background.map(Color),
        reverse: false,
    };
    let shown: Vec<Colors> = game.spans().iter().map(|span| span.colors).collect();
    assert_eq!(shown, [colours(0xFFFFFF, Some(0)), colours(0xFF0000, Some(0)), colours(0xFF0000, None)]);
}

#[test]
fn font_3_is_shown_as_unicode() {
    assert_eq!(results(5, &["set_font 4", "set_font 2", "set_font 0", "set_font 1"]), [1, 0, 4, 4]);
    let source = "set_font 3 -> sp; store &l1 32; more: print_char l1; inc_chk &l1 126 ?~more; quit";
    let glyphs: Vec<char> = output(5, source).chars().collect();
    assert_eq!(
        [33, 47, 54, 75, 87, 91, 97, 122, 125].map(|code| glyphs[code - 32]),
        ['←', '┌', '█', '▔', '█', '┼', 'ᚪ', 'ᛟ', '↕']
    );
}

#[test]
fn the_header_tells_the_truth_about_the_display() {
    let header =
        |version, support| Setup::supporting(support).start(version, "quit; .header $10 $FF8").bytes(0, 64).to_vec();
    let plain = header(5, &[]);
    assert_eq!((plain[1], plain[0x11]), (0x1C, 0x78));
    assert_eq!(plain[0x1E..0x28], [1, b'C', 20, 40, 0, 40, 0, 20, 1, 1]);
    assert_eq!(plain[0x32..0x34], [1, 1]);
    let rich = header(5, &["timer", "colors", "schannels"]);
    assert_eq!((rich[1], rich[0x11]), (0x9D, 0xF8));
    assert_eq!(header(3, &[])[1], 0x20);
}

#[test]
fn a_story_is_told_of_any_new_size() {
    let mut game =
        start(5, r#"split_window 1; more: set_window 1; print "status"; set_window 0; read_char 1 -> sp; jump more"#);
    for (columns, rows, told) in [(1, 20, [20, 1]), (0, 0, [24, 80]), (300, 300, [254, 255]), (40, 20, [20, 40])] {
        game.resize(columns, rows);
        assert_eq!(game.bytes(0x20, 2), told);
        game.key(' ');
    }
    assert_eq!(game.rows(), ["status"]);
}
