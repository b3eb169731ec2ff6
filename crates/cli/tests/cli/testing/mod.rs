//! `throck test`, and `--record`.

mod blessing;
mod foreign;
mod outcomes;
mod projects;
mod reports;
mod review;
mod scripts;
mod suites;
mod transcripts;

use crate::support::{Run, Scratch, story};

/// A folder that holds copies of these files from `story-tests`.
fn folder_with(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    names.iter().for_each(|name| scratch.write(name, std::fs::read(story(name)).unwrap()));
    scratch
}

fn test(scratch: &Scratch, args: &[&str]) -> Run {
    scratch.throck(&[&["test"], args].concat(), "")
}

/// The output of a run in which some test must have failed.
#[track_caller]
fn failed(run: Run) -> String {
    assert!(run.status == 1 && run.err.is_empty() && run.out.contains("\nFAILED: "), "{run:?}");
    run.out
}

/// Each test's name and how many errors it had, from our output or from RegTest's.
fn verdicts(output: &str) -> Vec<(String, usize)> {
    let mut verdicts = Vec::<(String, usize)>::new();
    for line in output.lines().take_while(|line| !line.is_empty()) {
        match (line.strip_prefix("* "), verdicts.last_mut()) {
            (Some(name), _) => verdicts.push((name.into(), 0)),
            (None, Some((_, errors))) if !line.starts_with([' ', '*']) => *errors += 1,
            _ => {}
        }
    }
    verdicts
}

fn errors(output: &str) -> Vec<usize> {
    verdicts(output).into_iter().map(|(_, errors)| errors).collect()
}

fn text(scratch: &Scratch, name: &str) -> String {
    String::from_utf8(scratch.read(name)).unwrap()
}
