//! Accelerated functions give the specification's answers, and their caches follow every change.

use crate::support::prints;

const WORLD: &str = "
    .function value 2; return -1
    .function ofclass 2; return -1
    .function ask 1; more: callfii value pear 4 [seen]; callfii ofclass pear fruit [kind]; add l0 1 l0; jlt l0 99 ?more
        callfi say [seen] _; callfi say [kind] _; return 0
    .function start 1
        accelparam 1 256; accelparam 2 Class; accelparam 6 self; accelparam 7 7; accelparam 8 defaults
        accelfunc 12 value; accelfunc 11 ofclass; callf ask _; jump ?change
    defaults: .word 0 0 0 0 44
    .ram; self: .word 0; seen: .word 0; kind: .word 0
    Class: .byte 0x70; .space 31
    fruit: .byte 0x70; .space 15; .word 0 Class 0 0
    pear: .byte 0x70; .space 15; .word table 0 0 0
    table: .word 2; .short 2 1; .word kinds; .short 0; id: .short 4 1; place: .word weight; flags: .short 0
    kinds: .word fruit; weight: .word 10; other: .word 20
    .rom; change:
";

#[test]
fn answers_follow_the_tables() {
    let cases = [
        ("copy 11 [weight]", "11 1"),
        ("copy other [place]", "20 1"),
        ("copys 5 [id]", "44 1"),
        ("copy 0 [kinds]", "10 0"),
        ("astore pear 4 0", "44 0"),
        ("mzero 4 table", "44 0"),
        ("astore pear 5 fruit", "10 1"),
        ("astore pear 5 Class", "44 0"),
        ("copys 1 [flags]; callf ask _; copy pear [self]", "44 1 10 1"),
        ("saveundo l0; jnz l0 ?back; copy other [place]; callf ask _; restoreundo _; back:", "20 1 10 1"),
        ("accelfunc 0 value", "-1 1"),
        ("astore pear 4 0; callf ask _; accelparam 8 table; accelfunc 0 value", "44 0 -1 0"),
    ];
    for (change, expected) in cases {
        prints(&format!("{WORLD} {change}; callf ask _; return 0"), &format!("10 1 {expected}"));
    }
}

#[test]
fn a_programming_error_is_printed_each_time() {
    let error = "\n[** Programming error: tried to read (something) **]\n";
    let source = format!("{WORLD} again: callfii value pear 300 _; add l0 1 l0; jlt l0 80 ?again; return 0");
    prints(&source, format!("10 1 {}", error.repeat(80)).trim_end());
}
