//! The object tree, attributes and properties, in both layouts.

use throck_jit::Engine;
use throck_memory::MemoTag;
use throck_zmachine::{FaultKind, Options};

use crate::support::{Setup, output, results};

/// Prints the parent, sibling and child of objects 1 to 4.
const SHOW_TREE: &str = "store &l1 1; more: get_parent l1 -> sp; print_num sp; get_sibling l1 -> sp ?a; a: print_num sp
    get_child l1 -> sp ?b; b: print_num sp; print_char 32; inc_chk &l1 4 ?~more; quit";

#[test]
fn objects_move_about_the_tree() {
    for version in [3, 5] {
        let tree = |moves: &str| output(version, &format!("{moves}; {SHOW_TREE}"));
        assert_eq!(tree("nop"), "002 130 100 000 ");
        assert_eq!(tree("remove_obj 2"), "003 000 100 000 ");
        assert_eq!(tree("remove_obj 3; remove_obj 3"), "002 100 000 000 ");
        assert_eq!(tree("insert_obj 3 1; insert_obj 1 4"), "403 100 120 001 ");
        assert_eq!(tree("insert_obj 2 0"), "003 000 100 000 ");
    }
}

#[test]
fn attributes_are_set_and_cleared() {
    for (version, last) in [(3, 31), (5, 47)] {
        let source = format!(
            "set_attr 2 {last}; clear_attr 2 1; more: test_attr 2 l1 ?~no; print_num l1; no: inc_chk &l1 {last} ?~more
            test_attr 3 1 ?~end; jin 3 1 ?~end; print_obj 3; end: quit"
        );
        assert_eq!(output(version, &source), format!("{last}key"));
    }
}

#[test]
fn properties_have_lengths_defaults_and_an_order() {
    for version in [3, 5] {
        let reads = ["get_prop 2 5", "get_prop 2 4", "get_prop 2 3", "get_prop 2 2", "get_prop_addr 2 3"];
        assert_eq!(results(version, &reads), [7, 1002, 33, 21, 0]);
        let writes = ["put_prop 2 5 -1; get_prop 2 5", "put_prop 2 4 -1; get_prop 2 4", "get_prop 3 4"];
        assert_eq!(results(version, &writes), [255, -1, 1003]);
        let lens = [5, 4, 2, 3].map(|number| format!("get_prop_addr 1 {number} -> sp; get_prop_len sp"));
        assert_eq!(results(version, &lens.each_ref().map(String::as_str)), [1, 2, 4, 0]);
        assert_eq!(results(version, &["get_next_prop 1 0", "get_next_prop 1 4", "get_next_prop 1 2"]), [5, 2, 0]);
    }
}

#[test]
fn a_rewritten_property_table_is_read_afresh() {
    let renumber = "get_prop_addr 2 5 -> sp; storeb sp -1 6; get_prop 2 6";
    assert_eq!(results(5, &["get_prop 2 5", "get_prop 2 6", renumber, "get_prop 2 5"]), [7, 0, 7, 0]);
    // Word 76 of the table is object 2's pointer to its properties, and word 83 object 3's.
    let repoint = "loadw 0 5 -> l1; loadw l1 83 -> sp; storew l1 76 sp; get_prop 2 4";
    assert_eq!(results(5, &["get_prop 2 4", repoint]), [1002, 1003]);
}

#[test]
fn objects_that_cannot_exist_read_as_zero_and_ignore_writes() {
    for (version, object) in [(3, 0), (3, 300), (5, 0), (5, 60000)] {
        let reads = ["get_parent X", "get_prop X 3", "get_prop_addr X 4", "get_next_prop X 0"];
        let reads = reads.map(|read| read.replace('X', &object.to_string()));
        assert_eq!(results(version, &reads.each_ref().map(String::as_str)), [0; 4]);
        let writes = "insert_obj X 1; remove_obj X; set_attr X 1; put_prop X 4 1; print_obj X
            get_child X -> sp ?bad; get_sibling X -> sp ?bad; test_attr X 1 ?bad; jump good; bad: quit; good: nop";
        let source = format!("{}; {SHOW_TREE}", writes.replace('X', &object.to_string()));
        assert_eq!(output(version, &source), "002 130 100 000 ");
    }
}

#[test]
fn a_strict_machine_forgives_nothing() {
    let loop_of_siblings = "loadw 0 5 -> l1; storew l1 74 2; remove_obj 3";
    for (source, kind) in [
        ("get_child 0 -> sp ?true", FaultKind::NoSuchObject(0)),
        ("set_attr 1 48", FaultKind::NoSuchAttribute(48)),
        ("put_prop 1 3 0", FaultKind::NoSuchProperty(3)),
        ("get_prop 1 0 -> sp", FaultKind::NoSuchProperty(0)),
        ("get_next_prop 1 3 -> sp", FaultKind::NoSuchProperty(3)),
        ("get_prop 1 2 -> sp", FaultKind::LongProperty(2)),
        (loop_of_siblings, FaultKind::BrokenObjectTree(3)),
        ("output_stream 7", FaultKind::NoSuchStream(7)),
        ("set_window 2", FaultKind::NoSuchWindow(2)),
    ] {
        let source = format!("{source}; print_num 1; quit");
        assert_eq!(Setup::strict().start(5, &source).outcome.unwrap_err().kind, kind);
        assert_eq!(output(5, &source), "1");
    }
}

#[test]
fn the_reference_engine_keeps_no_memos() {
    for (engine, keeps) in [(Engine::Interpreter, true), (Engine::Reference, false)] {
        let setup = Setup { options: Options { engine, ..Options::default() }, ..Setup::default() };
        let game = setup.start(5, "get_prop 2 4 -> sp; print_num sp; quit");
        let is_kept = |tag: MemoTag| game.machine.memory().memo(2, tag.about(4)).is_some();
        assert_eq!([MemoTag::PropertyAddress, MemoTag::PropertyValue].map(is_kept), [keeps; 2]);
        assert_eq!(game.text(), "1002");
    }
}

#[test]
fn hot_code_keeps_a_propertys_value_apart_from_its_address() {
    // Property 5 of object 2 is one byte long, and the object lacks property 3.
    let source = "more: call_vn read 5; call_vn read 3; inc_chk &g0 99 ?~more; print_num g1; quit
        .routine read 2; get_prop_addr 2 l1 -> l2; get_prop 2 l1 -> l2; add g1 l2 -> g1
        get_prop_addr 2 5 -> l2; get_prop 2 5 -> l2; add g1 l2 -> g1; rtrue";
    for engine in [Engine::Interpreter, Engine::Jit] {
        let mut setup = Setup::default();
        setup.options.engine = engine;
        assert_eq!(setup.start(5, source).text(), (100 * (7 + 33 + 2 * 7)).to_string(), "{engine:?}");
    }
}
