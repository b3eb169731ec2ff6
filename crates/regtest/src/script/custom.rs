//! `** checkclass:`: checks that the author wrote in Python, run in a process beside ours.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::{Value, json};

use super::check::Modifiers;
use super::screen::{Pane, RawLines};
use crate::error::Malformed;

const PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };

/// The check classes of one script.
#[derive(Debug)]
pub(super) struct CheckClasses(Mutex<Child>);

/// A line that one of the classes has claimed.
#[derive(Debug)]
pub(super) struct CustomCheck {
    classes: Arc<CheckClasses>,
    number: u64,
}

impl CheckClasses {
    pub(super) fn start() -> Result<CheckClasses, Malformed> {
        let mut python = Command::new(PYTHON);
        python.args(["-B", "-c", include_str!("check_classes.py")]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let child = python.spawn().map_err(|error| Malformed::CheckClass(format!("cannot run {PYTHON}: {error}")))?;
        Ok(CheckClasses(Mutex::new(child)))
    }

    pub(super) fn load(&self, file: &Path) -> Result<(), Malformed> {
        self.call(&json!(["load", file.to_string_lossy()])).map(drop).map_err(Malformed::CheckClass)
    }

    pub(super) fn build(
        self: &Arc<Self>,
        text: &str,
        line: usize,
        Modifiers { inverse, vital, pane }: Modifiers,
    ) -> Result<Option<CustomCheck>, Malformed> {
        let args = json!({
            "linenum": line, "inverse": inverse, "vital": vital,
            "instatus": pane == Pane::Status, "ingraphics": pane == Pane::Graphics,
        });
        let number = self.call(&json!(["build", text, args])).map_err(Malformed::CheckClass)?.as_u64();
        Ok(number.map(|number| CustomCheck { classes: Arc::clone(self), number }))
    }

    fn call(&self, request: &Value) -> Result<Value, String> {
        let mut reply = self.exchange(request).map_err(|error| format!("{PYTHON} has stopped answering: {error}"))?;
        match reply["error"].as_str() {
            Some(error) => Err(error.to_owned()),
            None => Ok(reply.get_mut("value").map(Value::take).unwrap_or_default()),
        }
    }

    fn exchange(&self, request: &Value) -> io::Result<Value> {
        let child = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (requests, replies) = child.stdin.as_mut().zip(child.stdout.as_mut()).ok_or(io::ErrorKind::BrokenPipe)?;
        requests.write_all(format!("{request}\n").as_bytes())?;
        // Nothing follows a reply until the next request, so a fresh buffer loses nothing.
        let mut reply = String::new();
        BufReader::new(replies).read_line(&mut reply)?;
        Ok(serde_json::from_str(&reply)?)
    }
}

impl Drop for CheckClasses {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        _ = self.0.get_mut().unwrap_or_else(PoisonError::into_inner).wait();
    }
}

impl CustomCheck {
    /// `None` if the class is content, or else its complaint. An error is an exception in it.
    pub(super) fn search(&self, lines: &[String], raw_lines: &RawLines) -> Result<Option<String>, String> {
        Ok(self.classes.call(&json!(["search", self.number, lines, raw_lines]))?.as_str().map(str::to_owned))
    }
}
