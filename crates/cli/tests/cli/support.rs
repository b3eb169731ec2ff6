//! Running the binary in a scratch folder, and finding what the tests play.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use tempfile::TempDir;
pub use throck_test_support::skip;

pub const THROCK: &str = env!("CARGO_BIN_EXE_throck");
pub const ENGINES: [&str; 5] = ["auto", "interpreter", "jit", "cross-check", "reference"];
const TIME_LIMIT: Duration = Duration::from_secs(300);

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("a crate is two folders down")
}

/// The path of a file in `story-tests`.
pub fn story(name: &str) -> String {
    repository().join("story-tests").join(name).display().to_string()
}

/// The paths of one of our stories on both machines.
pub fn both(name: &str) -> [String; 2] {
    ["ulx", "z5"].map(|suffix| story(&format!("{name}.{suffix}")))
}

/// A part of the folder of outside stories and tools, or else `None` and a word on why the test is skipped.
pub fn shared(part: &str) -> Option<PathBuf> {
    let folder = env::var_os("THROCK_SHARED").map_or_else(|| repository().join("../shared"), PathBuf::from);
    folder.join(part).canonicalize().inspect_err(|_| skip(&format!("no {part} in THROCK_SHARED"))).ok()
}

/// How a process ended.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    /// The output of a run that must have gone well.
    #[track_caller]
    pub fn ok(self) -> String {
        assert!(self.status == 0 && self.err.is_empty(), "status {}: {}\n{}", self.status, self.err, self.out);
        self.out
    }

    /// Checks for this status, and for one line on standard error that has `words` in it.
    #[track_caller]
    pub fn fails(self, status: i32, words: &str) -> Run {
        assert!(self.status == status && self.err.lines().count() == 1 && self.err.contains(words), "{self:?}");
        self
    }
}

/// Checks that each of `parts` is in `text`, after the one before.
#[track_caller]
pub fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        let Some((_, after)) = rest.split_once(part) else { panic!("no {part:?} where expected in:\n{text}") };
        rest = after;
    }
}

/// An empty working folder, which is also the home folder.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<OsStr>, args: &[&str]) -> std::process::Command {
        let mut command = std::process::Command::new(program);
        command.args(args).current_dir(self.0.path()).env("HOME", self.0.path()).env_remove("RUST_LOG");
        for (name, _) in env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"XDG_")) {
            command.env_remove(name);
        }
        command
    }

    pub fn run(&self, program: impl AsRef<OsStr>, args: &[&str], input: impl AsRef<[u8]>) -> Run {
        let mut command = assert_cmd::Command::from_std(self.command(program, args));
        let output = command.write_stdin(input.as_ref()).timeout(TIME_LIMIT).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Run { status: output.status.code().unwrap_or(-1), out: text(&output.stdout), err: text(&output.stderr) }
    }

    pub fn throck(&self, args: &[&str], input: impl AsRef<[u8]>) -> Run {
        self.run(THROCK, args, input)
    }
}

/// Runs throck in a folder of its own.
pub fn throck(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    Scratch::new().throck(args, input)
}
