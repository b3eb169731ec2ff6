//! What ten times the usual story, heap or script costs, in the CPU time of whole processes.

#[path = "../tests/cli/crowd.rs"]
mod crowd;

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

/// The shell counts in hundredths of a second, so each time is that of several runs.
const RUNS: usize = 5;

fn story(name: &str) -> String {
    format!("{}/../../story-tests/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn seconds(folder: &Path, args: &[&str]) -> Result<f64, Box<dyn Error>> {
    let script = r#"rm -f s.glksave; "$0" "$@" > output < /dev/null || exit; "#.repeat(RUNS) + "times";
    let mut shell = Command::new("sh");
    let output = shell.args(["-c", &script, env!("CARGO_BIN_EXE_throck")]).args(args).current_dir(folder).output()?;
    let times = String::from_utf8(output.stdout)?;
    // The second line has the children's user and system times, as in `0m1.25s`.
    let children = times.lines().nth(1).ok_or_else(|| format!("throck {args:?} failed"))?;
    let mut total = 0.0;
    for (minutes, seconds) in children.split(' ').filter_map(|time| time.trim_end_matches('s').split_once('m')) {
        total += 60.0 * minutes.parse::<f64>()? + seconds.parse::<f64>()?;
    }
    Ok(total / RUNS as f64)
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let (glutton, probe) = (story("glutton.ulx"), story("probe.ulx"));
    let heap = |command| format!("{command}\nsave\ns\nrestore\ns\n").into_bytes();
    let script = |turns| (1..=turns).fold("* a\n".to_owned(), |all, turn| all + &format!(">count\nCount: {turn}.\n"));
    let cases: [(_, &[&str], _); 3] = [
        ("a story of 2,000 hot routines", &["input", "--engine", "jit"], [2_000, 20_000].map(|n| crowd::story(n, 20))),
        ("a heap of 100,000 blocks", &[&glutton, "--commands", "input"], ["sieve", "riddle"].map(heap)),
        ("a script of 5,000 turns", &["test", "input", "--story", &probe], [5_000, 50_000].map(|n| script(n).into())),
    ];
    for (name, args, inputs) in cases {
        let mut times = Vec::new();
        for input in inputs {
            fs::write(folder.path().join("input"), input)?;
            times.push(1000.0 * seconds(folder.path(), args)?);
        }
        println!("{name}: {:.0} ms; ten times that: {:.0} ms; ratio {:.1}", times[0], times[1], times[1] / times[0]);
    }
    Ok(())
}
