use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const STORY: &[u8] = b"Glul and so on";

const FILE: &str = r#"<?xml version="1.0" encoding="UTF-8"?><inform-story-file version="1.0">
<constant><identifier>NULL</identifier><value>         -1</value></constant>
<source index="0"><given-path>salt &amp; ink.inf</given-path></source>
<source index="1"><given-path>story&#27;[2J.ni</given-path></source>
<array><identifier>shelf</identifier><value> 816</value><byte-count>20</byte-count></array>
<global-variable><identifier>score</identifier><address> 812</address></global-variable>
<routine><identifier>Omitted</identifier><address> 0</address><byte-count>70</byte-count></routine>
<routine><identifier artificial="true">lamp.<!-- -->before</identifier><address>83</address><byte-count>16</byte-count>
  <source-code-location><file-index>0</file-index><line>5</line></source-code-location>
  <local-variable><identifier>a</identifier></local-variable>
  <sequence-point><address>92</address>
    <source-code-location><file-index>0</file-index><line>7</line></source-code-location>
    <source-code-location><file-index>1</file-index><line>12</line></source-code-location></sequence-point>
  <sequence-point><address>88</address>
    <source-code-location><file-index>0</file-index><line>6</line></source-code-location></sequence-point></routine>
<routine><identifier>Main__</identifier><address>60</address><byte-count>12</byte-count></routine>
<story-file-prefix>R2x1bCBh</story-file-prefix></inform-story-file>"#;

#[test]
fn addresses_have_names_and_lines() {
    let symbols = DebugSymbols::parse(FILE.as_bytes(), STORY).unwrap();
    let place = |address| symbols.place(address).map(|place| place.to_string());
    assert_eq!([10, 72, 99].map(place), [None, None, None]);
    assert_eq!(place(71).unwrap(), "Main__");
    assert_eq!(place(83).unwrap(), "lamp.before (salt & ink.inf:5)");
    assert_eq!(place(91).unwrap(), "lamp.before (salt & ink.inf:6)");
    assert_eq!(place(92).unwrap(), "lamp.before (salt & ink.inf:7, from story\u{fffd}[2J.ni:12)");
    assert_eq!(symbols.routine_at(92).unwrap().locals, ["a"]);

    let variable = |address| symbols.variable_at(address).map(|variable| variable.name.as_str());
    assert_eq!([811, 815, 816, 836].map(variable), [None, Some("score"), Some("shelf"), None]);
    assert_eq!(symbols.constants()["NULL"], u32::MAX);
}

#[test]
fn unusable_files_are_told_apart() {
    let error = |file: &[u8], story| DebugSymbols::parse(file, story).unwrap_err();
    assert_eq!(error(FILE.as_bytes(), b"Glul or other"), DebugFileError::OtherStory);
    assert_eq!(error(b"\xDE\xBF\0\0\x06\x60", STORY), DebugFileError::OldFormat);
    for other in [&b""[..], b"<html></html>", STORY] {
        assert_eq!(error(other, STORY), DebugFileError::NotADebugFile);
    }
    let deep = format!("<inform-story-file>{}", "<a>".repeat(100_000));
    for damaged in [&FILE[..FILE.len() - 30], &deep, "<inform-story-file/>"] {
        assert!(matches!(error(damaged.as_bytes(), STORY), DebugFileError::Damaged(_)));
    }
}

#[test]
fn declared_entities_are_not_expanded() {
    let declaration = r#"<!DOCTYPE x [<!ENTITY big "text">]><inform-story-file "#;
    let file = FILE.replace("<inform-story-file ", declaration).replace("Main__", "Main&big;");
    assert_eq!(DebugSymbols::parse(file.as_bytes(), STORY).unwrap().routines()[0].name, "Main");
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_changed_file_gives_an_error_or_printable_names(edits in prop::collection::vec((0..FILE.len(), any::<u8>()), 1..3)) {
        let mut file = FILE.as_bytes().to_vec();
        edits.into_iter().for_each(|(at, byte)| file[at] = byte);
        if let Ok(symbols) = DebugSymbols::parse(&file, STORY) {
            let mut places = (0..110).chain([u32::MAX]).filter_map(|address| symbols.place(address));
            prop_assert!(places.all(|place| !place.to_string().contains(char::is_control)));
        }
    }
}
