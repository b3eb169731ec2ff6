//! What keeping a turn costs as a game grows to 50,000 turns, and what it costs to open and to undo at the end.
//!
//! `BENCH_STORY` names the story, and `PAST_TURNS` how many turns to play.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};
use std::{env, iter};

use throck::past::{Moment, Past, Pause, State, Storage};
use throck::protocol::Keyboard;
use throck::{Options, Session, Story};

const COMMANDS: [&str; 7] = ["look", "north", "inventory", "south", "examine me", "east", "west"];

/// A file that counts what is written to it.
struct Counted(File, Rc<Cell<usize>>);

impl Storage for Counted {
    fn size(&self) -> io::Result<u64> {
        Ok(self.0.metadata()?.len())
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        (&self.0).seek(SeekFrom::Start(offset)).and_then(|_| (&self.0).read_exact(buffer))
    }

    fn append(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.1.set(self.1.get() + bytes.len());
        self.0.seek(SeekFrom::Start(offset)).and_then(|_| self.0.write_all(bytes))
    }

    fn replace(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.set_len(0).and_then(|()| self.append(0, bytes))
    }
}

fn main() {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/../../story-tests/lamp.ulx");
    let path = env::var("BENCH_STORY").ok().filter(|path| !path.is_empty()).unwrap_or(own.into());
    let turns: u32 = env::var("PAST_TURNS").map_or(50_000, |turns| turns.parse().expect("PAST_TURNS is a number"));
    let mut options = Options::default();
    options.seed = Some(1);
    let mut game = Session::new(&Story::open(&path).unwrap(), options).unwrap();
    game.advance().unwrap();
    let (file, written) = (tempfile::tempfile().unwrap(), Rc::new(Cell::new(0)));
    let storage = || Box::new(Counted(file.try_clone().unwrap(), Rc::clone(&written)));
    let (mut past, mut times) = (Past::new(storage()), Vec::new());
    println!("{path}\n  up to turn  bytes a turn  median µs  slowest µs  KiB on disk");
    for (turn, command) in (1..=turns).zip(COMMANDS.into_iter().cycle()) {
        let wants_key = game.requests().iter().any(|request| request.keyboard == Some(Keyboard::Char));
        let text = game.command(if wants_key { "space" } else { command }).unwrap().text;
        let start = Instant::now();
        past.add_command(command);
        past.record(Moment::new(turn, command, Pause::Line), &State::new(game.snapshot()), text.as_bytes());
        past.save().unwrap();
        times.push(start.elapsed());
        if [100, 1000, turns].contains(&turn) || turn % 10_000 == 0 {
            times.sort();
            let [median, slowest] = [times.len() / 2, times.len() - 1].map(|at| times[at].as_micros());
            let bytes = written.take() / times.len();
            println!("{turn:12}{bytes:14}{median:11}{slowest:12}{:13}", past.size() >> 10);
            times.clear();
        }
    }
    let start = Instant::now();
    let mut past = Past::open(storage()).unwrap();
    let opening = start.elapsed();
    let undo = || {
        let (start, earlier) = (Instant::now(), past.undo_target()?);
        game.return_to(&past.state(earlier).unwrap().snapshot).unwrap();
        past.go_to(earlier);
        Some(start.elapsed())
    };
    let undos: Vec<Duration> = iter::from_fn(undo).take(128).collect();
    let mean = undos.iter().sum::<Duration>() / undos.len().max(1) as u32;
    println!("  {} turns are kept; opening takes {opening:.1?}, and an undo {mean:.1?}", past.moments().count());
}
