//! The least that a RemGlk front end can be.

use std::io::{BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Deserializer, Value, json};
use tempfile::TempDir;

/// Plays `commands` through a program that speaks the protocol, in an empty folder, and returns its updates.
pub fn updates(words: &[&str], commands: &str) -> Vec<Value> {
    let folder = TempDir::new().unwrap();
    let mut command = Command::new("timeout");
    command.arg("120").args(words).current_dir(&folder).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut program = command.spawn().unwrap();
    let mut input = program.stdin.take().unwrap();
    let output = Deserializer::from_reader(BufReader::new(program.stdout.take().unwrap()));

    // In one write, since a program may exit as soon as it has seen the closing brace.
    let mut send = |event: Value| input.write_all(format!("{event}\n").as_bytes()).unwrap();
    send(json!({"type": "init", "gen": 0, "metrics": {"width": 80, "height": 50}}));
    let (mut all, mut commands) = (Vec::new(), commands.lines());
    for update in output.into_iter::<Value>() {
        let update = update.unwrap();
        assert_eq!(update["type"], "update", "{update}");
        let event = commands.next().map(|line| answer(&update, line));
        all.push(update);
        let Some(event) = event else { break };
        send(event);
    }
    drop(input);
    let status = program.wait().unwrap();
    assert!(status.success() && commands.next().is_none(), "{words:?} ended with {status}, after {:?}", all.last());
    all
}

fn answer(update: &Value, line: &str) -> Value {
    if update["specialinput"].is_object() {
        return json!({"type": "specialresponse", "gen": update["gen"], "response": "fileref_prompt", "value": line});
    }
    let request = items(&update["input"]).find(|request| request["type"].is_string());
    let request = request.unwrap_or_else(|| panic!("nothing wants {line:?} in {update}"));
    json!({"type": request["type"], "gen": update["gen"], "window": request["id"], "value": line})
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

/// The text of the buffer windows, without the echo of what was typed.
pub fn text(updates: &[Value]) -> String {
    let mut all = String::new();
    for window in updates.iter().flat_map(|update| items(&update["content"])) {
        let mut is_after_echo = true;
        for paragraph in items(&window["text"]) {
            if !is_after_echo {
                all.push('\n');
            }
            let (echo, said): (Vec<_>, Vec<_>) =
                items(&paragraph["content"]).partition(|span| span["style"] == "input");
            all.extend(said.iter().filter_map(|span| span["text"].as_str()));
            is_after_echo = !echo.is_empty();
        }
    }
    all
}
