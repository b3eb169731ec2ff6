//! Strings, alphabets, Unicode and the dictionary.

use throck_zmachine::FaultKind;

use crate::assembler::pack;
use crate::support::{fault, output, results, start};

/// Prints a string of these Z-characters.
fn decoded(version: u8, z_characters: &[u8]) -> String {
    let bytes = pack(z_characters, z_characters.len().next_multiple_of(3));
    output(version, &format!("print_addr s; quit; s: .bytes {}", format!("{bytes:?}").replace(['[', ',', ']'], "")))
}

#[test]
fn strings_use_three_alphabets_and_the_escape() {
    assert_eq!(
        output(3, r#"call_vs f -> sp; print_num sp; quit; .routine f 0; print_ret "Hi, *you*^2""#),
        "Hi, *you*\n2\n1"
    );
}

#[test]
fn versions_1_and_2_have_shift_locks() {
    assert_eq!(decoded(2, &[2, 6, 6, 4, 6, 7, 3, 8, 4, 8, 4, 6]), "AaABc0a");
    assert_eq!(decoded(1, &[6, 1, 3, 27, 3, 7]), "a\n<0");
}

#[test]
fn a_changed_abbreviation_or_string_is_decoded_afresh() {
    let source = r#"loadw 0 12 -> l1; div one 2 -> sp; storew l1 0 sp; call_vn show
        div two 2 -> sp; storew l1 0 sp; call_vn show; copy_table six two 2; call_vn show; quit
        .routine show 0; print "(@)"; rtrue
        .ram; .align; one: .string "one"; two: .string "two"; six: .string "six"; .rom"#;
    assert_eq!(output(5, source), "(one)(two)(six)");
    let nested = r#"loadw 0 12 -> l1; div s 2 -> sp; storew l1 0 sp; print "@"; .align; s: .string "@""#;
    assert!(matches!(fault(5, nested), FaultKind::BadString(_)));
}

#[test]
fn a_story_can_have_its_own_alphabets() {
    let letters: String = (0..78).map(|index| format!(" {}", b'z' - index % 26)).collect();
    let source = format!(
        r#"print "abc^"; aread text parse -> sp; loadw parse 1 -> sp; je sp #abc ?~no; print_num 1; no: quit
        .dictionary abc; table: .bytes{letters}; .header $34 table"#
    );
    let mut game = start(5, &source);
    assert_eq!(game.text(), "zyx\n");
    assert_eq!(game.line("ZYX"), "ZYX\n1");
}

#[test]
fn the_default_table_has_the_accented_letters() {
    let source = "print_char 155; print_char 223; print_char 0; print_char 9; print_char 224; print_unicode $416; quit";
    assert_eq!(output(5, source), "ä¿\u{FFFD}Ж");
}

#[test]
fn a_surrogate_pair_is_one_character() {
    assert_eq!(
        output(5, "print_unicode $D83D; print_unicode $DE03; print_unicode $D83D; print_unicode 'a'; quit"),
        "😃a"
    );
}

#[test]
fn a_unicode_table_is_used_in_both_directions() {
    // ZSCII 155 is the byte that the assembler takes from U+009B.
    let source = "print_char 155; print_char 156; check_unicode $416 -> sp; print_num sp; check_unicode $E4 -> sp; print_num sp
        aread text parse -> sp; loadw parse 1 -> sp; je sp #a\u{9b}o ?~no; print_num 1; no: read_char 1 -> sp; print_num sp; quit
        .dictionary a\u{9b}o; extension: .words 3 0 0 table; table: .bytes 2; .words $F1 $416; .header $36 extension";
    let mut game = start(5, source);
    assert_eq!(game.text(), "ñЖ31");
    assert_eq!(game.line("AÑO"), "AÑO\n1");
    assert_eq!(game.key('Ж'), "156");
}

#[test]
fn control_codes_never_reach_the_screen() {
    let source = "print_char 27; print_unicode 27; print_unicode $9B; print_unicode $DC00; print_char 155; quit
        extension: .words 3 0 0 table; table: .bytes 1; .words 27; .header $36 extension";
    assert_eq!(output(5, source), "\u{FFFD}".repeat(5));
    assert_eq!(results(5, &["check_unicode 27", "check_unicode 'a'"]), [0, 3]);
}

#[test]
fn a_line_is_split_at_spaces_and_separators() {
    for (version, read, offset) in [(3, "sread text parse", 1), (5, "aread text parse -> sp", 2)] {
        let source = format!(
            "store &g0 parse; store &g1 #go; store &g2 #northeastern; {read}; quit; .dictionary go northeastern"
        );
        let mut game = start(version, &source);
        game.line(" Go  northeasterly,x");
        let entry = |word: u16, len, at: u8| [(word >> 8) as u8, word as u8, len, at + offset];
        let words = [entry(game.global(1), 2, 1), entry(game.global(2), 13, 5), entry(0, 1, 18), entry(0, 1, 19)];
        assert_eq!(game.bytes(game.global(0) + 1, 17), [&[4], words.as_flattened()].concat());
    }
}

#[test]
fn parsing_stops_when_the_buffer_is_full() {
    let mut game = start(5, "store &g0 parse; storeb parse 0 1; aread text parse -> sp; quit");
    game.line("a b");
    assert_eq!(game.bytes(game.global(0), 10), [1, 1, 0, 0, 1, 2, 0, 0, 0, 0]);
}

#[test]
fn an_unsorted_dictionary_can_fill_in_unknown_words() {
    let source = "encode_text word 3 1 second; aread text parse -> sp; tokenise text parse own 1
        loadw parse 1 -> sp; je sp #go ?~no; loadw parse 3 -> sp; je sp second ?~no; print_num 1; no: quit
        .dictionary go; word: .bytes 'x' 'f' 'a' 'r' 'x'
        .ram; own: .bytes 0 6; .words -2; .words $7FFF $7FFF $FFFF; second: .space 6; .rom";
    assert_eq!(start(5, source).line("go far"), "go far\n1");
}

#[test]
fn early_versions_encode_words_with_shift_locks() {
    let entry = format!("{:?}", pack(&[21, 9, 21, 5, 9, 8], 6)).replace(['[', ',', ']'], "");
    let source = format!(
        "sread text parse; loadw parse 1 -> sp; je sp e ?~no; print_num 1; no: quit; d: .bytes 0 4 0 1; e: .bytes {entry}; .header 8 d"
    );
    assert_eq!(start(2, &source).line("pdp10"), "pdp10\n1");
}

#[test]
fn only_infocoms_early_stories_are_given_short_commands() {
    let understands_x = |serial: &str| {
        let source = format!("sread text parse; loadw parse 1 -> g0; quit; .dictionary examine; .header $12 {serial}");
        let mut game = start(3, &source);
        game.line("x");
        game.global(0) != 0
    };
    assert!(understands_x("$3834"));
    assert!(!understands_x("$3934"));
}

#[test]
fn surrogates_in_the_unicode_table_are_joined_and_can_be_typed() {
    let source =
        "print \"\u{9b}\u{9c}a\"; print_char 155; print_unicode $DE03; print_char 156; store &g0 text; store &g1 parse
        output_stream 3 parse; print_unicode $D83D; print_unicode $DE03; output_stream -3; aread text 0 -> sp; quit
        extension: .words 3 0 0 table; table: .bytes 2; .words $D83D $DE03; .header $36 extension";
    let mut game = start(5, source);
    assert_eq!(game.text(), "😃a😃\u{FFFD}");
    game.line("😃😈");
    assert_eq!(game.bytes(game.global(0) + 1, 4), [3, 155, 156, b'?']);
    assert_eq!(game.bytes(game.global(1), 4), [0, 2, 155, 156]);
}

#[test]
fn a_word_is_found_in_a_dictionary_that_is_out_of_order_or_lacks_end_bits() {
    for (version, read, end) in [(3, "sread text parse", 2), (5, "aread text parse -> sp", 4)] {
        // The first `nasty` and `storm` lose their end bits.
        let unend = |entry| format!("add {entry} {end} -> g1; loadb g1 0 -> sp; and sp $7F -> sp; storeb g1 0 sp");
        let source = format!(
            "sub #nasty {len} -> g2; {}; {}; store &g2 #zoo; more: storeb text 1 0; {read}; loadw parse 1 -> g0; jump more
            .ram; .dictionary zoo yak nasty nasty storm apple; .rom",
            unend("g2"),
            unend("#storm"),
            len = end + 2
        );
        let mut game = start(version, &source);
        let places = ["zoo", "yak", "nasty", "storm", "apple", "pear"].map(|word| {
            game.line(word);
            game.global(0).checked_sub(game.global(2)).map(|offset| offset / (end + 2))
        });
        assert_eq!(places, [Some(0), Some(1), Some(3), Some(4), Some(5), None]);
    }
}
