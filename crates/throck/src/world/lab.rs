//! A private game to experiment on. Nothing that is done to it reaches the player's game or files.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use throck_memory::Memory;
use throck_world::Store;

use super::Wants;
use crate::machine::Machine;
use crate::protocol::Input;
use crate::session::Moment;
use crate::{Engine, Error, FileName, Host, MemoryHost, Options, Session, Stop, Story, Time};

/// The fuel for one turn, unless a search says otherwise. The longest turns of large games take some tens of millions.
pub(super) const TURN_FUEL: u64 = 200_000_000;
/// The most keys, and ticks of a timer, that are given to a story on the way to its next line.
const MAX_KEYS: usize = 40;
const MAX_TICKS: usize = 200;

/// The files that an experiment has written, or has deleted.
#[derive(Clone, Debug, Default)]
struct Changes(Arc<Mutex<BTreeMap<FileName, Option<Vec<u8>>>>>);

impl Changes {
    fn files(&self) -> MutexGuard<'_, BTreeMap<FileName, Option<Vec<u8>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Reads another host's files and clock, and keeps what is written to itself.
struct Overlay {
    under: Box<dyn Host>,
    changes: Changes,
}

impl Host for Overlay {
    fn fork(&self) -> Box<dyn Host> {
        let changes = Changes(Arc::new(Mutex::new(self.changes.files().clone())));
        Box::new(Overlay { under: self.under.fork(), changes })
    }

    fn read(&self, name: &FileName) -> io::Result<Vec<u8>> {
        let changed = self.changes.files().get(name).cloned();
        changed.map_or_else(|| self.under.read(name), |contents| contents.ok_or(io::ErrorKind::NotFound.into()))
    }

    fn write(&mut self, name: &FileName, contents: &[u8]) -> io::Result<()> {
        self.changes.files().insert(name.clone(), Some(contents.to_vec()));
        Ok(())
    }

    fn delete(&mut self, name: &FileName) -> io::Result<()> {
        self.changes.files().insert(name.clone(), None);
        Ok(())
    }

    fn now(&self) -> Time {
        self.under.now()
    }

    fn utc_offset(&self, seconds: i64) -> i32 {
        self.under.utc_offset(seconds)
    }
}

/// A game to experiment on. It is kept from one experiment to the next, since its caches are then warm.
#[derive(Debug)]
pub(crate) struct Lab {
    pub(super) game: Session,
    changes: Changes,
    /// The most for one turn or call.
    pub(super) fuel: u64,
    /// What the last one took.
    pub(super) fuel_spent: u64,
}

impl Lab {
    /// A new game with no files and a stopped clock, which is the same wherever it is made.
    pub(super) fn new(story: &Story, like: &Options) -> Lab {
        let engine = if like.engine == Engine::CrossCheck { Engine::Auto } else { like.engine };
        let Options { strict, native_routines, max_memory, .. } = *like;
        Lab::with(story, Options { engine, strict, native_routines, max_memory, ..Options::default() })
    }

    /// The same, on an engine that notes the routines that it enters.
    pub(super) fn tracing(story: &Story, like: &Options) -> Lab {
        Lab::with(story, Options { coverage: true, max_memory: like.max_memory, ..Options::default() })
    }

    fn with(story: &Story, options: Options) -> Lab {
        let (changes, under) = (Changes::default(), Box::new(MemoryHost::new().with_time(Time::default())));
        let host = Box::new(Overlay { under, changes: changes.clone() });
        let game = Session::quiet(story, Options { seed: Some(1), ..options }, host);
        Lab { game, changes, fuel: TURN_FUEL, fuel_spent: 0 }
    }

    /// Lets the game read the files and the clock of `host`.
    pub(super) fn look_through(&mut self, host: &dyn Host) {
        self.game.parts_mut().1.replace_host(Box::new(Overlay { under: host.fork(), changes: self.changes.clone() }));
    }

    pub(super) fn go_to(&mut self, moment: &Moment) -> &mut Lab {
        self.changes.files().clear();
        self.game.set_moment(moment);
        self
    }

    pub(super) fn memory(&self) -> &Memory {
        self.game.machine().memory()
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.game.memory()
    }

    pub(super) fn store(&mut self, Store { address, len, value }: Store) -> &mut Lab {
        let memory = match self.game.parts_mut().0 {
            Machine::ZCode(machine) => machine.memory_mut(),
            Machine::Glulx(machine) => machine.memory_mut(),
        };
        // An experiment on what cannot be written just finds nothing.
        _ = memory.overwrite(address, &value.to_be_bytes()[4 - len as usize..]);
        self
    }

    /// Runs until the story needs the player. Its pauses take no time.
    pub(super) fn run(&mut self) -> Result<Stop, Error> {
        let mut fuel = self.fuel;
        let mut stop = self.game.run_bare(&mut fuel);
        for _ in 0..MAX_TICKS {
            let is_pausing = matches!(stop, Ok(Stop::WantsEvent)) && self.game.timer().is_some();
            if !is_pausing || self.wants() != Wants::Nothing {
                break;
            }
            stop = self.game.send(Input::Timer).and_then(|()| self.game.run_bare(&mut fuel));
        }
        self.fuel_spent = self.fuel - fuel;
        stop
    }

    pub(super) fn wants(&self) -> Wants {
        self.game.world().wants()
    }

    /// Plays one line of a command file.
    pub(super) fn play(&mut self, line: &str) -> Result<Stop, Error> {
        self.game.type_line(line)?;
        self.run()
    }

    /// Presses keys for as long as the story asks for them, and tells `heard` of what it prints after each.
    pub(super) fn press_on(&mut self, mut stop: Stop, mut heard: impl FnMut(&str)) -> Result<Stop, Error> {
        // A menu may ignore the first of these.
        let keys = std::iter::repeat_n("space", MAX_KEYS / 2).chain(["", "n", "q", "1", "escape"].into_iter().cycle());
        for key in keys.take(MAX_KEYS) {
            if stop != Stop::WantsEvent || self.wants() != Wants::Key {
                break;
            }
            stop = self.play(key)?;
            heard(self.reply());
        }
        Ok(stop)
    }

    /// Types a line, and gives all that is printed up to the next one or the end. `None` if neither comes.
    pub(super) fn ask(&mut self, line: &str) -> Option<String> {
        let stop = self.play(line).ok()?;
        let mut text = self.reply().to_owned();
        let stop = self.press_on(stop, |more| text.push_str(more)).ok()?;
        (stop == Stop::Ended || stop == Stop::WantsEvent && self.wants() == Wants::Line).then_some(text)
    }

    pub(super) fn reply(&self) -> &str {
        self.game.display().reply()
    }

    /// Calls a routine in place of all that the story was doing, and gives its result on the Z-machine, and 0 on Glulx.
    /// The [reply](Lab::reply) is what it printed.
    pub(super) fn call(&mut self, routine: u32, arguments: &[u32]) -> Option<u32> {
        let (machine, display) = self.game.parts_mut();
        display.interrupt();
        let has_started = match machine {
            Machine::ZCode(machine) => machine.start_call(routine, arguments),
            Machine::Glulx(machine) => machine.start_call(routine, arguments),
        };
        let has_returned = has_started && matches!(self.run(), Ok(Stop::Ended));
        has_returned.then(|| self.game.machine().first_locals().first().copied().flatten().unwrap_or(0))
    }

    /// The routines that these commands enter, in a [tracing](Lab::tracing) game.
    pub(super) fn routines_of(&mut self, commands: &[&str]) -> BTreeSet<u32> {
        self.game.note_routines_entered();
        commands.iter().for_each(|command| _ = self.ask(command));
        self.game.take_routines_entered()
    }
}
