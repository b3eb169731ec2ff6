//! The RemGlk server, over pipes and one event at a time.

use std::io::{self, Read, Write};

use serde_json::{Value, json};
use throck::remglk::{MAX_EVENT_BYTES, ServeError, Server, Settings};
use throck::{Engine, Error, Session};

use crate::{options, story};

const INIT: &str = r#"{"type": "init", "gen": 0, "metrics": {"width": 60, "height": 20}}"#;

fn server(name: &str) -> Server {
    Server::new(Session::new(&story(name), options(Engine::Auto)).unwrap(), Settings::default())
}

fn started(name: &str) -> Server {
    let mut server = server(name);
    server.answer(INIT.as_bytes());
    server
}

fn line(generation: u32, text: &str) -> Value {
    json!({"type": "line", "gen": generation, "window": 1, "value": text})
}

fn answer(server: &mut Server, event: &Value) -> Value {
    serde_json::from_slice(server.answer(event.to_string().as_bytes())).unwrap()
}

/// Input that arrives in these pieces.
struct Pieces<'a>(Vec<&'a [u8]>);

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.retain(|piece| !piece.is_empty());
        self.0.first_mut().map_or(Ok(0), |piece| piece.read(buffer))
    }
}

/// Output that insists on one whole reply in each write.
#[derive(Default)]
struct Replies(Vec<Value>);

impl Write for Replies {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        assert!(bytes.ends_with(b"}\n\n"));
        self.0.push(serde_json::from_slice(bytes)?);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn serve(pieces: Vec<&[u8]>) -> Vec<Value> {
    let mut replies = Replies::default();
    server("probe.ulx").serve(Pieces(pieces), &mut replies).unwrap();
    replies.0
}

#[test]
fn events_may_be_cut_anywhere_span_lines_and_share_them() {
    let input = format!("{INIT}{}\n\n{:#}\r\n", line(1, "café"), line(2, "count"));
    let whole = serve(vec![input.as_bytes()]);
    assert!(
        whole.len() == 3 && whole[1].to_string().contains("Très bien") && whole[2].to_string().contains("Count: 1")
    );
    for size in 1..20 {
        assert_eq!(serve(input.as_bytes().chunks(size).collect()), whole);
    }
}

#[test]
fn a_bad_event_gets_one_error_and_loses_nothing() {
    let (good, overlong) =
        (format!("{}\n", line(1, "count")), format!("{}\n", line(1, &"x".repeat(2 * MAX_EVENT_BYTES))));
    let expected = serve(vec![INIT.as_bytes(), good.as_bytes()]).remove(1);
    let deep = format!("{}{}\n", "[".repeat(9999), "]".repeat(9999));
    let bad_events: [&[u8]; 14] = [
        b"hello\n",
        b"42\n",
        b"{}\n",
        b"{\"type\": \"line\", \"gen\": 1\n",
        b"{\"type\": \"line\", \"value\": \"cou\n",
        b"{\n  \"type\": line,\n  \"gen\": 1\n}\n",
        b"{\"type\": \"line\", \"gen\": 1, \"window\": 1, \"value\": \"\xff\"}\n",
        br#"{"type": "line", "gen": 1, "window": 1}"#,
        br#"{"type": "line", "gen": 7, "window": 1, "value": "count"}"#,
        br#"{"type": "line", "gen": 1, "window": 9, "value": "count"}"#,
        br#"{"type": "char", "gen": 1, "window": 1, "value": "c"}"#,
        br#"{"type": "specialresponse", "gen": 1, "response": "fileref_prompt"}"#,
        overlong.as_bytes(),
        deep.as_bytes(),
    ];
    for (index, bad) in bad_events.into_iter().enumerate() {
        let together = [bad, good.as_bytes()].concat();
        for replies in [serve(vec![INIT.as_bytes(), bad, good.as_bytes()]), serve(vec![INIT.as_bytes(), &together])] {
            assert_eq!((replies.len(), &replies[1]["type"]), (3, &json!("error")), "event {index}");
            assert_eq!(replies[2], expected, "event {index}");
        }
    }
}

#[test]
fn the_first_event_must_be_init() {
    let mut server = server("probe.z5");
    assert!(answer(&mut server, &line(0, "count"))["message"].as_str().unwrap().contains("must be init"));
    assert!(server.answer(INIT.as_bytes()).starts_with(br#"{"type":"update","gen":1,"#));
}

#[test]
fn a_made_up_event_gets_an_empty_update_and_the_story_keeps_waiting() {
    for name in ["probe.ulx", "probe.z5"] {
        let mut server = started(name);
        let reply = answer(&mut server, &json!({"type": "made-up", "gen": 1, "value": [1]}));
        assert_eq!(reply, json!({"type": "update", "gen": 2, "input": server.session().requests()}));
        assert!(answer(&mut server, &line(2, "count")).to_string().contains("Count: 1"));
    }
}

#[test]
fn refresh_and_a_second_init_resend_the_screen() {
    for (event, generation) in [(json!({"type": "refresh", "gen": 0}), 2), (INIT.parse().unwrap(), 3)] {
        let mut server = started("lamp.ulx");
        answer(&mut server, &line(1, "south"));
        let reply = answer(&mut server, &event);
        assert_eq!((&reply["gen"], reply["windows"].as_array().unwrap().len()), (&json!(generation), 2));
        assert!(reply["content"][0].to_string().contains("Jetty"));
        assert!(reply["content"][1]["clear"] == true && reply["content"][1].to_string().contains("The Last Lamp"));
    }
}

#[test]
fn a_file_prompt_takes_a_name_an_object_or_nothing() {
    for (value, words) in [
        (json!("a"), "Saved."),
        (json!({"filename": "a"}), "Saved."),
        (json!(null), "not saved"),
        (json!(""), "not saved"),
    ] {
        let mut server = started("lamp.ulx");
        let prompt = answer(&mut server, &line(1, "save"));
        assert!(prompt["specialinput"]["gameid"].as_str().unwrap().starts_with("476C756C"));
        assert_eq!(answer(&mut server, &line(2, "look"))["message"], "the story is waiting for a file name");
        let response = json!({"type": "specialresponse", "gen": 2, "response": "fileref_prompt", "value": value});
        assert!(answer(&mut server, &response).to_string().contains(words));
    }
}

#[test]
fn the_end_and_a_fault_both_stop_the_server() {
    for command in ["quit", "fault"] {
        let (input, mut replies) = (format!("{INIT}{}{}", line(1, command), line(2, "count")), Replies::default());
        let served = server("probe.ulx").serve(input.as_bytes(), &mut replies);
        let [_, last] = &replies.0[..] else { panic!("{:?}", replies.0) };
        match command {
            "quit" => assert!(served.is_ok() && last["exit"] == true),
            _ => {
                assert!(matches!(served, Err(ServeError::Story(Error::Fault(_)))) && last["type"] == "error");
                assert!(last["content"].to_string().contains("Last words.") && last["input"][0].is_null(), "{last}");
            }
        }
    }
}
