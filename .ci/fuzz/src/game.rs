//! Our own stories, and a player who tries everything that they answer to.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use throck::protocol::{Input, Metrics, Support};
use throck::{Engine, MemoryHost, Options, Session, Story, Time};

/// Enough for any turn of our stories that ends.
pub const FUEL: u64 = 20_000;

/// Each story knows only some of these. `slot` is a file's name.
pub const COMMANDS: [&str; 24] = [
    "count", "roll", "grow", "save", "slot", "take rod", "undo", "south", "restore", "slot", "write", "read", "side",
    "quote", "q", "help", "q", "hurry", "styles", "hoard", "script", "slot", "restart", "fault",
];

/// The stories that saves, snapshots and events are given to.
pub static STORIES: LazyLock<Vec<Story>> = LazyLock::new(|| {
    let names = ["probe.ulx", "probe.z5", "lamp.ulx", "lamp.z5", "stage.ulx", "stage.z5", "theatre.z6"];
    names.map(|name| Story::from_bytes(file(name)).expect("our own story")).into()
});

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../story-tests")
}

pub fn file(name: &str) -> Vec<u8> {
    std::fs::read(folder().join(name)).expect("a file of story-tests")
}

/// An input's first byte chooses one of `choices`.
pub fn choose<'a, 'b, T>(choices: &'a [T], data: &'b [u8]) -> Option<(&'a T, &'b [u8])> {
    let (&choice, rest) = data.split_first()?;
    Some((&choices[usize::from(choice) % choices.len()], rest))
}

pub fn options(engine: Engine) -> Options {
    let mut options = Options::default();
    (options.engine, options.seed, options.fuel, options.max_memory) = (engine, Some(1), Some(FUEL), 1 << 20);
    options
}

/// No input reaches the disk or the clock.
pub fn host() -> MemoryHost {
    MemoryHost::new().with_time(Time { seconds: 1_000_000_000, microseconds: 0 })
}

pub fn start(story: &Story, options: Options, host: MemoryHost) -> Option<Session> {
    let mut game = Session::with_host(story, options, Box::new(host)).ok()?;
    game.configure(Metrics::cells(60, 20), Support::default().with(["timer", "hyperlinks", "graphics", "graphicswin"]));
    Some(game)
}

/// Types `command`, or lets time pass if the story wants no typing.
pub fn answer(game: &mut Session, command: &str) {
    if game.type_line(command).is_err() {
        _ = game.send(Input::Timer);
    }
}

/// Plays on from whatever state a game was given. It may fault.
pub fn play_on(game: &mut Session) {
    for command in ["undo", "grow", "read", "save", "slot"] {
        let stop = game.run();
        game.update();
        if stop.is_err() {
            break;
        }
        answer(game, command);
    }
    game.refresh();
    game.snapshot();
}
