//! Builds of our own Flex, `heap.inf`, and fingerprints learned from them.

use std::fs;
use std::process::Command;

use throck_inform::{Fingerprints, Sample};
pub use throck_test_support::skip;

use crate::story::Story;

/// Inform 6's switches for the two machines.
pub const MACHINES: [&str; 2] = ["-G", "-v5"];

/// The story and its debug file, or `None` and a word on why if there is no compiler.
pub fn compile(machine: &str, constants: &[(&str, u32)]) -> Option<(Story, String)> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("heap.inf"), include_str!("heap.inf")).unwrap();
    let mut command = Command::new(std::env::var_os("INFORM").unwrap_or("inform6".into()));
    command.current_dir(&folder).args(["-kw~S", machine, "$MAX_STACK_SIZE=65536"]);
    command.args(constants.iter().map(|(name, value)| format!("$#{name}={value}"))).args(["heap.inf", "story"]);
    let output =
        command.output().inspect_err(|error| skip(&format!("cannot run inform6 ({error}); set INFORM"))).ok()?;
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    let story = Story::new(fs::read(folder.path().join("story")).unwrap());
    Some((story, fs::read_to_string(folder.path().join("gameinfo.dbg")).unwrap()))
}

/// A third layout with these constants, played by fingerprints from two others that have `taught_change`.
pub fn taught(machine: &str, taught_change: u32, constants: &[(&str, u32)]) -> Option<Story> {
    let build =
        |layout| compile(machine, &[("LAYOUT", layout), ("CHANGE", taught_change), ("SAYS", (machine == "-G").into())]);
    let builds = [build(0)?, build(1)?];
    let samples = builds.each_ref().map(|(story, symbols)| Sample::new(story.runtime(), symbols).unwrap());
    let mut fingerprints = Fingerprints::none();
    fingerprints.learn("6M62", false, &samples).unwrap();
    let (mut story, _) = compile(machine, &[&[("LAYOUT", 2)], constants].concat())?;
    story.runtime_mut().set_fingerprints(fingerprints);
    Some(story)
}
