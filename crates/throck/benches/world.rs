//! What the view of the world costs beside a turn, and how many of a walkthrough's steps the valid actions hold.
//!
//! `WORLD_GAMES` names a file with a line for each game: its story, its command file and its seed, parted by tabs. Every
//! step that moves an object or scores is checked, or with `WORLD_STEPS=N` that many of each game's, evenly spread.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use throck::world::{Id, Search, World};
use throck::{Options, Session, State, Story};

const OUR_OWN: &str = "no\ntake lamp\nlight lamp\npull lever\nn\ntake iron key\ns\nunlock chest with key\ntake coin\nd";
/// Each time is the least of this many playthroughs.
const ROUNDS: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "{:24} {:>9} {:>9} {:>6} {:>8} {:>9} {:>10} {:>8} {:>8}",
        "", "turn", "reading", "ratio", "state", "set_state", "actions", "tried", "held"
    );
    let Ok(list) = std::env::var("WORLD_GAMES") else { return measure("../../story-tests/cellar.z5", OUR_OWN, 1) };
    for line in std::fs::read_to_string(list)?.lines() {
        let [story, commands, seed] = line.split('\t').collect::<Vec<_>>()[..] else {
            return Err(format!("bad line: {line}").into());
        };
        measure(story, &std::fs::read_to_string(commands)?, seed.parse()?)?;
    }
    Ok(())
}

fn measure(path: &str, commands: &str, seed: u32) -> Result<(), Box<dyn Error>> {
    let (story, mut options) = (Story::open(path)?, Options::default());
    options.seed = Some(seed);
    let mut game = Session::new(&story, options)?;
    game.advance()?;
    let (start, mut other) = (game.state(), game.fork());
    let commands: Vec<&str> = commands.lines().collect();

    let mut times = vec![[Duration::MAX; 4]; commands.len()];
    for _ in 0..ROUNDS {
        game.set_state(&start)?;
        for (command, least) in commands.iter().zip(&mut times) {
            let turn = timed(|| game.command(command)).1;
            let reading = timed(|| (game.world().location(), game.world().score(), game.world().hash())).1;
            let (state, saving) = timed(|| game.state());
            let restoring = timed(|| other.set_state(&state)).1;
            least
                .iter_mut()
                .zip([turn, reading, saving, restoring])
                .for_each(|(least, time)| *least = time.min(*least));
        }
    }
    let [turn, reading, saving, restoring] =
        [0, 1, 2, 3].map(|it| times.iter().map(|time| time[it]).sum::<Duration>() / times.len() as u32);

    game.set_state(&start)?;
    let mut steps = Vec::new();
    for command in commands {
        let (before, was) = (game.state(), outcome(&game.world()));
        let takes_commands = game.world().takes_commands();
        if game.command(command).is_ok() && takes_commands && outcome(&game.world()) != was {
            steps.push((before, command, outcome(&game.world())));
        }
    }
    let most = std::env::var("WORLD_STEPS").ok().and_then(|most| most.parse().ok()).unwrap_or(usize::MAX);
    let stride = steps.len().div_ceil(most.max(1)).max(1);
    let (mut held, mut count, mut tried, mut searching) = (0, 0, 0, Duration::ZERO);
    for (before, command, wanted) in steps.iter().skip(stride / 2).step_by(stride).take(most) {
        game.set_state(before)?;
        let (actions, time) = timed(|| game.world().valid_actions(&Search::default()));
        let is_held = actions.valid.iter().any(|action| leads_to(&mut game, before, action).as_ref() == Some(wanted));
        if !is_held {
            eprintln!("  not held: {command}");
        }
        (held, count, tried, searching) =
            (held + u32::from(is_held), count + 1, tried + actions.tried as u32, searching + time);
    }
    let name = path.rsplit('/').next().unwrap_or(path);
    let (ratio, searching, tried) = (reading.div_duration_f64(turn), searching / count.max(1), tried / count.max(1));
    println!(
        "{name:24.24} {turn:9.1?} {reading:9.1?} {ratio:6.3} {saving:8.1?} {restoring:9.1?} {searching:10.1?} {tried:8} {held:4}/{count}"
    );
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (black_box(work()), start.elapsed())
}

/// Where every object is, and the score.
type Outcome = (Vec<Option<Id>>, Option<i32>);

fn outcome(world: &World) -> Outcome {
    (world.ids().map(|id| world.parent(id)).collect(), world.score())
}

fn leads_to(game: &mut Session, state: &State, command: &str) -> Option<Outcome> {
    game.set_state(state).ok()?;
    game.command(command).ok()?;
    Some(outcome(&game.world()))
}
