//! Compiling C, running what it makes, and the games that every way of embedding must agree on.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use assert_cmd::Command;
use tempfile::TempDir;
use throck::{Options, Session, Stop, Story};

const STRICT: [&str; 7] = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"];
/// What Rust's standard library needs beside a static library.
const SYSTEM_LIBRARIES: [&str; 3] = ["-lpthread", "-ldl", "-lm"];
pub const SEED: &str = "5";

pub fn in_repository(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path).display().to_string()
}

/// The folder that Cargo has put this test, and the libraries that it depends on, in.
pub fn dependencies() -> PathBuf {
    env::current_exe().unwrap().parent().unwrap().into()
}

/// A command with a time limit.
pub fn command(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    command.timeout(Duration::from_secs(600)).env("PYTHONDONTWRITEBYTECODE", "1").env("PYTHONUTF8", "1");
    command
}

/// Compiles and links with strict warnings, and returns the program's path.
pub fn compile(name: &str, arguments: &[&str]) -> String {
    let program = format!("{}/{}-{name}", env!("CARGO_TARGET_TMPDIR"), env!("CARGO_PKG_NAME"));
    let mut compiler = command(env::var_os("CC").unwrap_or("cc".into()));
    compiler.args(STRICT).args(arguments).args(SYSTEM_LIBRARIES).args(["-o", &program]).assert().success();
    program
}

/// Runs a program in an empty folder, and returns what it printed.
pub fn output_of(words: &[&str], input: &str) -> String {
    let folder = TempDir::new().unwrap();
    let run = command(words[0]).args(&words[1..]).current_dir(&folder).write_stdin(input).assert().success();
    String::from_utf8_lossy(&run.get_output().stdout).into_owned()
}

/// A story and its commands.
pub struct Game {
    pub story: String,
    pub commands: String,
    /// The story is a copy, since a Glk library may keep saves beside it.
    _folder: TempDir,
}

impl Game {
    /// Between them they have random numbers, Unicode, keys, undo, a save and an ending, on both machines.
    pub fn all() -> Vec<Game> {
        let lamp = fs::read_to_string(in_repository("story-tests/lamp.commands")).unwrap() + "quit\n";
        let probe = "roll\ncount\nsave\nhere\ncount\nundo\ncafé\nkey\nx\nrestore\nhere\ncount\nroll\nquit\n";
        let games = [("lamp.ulx", &*lamp), ("lamp.z5", &lamp), ("probe.ulx", probe), ("probe.z5", probe)];
        let game = |(name, commands): (_, &str)| {
            let folder = TempDir::new().unwrap();
            let story = folder.path().join(name).display().to_string();
            fs::copy(in_repository(&format!("story-tests/{name}")), &story).unwrap();
            Game { story, commands: commands.into(), _folder: folder }
        };
        games.map(game).into()
    }

    /// What the story says through the Rust API.
    pub fn text(&self) -> String {
        let mut options = Options::default();
        options.seed = SEED.parse().ok();
        let mut session = Session::new(&Story::open(&self.story).unwrap(), options).unwrap();
        let mut turns = vec![session.advance().unwrap()];
        turns.extend(self.commands.lines().map(|line| session.command(line).unwrap()));
        assert_eq!(turns.last().unwrap().stop, Stop::Ended, "{} was not played to its end", self.story);
        turns.into_iter().map(|turn| turn.text).collect()
    }
}
