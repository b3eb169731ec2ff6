//! JUnit, coverage, the heap check and watching.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use super::{errors, failed, folder_with, test, text};

#[test]
fn junit_has_each_verdict_and_text_stays_text() {
    let scratch = folder_with(&["probe.ulx"]);
    scratch
        .write("a&b.regtest", "** game: probe.ulx\n* <\"x\">\x1B[2J\n> escape\n]]></failure>&amp;\u{FFFF}\n* fine\n");
    let out = failed(test(&scratch, &["a&b.regtest", "--junit", "out.xml", "-v"]));
    assert!(!out.contains(|c: char| c.is_control() && c != '\n'), "{out:?}");

    let xml = text(&scratch, "out.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let suite = document.root_element().first_element_child().unwrap();
    assert_eq!(["name", "tests", "failures"].map(|it| suite.attribute(it).unwrap()), ["a&b.regtest", "2", "1"]);
    let cases: Vec<_> = suite.children().filter(|node| node.has_tag_name("testcase")).collect();
    assert_eq!(cases[0].attribute("name"), Some(r#"<"x">\u{1b}[2J"#));
    let failure = cases[0].first_element_child().unwrap();
    assert_eq!(failure.attribute("message"), Some(r"not found: ]]></failure>&amp;\u{ffff}"));
    assert!(failure.text().unwrap().starts_with("a&b.regtest:4: ") && cases[1].first_element_child().is_none());
}

#[test]
fn coverage_shows_the_routines_that_no_test_ran() {
    for story in ["scribe.ulx", "scribe.z5"] {
        let scratch = folder_with(&[story]);
        scratch.write("a.regtest", format!("** game: {story}\n** pre: {{char}}\n* a\n> sign\n* b\n> doze\n"));
        test(&scratch, &[".", "--coverage", "lcov.info"]).fails(2, "coverage needs the gameinfo.dbg");

        scratch.write("gameinfo.dbg", std::fs::read(crate::support::story(&format!("{story}.dbg"))).unwrap());
        assert!(test(&scratch, &[".", "--coverage", "lcov.info"]).ok().contains("\nCoverage: "));
        let lcov = text(&scratch, "lcov.info");
        let record = lcov.split("end_of_record").find(|record| record.contains("scribe.inf\n")).unwrap();
        let with_count = |count| Vec::from_iter(record.lines().filter_map(|line| line.strip_prefix(count)));
        assert_eq!(with_count("FNDA:0,"), ["OpenTranscript", "CloseTranscript", "Knot", "Tangle"]);
        assert_eq!(with_count("FNDA:1,"), ["Banner", "Sign", "Doze", "Turn", "Main"]);
        assert!(["\nFN:31,Sign\n", "\nDA:31,1\n", "\nFNF:9\nFNH:5\n"].iter().all(|it| record.contains(it)), "{record}");
    }
}

#[test]
fn the_heap_check_fails_the_test_that_breaks_or_leaks_the_heap() {
    let scratch = folder_with(&["heap.ulx", "heap.ulx.dbg"]);
    scratch.write(
        "a.regtest",
        "** game: heap.ulx\n** pre: hoard\n* leaks\n> lose\n> wait\n* sound\n> wait\n* breaks\n> scribble",
    );
    test(&scratch, &["."]).ok();
    let out = failed(test(&scratch, &[".", "--check-heap"]));
    assert!(out.contains("a.regtest:4: the heap has a problem after `> lose`") && out.contains("lost blocks"), "{out}");
    assert_eq!(errors(&out), [1, 0, 1]);
}

#[test]
fn watching_reruns_when_a_script_or_the_story_changes() {
    let scratch = folder_with(&["probe.z5", "lamp.z5"]);
    scratch.write("a.regtest", "** game: probe.z5\n* t\nReady.");
    let mut watcher =
        scratch.command(crate::support::THROCK, &["test", ".", "--watch"]).stdout(Stdio::piped()).spawn().unwrap();
    let (output, (sender, lines)) = (BufReader::new(watcher.stdout.take().unwrap()), mpsc::channel());
    std::thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let verdict = || {
        let lines = std::iter::from_fn(|| lines.recv_timeout(Duration::from_secs(60)).ok());
        lines
            .take_while(|line| !line.starts_with("Waiting"))
            .last()
            .and_then(|line| Some(line.split_once(':')?.0.to_owned()))
    };
    let first = verdict();
    scratch.write("a.regtest", "** game: probe.z5\n* t\nThe Last Lamp");
    let second = verdict();
    scratch.write("probe.z5", scratch.read("lamp.z5"));
    let third = verdict();
    watcher.kill().and_then(|()| watcher.wait()).unwrap();
    assert_eq!([first, second, third].map(Option::unwrap_or_default), ["Passed", "FAILED", "Passed"]);
}

#[test]
fn junit_has_the_error_that_stopped_a_run() {
    let scratch = folder_with(&[]);
    for (script, words) in
        [("** game: <absent>.ulx\n* a\n", "<absent>.ulx"), ("* a\n>{x}\n", "unknown kind"), ("", "no tests")]
    {
        scratch.write("a.regtest", script);
        assert_ne!(test(&scratch, &["a.regtest", "--junit", "out.xml"]).status, 0);
        let xml = text(&scratch, "out.xml");
        let document = roxmltree::Document::parse(&xml).unwrap();
        let error = document.descendants().find(|node| node.has_tag_name("error")).unwrap();
        assert!(error.attribute("message").unwrap().contains(words), "{xml}");
        assert_eq!(document.root_element().attribute("errors"), Some("1"));
    }
}

#[test]
fn coverage_finds_included_files_and_leaves_out_those_that_it_cannot() {
    let scratch = folder_with(&["scribe.z5", "scribe.z5.dbg"]);
    std::fs::create_dir_all(scratch.path("src/lib")).unwrap();
    for (from, to) in
        [("scribe.inf", "src/scribe.inf"), ("lib/meta.h", "src/lib/Meta.h"), ("lib/machine.h", "machine.h")]
    {
        std::fs::copy(crate::support::story(from), scratch.path(to)).unwrap();
    }
    scratch.write("meta", "A namesake.");
    scratch.write("a.regtest", "** game: scribe.z5\n* a\n");
    assert!(test(&scratch, &["a.regtest", "--coverage", "lcov.info"]).ok().contains("`zcode` was not found"));
    let lcov = text(&scratch, "lcov.info");
    let paths: Vec<_> = lcov.lines().filter_map(|line| line.strip_prefix("SF:")).collect();
    assert!(paths.contains(&"src/lib/Meta.h") && paths.contains(&"src/scribe.inf"), "{paths:?}");
    assert!(paths.iter().all(|path| scratch.path(path).is_file()), "{paths:?}");
}
