//! `throck profile`

use roxmltree::ParsingOptions;

use crate::support::{Scratch, assert_in_order, both};

#[test]
fn the_busy_turn_and_its_routine_come_first() {
    for story in both("toil") {
        let scratch = Scratch::new();
        scratch.write("walk.txt", "count\ntoil\ncount\n");
        let report = scratch.throck(&["profile", &story, "--commands", "walk.txt"], "").ok();
        assert_in_order(&report, &["4 turns took", "Slowest turns", "2: toil", "Slowest routines", "flamegraph.svg"]);
        let busiest = report.lines().skip_while(|line| !line.contains("with calls")).nth(1).unwrap();
        let name = &busiest[busiest.find("routine at 0x").expect(&report)..];
        let svg = String::from_utf8(scratch.read("flamegraph.svg")).unwrap();
        let document =
            roxmltree::Document::parse_with_options(&svg, ParsingOptions { allow_dtd: true, ..Default::default() })
                .unwrap();
        let titles: Vec<_> =
            document.descendants().filter(|node| node.has_tag_name("title")).filter_map(|node| node.text()).collect();
        assert!(titles.len() >= 3 && titles.iter().any(|title| title.starts_with(name)), "{titles:?}");
        assert!(svg.contains("function zoom(") && svg.contains("function search("));
    }
}

#[test]
fn a_fault_still_leaves_a_profile() {
    let scratch = Scratch::new();
    scratch.write("walk.txt", "toil\nfault\n");
    let run = scratch.throck(&["profile", &both("toil")[0], "--commands", "walk.txt", "--svg", "out.svg"], "");
    assert_in_order(&run.fails(1, "division by zero").out, &["3 turns took", "1: toil"]);
    assert!(scratch.read("out.svg").trim_ascii_end().ends_with(b"</svg>"));
}
