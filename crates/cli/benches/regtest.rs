//! Times `throck test` beside regtest.py, as whole processes.
//!
//! `REGTEST` is the path of regtest.py. `GLULX_PEER` and `Z_PEER` are its interpreters, with `{story}` and `{seed}` in
//! them. `THROCK_SHARED` holds the public scripts and the replay cases, of which `REGTEST_CASE` gives the long opening.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

const OPENING_COMMANDS: usize = 200;
const TESTS: usize = 50;
/// Each time is the least of this many.
const ROUNDS: usize = 3;

type Outcome<T> = Result<T, Box<dyn Error>>;

struct Peers {
    regtest: PathBuf,
    glulx: String,
    z_code: String,
}

impl Peers {
    fn regtest(&self, script: &Path, seed: &str) -> Outcome<Command> {
        let is_z_code =
            fs::read_to_string(script)?.lines().any(|line| line.starts_with("** game") && line.contains(".z"));
        let peer = if is_z_code { &self.z_code } else { &self.glulx };
        let mut command = Command::new("python3");
        command.arg(&self.regtest).args(["-r", "-t", "60", "-i", &peer.replace("{story}", "").replace("{seed}", seed)]);
        command.arg(script).current_dir(script.parent().ok_or("a script has a folder")?);
        Ok(command)
    }
}

fn throck(path: &Path, seed: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_throck"));
    command.arg("test").arg(path).args(["--seed", seed]);
    command
}

/// The seconds that the commands take one after another, and how many of them fail.
fn time(commands: &mut [Command], rounds: usize) -> Outcome<(f64, usize)> {
    let mut best = (f64::INFINITY, 0);
    for _ in 0..rounds {
        let (started, mut failures) = (Instant::now(), 0);
        for command in &mut *commands {
            failures += usize::from(!command.stdout(Stdio::null()).status()?.success());
        }
        best = (best.0.min(started.elapsed().as_secs_f64()), failures);
    }
    Ok(best)
}

fn report(what: &str, ours: &mut [Command], (theirs, their_failures): (f64, usize)) -> Outcome<()> {
    let (ours, 0) = time(ours, ROUNDS)? else { return Err(format!("{what}: throck fails").into()) };
    let remark = if their_failures > 0 { format!(" (the peer fails {their_failures} scripts)") } else { String::new() };
    println!("{what}: throck {ours:.3} s, regtest.py {theirs:.3} s, {:.1} times faster{remark}", theirs / ours);
    Ok(())
}

/// The stories write files under regtest.py, so both sides play copies.
fn public_scripts(shared: &Path, peers: &Peers) -> Outcome<()> {
    let (copy, mut scripts) = (tempfile::tempdir()?, Vec::new());
    for folder in fs::read_dir(shared.join("conformance"))? {
        for file in fs::read_dir(folder?.path()).into_iter().flatten() {
            let file = file?;
            let path = copy.path().join(file.file_name());
            fs::write(&path, fs::read(file.path())?)?;
            scripts.extend(path.extension().is_some_and(|suffix| suffix == "regtest").then_some(path));
        }
    }
    let theirs = time(&mut scripts.iter().map(|it| peers.regtest(it, "1")).collect::<Outcome<Vec<_>>>()?, ROUNDS)?;
    let what = format!("{} public scripts", scripts.len());
    report(&what, &mut [throck(copy.path(), "1")], theirs)?;
    report(&format!("{what}, a process each"), &mut Vec::from_iter(scripts.iter().map(|it| throck(it, "1"))), theirs)
}

fn shared_opening(shared: &Path, case: &str, peers: &Peers) -> Outcome<()> {
    let (folder, scratch) = (shared.join("stories").join(case), tempfile::tempdir()?);
    let found = Command::new("python3").arg(shared.join("tools/replay.py")).arg("where").arg(&folder).output()?;
    if !found.status.success() {
        println!("skipped: the story of {case} is missing; set STORY_REPOS");
        return Ok(());
    }
    let (commands, seed) =
        (fs::read_to_string(folder.join("commands.txt"))?, fs::read_to_string(folder.join("seed.txt"))?);
    let mut commands = commands.lines().map(|command| format!("> {command}\n"));
    let mut text = format!("** game: {}\n** remformat: yes\n* -opening\n", String::from_utf8(found.stdout)?.trim());
    text.extend(commands.by_ref().take(OPENING_COMMANDS));
    let mut endings = Vec::from_iter(commands);
    endings.sort();
    endings.dedup();
    for (number, ending) in endings.iter().cycle().take(TESTS).enumerate() {
        text += &format!("* test-{number}\n>{{include}} -opening\n{ending}/\\w\n> look\n/\\w\n");
    }
    let script = scratch.path().join("opening.regtest");
    fs::write(&script, text)?;
    let theirs = time(&mut [peers.regtest(&script, seed.trim())?], 1)?;
    report(
        &format!("{TESTS} tests after {OPENING_COMMANDS} commands of {case}"),
        &mut [throck(&script, seed.trim())],
        theirs,
    )
}

fn main() -> Outcome<()> {
    let given = |name| env::var(name).ok().filter(|value| !value.is_empty());
    let [Some(regtest), Some(glulx), Some(z_code), Some(shared)] =
        ["REGTEST", "GLULX_PEER", "Z_PEER", "THROCK_SHARED"].map(given)
    else {
        println!("skipped: set REGTEST, GLULX_PEER, Z_PEER and THROCK_SHARED");
        return Ok(());
    };
    let (peers, shared) = (Peers { regtest: fs::canonicalize(regtest)?, glulx, z_code }, fs::canonicalize(shared)?);
    public_scripts(&shared, &peers)?;
    shared_opening(&shared, &given("REGTEST_CASE").unwrap_or("zork1-i7".into()), &peers)
}
