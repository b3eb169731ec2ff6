//! The map in plain mode, in `story-tests/estate.inf`.

use crate::support::{Scratch, assert_in_order, both, story, throck};

#[test]
fn the_map_is_said_in_words() {
    for estate in both("estate") {
        let out =
            throck(&[&estate], "n\ntake lamp\nn\ndrop lamp\ne\nse\ns\nn\n/map\n/where lamp\n/undo\n/undo\n/map here\n")
                .ok();
        let words = "The map has 6 rooms.\n\
                     Gravel Drive. Ways: north to Porch. Not tried: east.\n\
                     Porch. Ways: north to Great Hall, south back to Gravel Drive.\n\
                     Great Hall. Ways: east to Morning Room, south back to Porch. Not tried: north, west, up. \
                     Left here: tin lantern.\n\
                     Morning Room. Ways: southeast to Terrace, west back to Great Hall.\n\
                     Terrace. Ways: south to Sunken Lawn (one way), northwest back to Morning Room. Not tried: east.\n\
                     You are at Sunken Lawn. Not tried: south, west.\n>";
        let here = "You are at Terrace. Ways: northwest back to Morning Room. Not tried: east, south.\n>";
        assert_in_order(&out, &[words, "[Tin lantern: last seen at Great Hall.]\n>", here]);
    }
}

#[test]
fn a_walk_types_its_commands_and_stops_at_a_surprise() {
    let out =
        throck(&[&story("estate.ulx")], "n\nn\nw\n/go lantern\nwhistle\n/go library\n/go library\n/go attic\n").ok();
    let stop = "A gardener is here.\n\n>\n[Stopped on the way to Library: there is something new to read.]\n>";
    let walks = [">/go lantern\n>east\nGreat Hall", ">south\nPorch", stop, ">west\nLibrary", "is called “attic”.]"];
    assert_in_order(&out, &walks);
}

#[test]
fn a_long_script_may_end_by_writing_the_map() {
    let scratch = Scratch::new();
    let out = scratch.throck(&[&story("estate.z5")], format!("e\n{}/map grounds\n", "wait\n".repeat(300))).ok();
    assert!(out.contains("[The map is in grounds.svg.]"));
    assert!(std::fs::read_to_string(scratch.path("grounds.svg")).unwrap().contains(">Sunken Lawn</text>"));
}
