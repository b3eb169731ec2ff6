//! What a server pays: the memory of many live games, and the time of a fork, a snapshot and a turn from a snapshot.
//!
//! `BENCH_STORY` names the story, and `LIVE_GAMES` how many to keep.

use std::time::Duration;
use std::{env, fs};

use criterion::Criterion;
use throck::protocol::Keyboard;
use throck::{MemoryHost, Options, Session, Story};

const PAGE: usize = 4096;

/// A game that is past its title screens and has played a few turns.
fn under_way(story: &Story) -> Session {
    let mut game = Session::new(story, Options::default()).unwrap();
    game.advance().unwrap();
    for line in ["look", "inventory", "wait", "north", "look"] {
        let wants_key = |game: &Session| game.requests().iter().any(|request| request.keyboard == Some(Keyboard::Char));
        for _ in 0..20 {
            if wants_key(&game) {
                game.command("space").unwrap();
            }
        }
        game.command(line).unwrap();
    }
    game
}

/// The bytes that this process alone holds. Linux only.
fn private_bytes() -> Option<usize> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kib =
        |name| status.lines().find_map(|line| line.strip_prefix(name)?.trim_end_matches("kB").trim().parse().ok());
    let (anonymous, page_tables): (usize, usize) = (kib("RssAnon:")?, kib("VmPTE:")?);
    Some((anonymous + page_tables) * 1024)
}

fn changed_bytes(game: &Session) -> usize {
    let mut originals = game.story().bytes().chunks(PAGE);
    let is_changed = |page: &&[u8]| {
        let (known, beyond) = originals.next().map_or((&[][..], *page), |original| {
            let len = original.len().min(page.len());
            (&original[..len], &page[len..])
        });
        !page.starts_with(known) || beyond.iter().any(|&byte| byte != 0)
    };
    game.memory().chunks(PAGE).filter(is_changed).count() * PAGE
}

fn live_games(story: &Story) {
    let count = env::var("LIVE_GAMES").map_or(1000, |count| count.parse().expect("LIVE_GAMES is a number"));
    let Some(before) = private_bytes() else { return println!("live games: skipped, for want of /proc") };
    let games: Vec<_> = (0..count).map(|_| under_way(story)).collect();
    let each = private_bytes().unwrap().saturating_sub(before) / count / 1024;
    let changed = changed_bytes(&games[0]) / 1024;
    let beyond = each.saturating_sub(changed);
    println!(
        "{count} live games: {each} KiB each, which is {changed} KiB of changed pages and {beyond} KiB beyond them"
    );
}

fn main() {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/../../story-tests/lamp.ulx");
    let path = env::var("BENCH_STORY").ok().filter(|path| !path.is_empty()).unwrap_or(own.into());
    let story = Story::open(&path).unwrap();
    let game = under_way(&story);
    let snapshot = game.snapshot();
    println!("{path}: {} KiB of memory, and a snapshot of {} KiB", game.memory().len() / 1024, snapshot.len() / 1024);
    live_games(&story);

    let resume = || Session::from_snapshot(&story, Options::default(), Box::new(MemoryHost::new()), &snapshot).unwrap();
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .sample_size(20)
        .configure_from_args();
    criterion.bench_function("fork", |bencher| bencher.iter(|| game.fork()));
    criterion.bench_function("snapshot", |bencher| bencher.iter(|| game.snapshot()));
    criterion.bench_function("from a snapshot", |bencher| bencher.iter(resume));
    criterion.bench_function("a turn from snapshot to snapshot", |bencher| {
        bencher.iter(|| {
            let mut game = resume();
            (game.command("look").unwrap(), game.snapshot())
        });
    });
    criterion.final_summary();
}
