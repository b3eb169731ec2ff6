//! What a race leaves out: the wait for the first prompt, peak memory, and whether turns get dearer in a long game.
//!
//! `THROCK_SHARED` has the cases. `GLULX_PEER` and `Z_PEER` are commands with `{story}` and `{seed}`. Linux only.

use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use serde::Deserialize;
use serde_json::{Value, json};
use tempfile::TempDir;

const THROCK: &str = concat!(env!("CARGO_BIN_EXE_throck"), " --remglk --seed {seed} {story}");
const LAUNCHES: usize = 21;
/// Cases whose commands can be played again and again without ending the game.
const LONG_CASES: [&str; 3] = ["bear-creek", "scriptorium", "scriptorium-z"];

struct Case {
    name: String,
    story: String,
    seed: String,
    commands: Vec<String>,
}

impl Case {
    fn load(shared: &Path, folder: &Path) -> Option<Case> {
        let commands = fs::read_to_string(folder.join("commands.txt")).ok()?.lines().map(Into::into).collect();
        let found =
            Command::new("python3").arg(shared.join("tools/replay.py")).arg("where").arg(folder).output().ok()?;
        let story = found.status.success().then(|| String::from_utf8_lossy(&found.stdout).trim().into())?;
        let seed = fs::read_to_string(folder.join("seed.txt")).ok()?.trim().into();
        Some(Case { name: folder.file_name()?.to_str()?.into(), story, seed, commands })
    }

    fn peer(&self) -> Option<String> {
        let is_glulx = throck::Story::open(&self.story).ok()?.format() == throck::Format::Glulx;
        env::var(if is_glulx { "GLULX_PEER" } else { "Z_PEER" }).ok().filter(|command| !command.is_empty())
    }
}

struct Game {
    process: Child,
    output: BufReader<ChildStdout>,
    update: Value,
    requests: Value,
    _folder: TempDir,
}

impl Game {
    /// Also gives the time to the first prompt.
    fn launch(command: &str, case: &Case) -> (Game, Duration) {
        let mut words =
            command.split_whitespace().map(|word| word.replace("{story}", &case.story).replace("{seed}", &case.seed));
        let (mut command, folder) = (Command::new(words.next().unwrap()), TempDir::new().unwrap());
        command
            .args(words)
            .current_dir(&folder)
            .env("HOME", folder.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let started = Instant::now();
        let mut process = command.spawn().unwrap();
        let output = BufReader::new(process.stdout.take().unwrap());
        let mut game = Game { process, output, update: Value::Null, requests: Value::Null, _folder: folder };
        game.send(json!({"type": "init", "gen": 0, "support": ["hyperlinks", "graphics", "graphicswin"], "metrics": {"width": 80, "height": 40}}));
        (game, started.elapsed())
    }

    fn send(&mut self, event: Value) {
        self.process.stdin.as_mut().unwrap().write_all(format!("{event}\n").as_bytes()).unwrap();
        self.update = Value::deserialize(&mut serde_json::Deserializer::from_reader(&mut self.output)).unwrap();
        assert!(self.update["type"] == "update", "{}", self.update);
        if self.update["input"].is_array() {
            self.requests = self.update["input"].clone();
        }
    }

    /// Gives the time per command.
    fn play(&mut self, commands: &[String]) -> Duration {
        let started = Instant::now();
        for command in commands {
            let generation = &self.update["gen"];
            let request = self.requests.as_array().unwrap().iter().find(|request| request["type"].is_string());
            self.send(match request.filter(|_| self.update["specialinput"].is_null()) {
                None => json!({"type": "specialresponse", "gen": generation, "response": "fileref_prompt", "value": command}),
                Some(request) => {
                    let value = if request["type"] == "line" { command } else { command.get(..1).unwrap_or("return") };
                    json!({"type": request["type"], "gen": generation, "window": request["id"], "value": value})
                }
            });
        }
        started.elapsed() / commands.len() as u32
    }

    fn peak_mebibytes(&self) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        peak.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1024.0
    }
}

impl Drop for Game {
    fn drop(&mut self) {
        _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

fn compare(case: &Case, peer: &str) {
    let launch = |command| Game::launch(command, case).1.as_secs_f64() * 1000.0;
    let mut launches: Vec<_> = (0..LAUNCHES).map(|_| (launch(THROCK), launch(peer))).collect();
    launches.sort_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
    let (ours, theirs) = launches[LAUNCHES / 2];
    let [our_peak, their_peak] = [THROCK, peer].map(|command| {
        let mut game = Game::launch(command, case).0;
        // The last commands may end the process, and its figures with it.
        game.play(&case.commands[..case.commands.len() - 3]);
        game.peak_mebibytes()
    });
    println!(
        "{:17} first prompt {ours:5.1} ms, {:.2} times as fast as the peer; peak memory {our_peak:4.1} MiB, {:.2} of the peer's",
        case.name,
        theirs / ours,
        our_peak / their_peak
    );
}

fn play_long(case: &Case) {
    let mut game = Game::launch(THROCK, case).0;
    let rounds = [(); 10].map(|()| (game.play(&case.commands).as_secs_f64() * 1e6, game.peak_mebibytes()));
    println!("{:17} played ten times over", case.name);
    println!("    µs a turn {:5.0?}\n    MiB       {:5.1?}", rounds.map(|round| round.0), rounds.map(|round| round.1));
}

fn main() {
    let shared = env::var_os("THROCK_SHARED").map(PathBuf::from).filter(|shared| shared.join("stories").is_dir());
    let Some(shared) = shared.filter(|_| cfg!(target_os = "linux")) else {
        return println!("playthroughs: skipped, for want of THROCK_SHARED or of Linux");
    };
    let mut folders: Vec<_> =
        fs::read_dir(shared.join("stories")).unwrap().map(|entry| entry.unwrap().path()).collect();
    folders.sort();
    let cases: Vec<_> = folders.iter().filter_map(|folder| Case::load(&shared, folder)).collect();
    for case in &cases {
        match case.peer() {
            Some(peer) => compare(case, &peer),
            None => println!("{:17} skipped: set GLULX_PEER and Z_PEER", case.name),
        }
    }
    cases.iter().filter(|case| LONG_CASES.contains(&case.name.as_str())).for_each(play_long);
}
