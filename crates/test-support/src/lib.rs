//! What the tests of several crates share.

use std::io::{Write, stderr};

/// Says why a test does less than it could. CI fails on such a line unless `.ci/may-skip` lists it.
pub fn skip(reason: &str) {
    let line = format!("SKIPPED {}: {reason}\n", std::thread::current().name().unwrap_or("a test"));
    // The harness would hide an `eprintln!`, and could break up a line that took several writes.
    _ = stderr().write_all(line.as_bytes());
}
