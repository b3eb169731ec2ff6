//! Strings, I/O systems, floats and searches, against results worked out from the specification.

use crate::support::prints;

/// Codes, low bit first: `a` is 0, the reference is 1 then 0, and the end is 1 then 1.
const TABLE: &str = "strings: .word 0 0 root; root: .byte 0; .word letter inner; inner: .byte 0; .word reference finish
    letter: .byte 2; character: .byte 97; finish: .byte 1; reference: .byte 9; .word pointer; packed: .byte 0xE1 0x32";

#[test]
fn a_string_follows_its_references_each_time() {
    let source = format!(
        "{TABLE}; one: .text 1; two: .byte 0xE2 0 0 0; .word 0x416 0; .function three 0; streamnum -3; return 0
        .function start 0; streamstr packed; copy two [pointer]; streamstr packed; copy three [pointer]; streamstr packed; return 0
        .ram; pointer: .word one"
    );
    prints(&source, "a1aaЖaa-3a");
}

#[test]
fn a_table_in_ram_can_change() {
    let source = format!(
        ".function start 0; streamstr packed; astoreb character 0 98; streamstr packed; return 0; one: .text 1; pointer: .word one
        .ram; {TABLE}"
    );
    prints(&source, "a1ab1b");
}

#[test]
fn the_filter_sees_every_character_and_the_null_system_none() {
    let source = format!(
        "{TABLE}; one: .text xy; pointer: .word one
        .function twice 1; copy l0 sp; glk 0x80 1 _; copy l0 sp; glk 0x80 1 _; return 0
        .function start 2; setiosys 1 twice; streamnum -2147483648; streamstr packed; streamchar 0x121
        setiosys 7 7; streamstr packed; streamnum 5; getiosys l0 l1; setiosys 2 0; callfi say l0 _; return 0"
    );
    prints(&source, "--22114477448833664488aaxxyyaa!!0");
}

#[test]
fn narrow_locals_keep_their_own_bytes() {
    let source = "narrow: .byte 0xC1 1 3 2 1 4 1 0 0
            copyb @0 sp; callfi say sp _; copyb @2 sp; callfi say sp _; copys @4 sp; callfi say sp _
            copyb 0x1FF @1; copyb @1 sp; callfi say sp _; copyb @2 sp; callfi say sp _; copyb @8 sp; callfi say sp _; return @8
        .function start 0; copy 0x1234 sp; copy 0x54321 sp; copy 0x303 sp; copy 2 sp; copy 0x101 sp; call narrow 5 sp; callfi say sp _; return 0";
    prints(source, "1 3 17185 255 3 52 4660");
}

#[test]
fn floats_round_saturate_and_keep_their_signs() {
    let cases = [
        ("ftonumn 0xC0200000 sp", "-3"),
        ("ftonumz 0xC0200000 sp", "-2"),
        ("ftonumz 0xFFC00000 sp", "-2147483648"),
        ("ftonumn 0x7F800000 sp", "2147483647"),
        ("fmod 0xBF000000 0x3F800000 _ sp", "-2147483648"),
        ("pow 0x3F800000 0x7F800001 sp", "1065353216"),
        ("numtod 7 sp sp; numtod 2 sp sp; stkroll 4 2; ddiv sp sp sp sp sp sp; dtof sp sp sp", "1080033280"),
        ("copy 1 sp; jfeq 0x7F800000 0xFF800000 0x7F800000 ?end; copy 0 sp; end:", "0"),
    ];
    for (act, expected) in cases {
        prints(&format!(".function start 0; {act}; callfi say sp _; return 0"), expected);
    }
}

#[test]
fn searches_honour_their_options() {
    let cases = [
        ("linearsearch 0x10009 2 keys 2 4 0 4 sp", "2"),
        ("linearsearch 30 2 keys 2 -1 0 6 sp", "-1"),
        ("linearsearch 0 2 keys 2 -1 0 6 sp", "4"),
        ("binarysearch 300 2 keys 2 4 0 0 sp; sub sp keys sp", "6"),
        ("binarysearch 6 2 keys 2 4 0 0 sp", "0"),
        ("binarysearch keys 2 keys 2 4 0 5 sp", "0"),
        ("linkedsearch 8 4 first 0 4 0 sp; sub sp first sp", "8"),
    ];
    for (act, expected) in cases {
        let data = "keys: .short 1 5 9 300 0 30; first: .word 7 second; second: .word 8 0";
        prints(&format!("{data}; .function start 0; {act}; callfi say sp _; return 0"), expected);
    }
}

#[test]
fn a_closed_streams_counts_go_on_the_stack_below_the_result() {
    let source = ".function measure 2
        copy 0 sp; copy 1 sp; copy 3 sp; copy event sp; glk 0x43 4 l1
        copy l0 sp; copy 60 sp; copy l1 sp; glk 0x85 3 _; copy 77 sp
        copy -1 sp; copy l1 sp; glk 0x44 2 sp
        callfi say sp _; callfi say sp _; callfi say sp _; callfi say sp _; return 0
        .function start 1; more: callfi measure l0 _; add l0 1 l0; jlt l0 20 ?more; return 0";
    let expected: String = (0..20).map(|written| format!("0 {written} 0 77 ")).collect();
    prints(source, expected.trim_end());
}
