//! One turn as a web service plays it: start the interpreter, restore, take one event, store the game and exit.
//!
//! `BENCH_STORY` names a Glulx story. `GLULXE` names a RemGlk build of Glulxe, which gets the same flags and events.

use std::env;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

const LINES: [&str; 4] = ["look", "inventory", "wait", "north"];
const TURNS: usize = 40;

struct Service {
    command: Vec<String>,
    folder: TempDir,
    last: Value,
    /// How long each line took.
    waits: Vec<Duration>,
}

impl Service {
    fn start(command: &[&str]) -> Service {
        let command = command.iter().map(|&word| word.into()).collect();
        let mut service = Service { command, folder: TempDir::new().unwrap(), last: Value::Null, waits: Vec::new() };
        service.send(&[], &json!({"type": "init", "gen": 0, "metrics": {"width": 80, "height": 40}}));
        service
    }

    fn send(&mut self, flags: &[&str], event: &Value) -> Duration {
        let mut command = Command::new(&self.command[0]);
        command.args(["--autosave", "-singleturn", "yes"]).args(flags).args(&self.command[1..]);
        command.current_dir(&self.folder).stdin(Stdio::piped()).stdout(Stdio::piped());
        let started = Instant::now();
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(format!("{event}\n").as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let waited = started.elapsed();
        self.last = serde_json::from_slice(&output.stdout).unwrap();
        assert!(self.last["type"] == "update" && self.last["gen"].as_u64() > event["gen"].as_u64(), "{}", self.last);
        waited
    }

    /// Types `line`, or a space if the story wants a key.
    fn turn(&mut self, line: &str) {
        let requests = self.last["input"].as_array().expect("the story is waiting");
        let request = requests.iter().find(|request| request["type"].is_string()).expect("it wants the keyboard");
        let is_line = request["type"] == "line";
        let value = if is_line { line } else { " " };
        let event = json!({"type": request["type"], "gen": self.last["gen"], "window": request["id"], "value": value});
        let waited = self.send(&["--autorestore", "-autometrics", "yes"], &event);
        self.waits.extend(is_line.then_some(waited));
    }

    fn median_ms(mut self) -> f64 {
        self.waits.sort();
        self.waits[self.waits.len() / 2].as_secs_f64() * 1000.0
    }
}

fn main() {
    let setting = |name| env::var(name).ok().filter(|value| !value.is_empty());
    let story =
        setting("BENCH_STORY").unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/../../story-tests/lamp.ulx").into());
    let mut ours = Service::start(&[env!("CARGO_BIN_EXE_throck"), "--remglk", &story]);
    let mut theirs = setting("GLULXE").map(|glulxe| Service::start(&[&glulxe, &story]));
    for line in LINES.iter().cycle().take(TURNS) {
        [Some(&mut ours), theirs.as_mut()].into_iter().flatten().for_each(|service| service.turn(line));
    }
    let ours = ours.median_ms();
    println!("one stateless turn of {story}: {ours:.2} ms");
    match theirs.map(Service::median_ms) {
        Some(theirs) => println!("Glulxe: {theirs:.2} ms, which is {:.2} times as long", theirs / ours),
        None => println!("skipped the comparison: set GLULXE"),
    }
}
