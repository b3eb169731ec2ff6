//! The tree of turns.

use std::cell::{Cell, RefCell};
use std::io;
use std::rc::Rc;

use throck::past::{Moment, MomentId, Past, PastError, Pause, State, Storage};
use throck::{Engine, Session};

use crate::{ask, options, start};

/// A storage that the test can look into, and fill up.
#[derive(Clone, Default)]
struct Disk {
    bytes: Rc<RefCell<Vec<u8>>>,
    written: Rc<Cell<usize>>,
    is_full: Rc<Cell<bool>>,
}

impl Storage for Disk {
    fn size(&self) -> io::Result<u64> {
        self.bytes.borrow().size()
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.bytes.borrow().read(offset, buffer)
    }

    fn append(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let len = if self.is_full.get() { bytes.len() / 2 } else { bytes.len() };
        self.written.set(self.written.get() + len);
        Storage::append(&mut *self.bytes.borrow_mut(), offset, &bytes[..len])?;
        if self.is_full.get() { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    }

    fn replace(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_full.get() { Err(io::ErrorKind::StorageFull.into()) } else { self.append(0, bytes) }
    }
}

impl Disk {
    fn new_past(&self) -> Past {
        Past::new(Box::new(self.clone()))
    }

    fn open(&self) -> Past {
        Past::open(Box::new(self.clone())).unwrap()
    }
}

/// A state of a kilobyte that does not compress, of which each turn changes a little.
fn state_of(turn: u32) -> State {
    let mut snapshot = vec![0; 1000];
    fastrand::Rng::with_seed(1).fill(&mut snapshot);
    fastrand::Rng::with_seed(turn.into()).fill(&mut snapshot[turn as usize % 900..][..40]);
    let mut state = State::new(snapshot);
    state.extras.insert("map".into(), (turn / 10).to_be_bytes().into());
    state
}

fn play(past: &mut Past, turn: u32, deed: &str, pause: Pause) -> MomentId {
    past.record(Moment::new(turn, deed, pause), &state_of(turn), deed.as_bytes())
}

fn deeds(past: &Past, ids: impl IntoIterator<Item = MomentId>) -> Vec<&str> {
    ids.into_iter().map(|id| &*past.moment(id).unwrap().deed).collect()
}

#[test]
fn branches_are_kept_and_redo_takes_the_one_last_played() {
    let disk = Disk::default();
    let mut past = disk.new_past();
    let [start, _, west] =
        [(0, ""), (1, "north"), (2, "west")].map(|(turn, deed)| play(&mut past, turn, deed, Pause::Line));
    past.go_to(start);
    let south = play(&mut past, 1, "south", Pause::Line);
    past.go_to(start);
    play(&mut past, 0, "", Pause::Interlude);
    past.save().unwrap();

    let mut past = disk.open();
    assert_eq!((past.stop(), past.undo_target(), past.redo_target()), (Some(start), None, Some(south)));
    assert_eq!(deeds(&past, past.branches()), ["south", "west"]);
    past.go_to(west);
    past.go_to(start);
    assert_eq!(deeds(&past, past.line_through(start)), ["", "north", "west"]);
    assert_eq!((past.find("2"), past.find("3")), (Some(west), None));
    assert_eq!(past.texts_back_from(west).collect::<Vec<_>>(), [&b"west"[..], b"north", b""]);
}

#[test]
fn undo_and_redo_go_from_command_to_command() {
    let mut past = Past::default();
    let pauses = [Pause::Key, Pause::Line, Pause::Key, Pause::Interlude, Pause::Key, Pause::Line];
    let ids = pauses.map(|pause| play(&mut past, 0, "", pause));
    let targets = ids.map(|id| {
        past.go_to(id);
        [past.undo_target(), past.redo_target()].map(|target| ids.iter().position(|&id| Some(id) == target))
    });
    let expected = [(9, 1), (0, 5), (1, 4), (1, 4), (2, 5), (1, 9)];
    assert_eq!(targets, expected.map(|(undo, redo)| [undo, redo].map(|index| Some(index).filter(|&index| index < 9))));
}

#[test]
fn any_run_of_play_jumps_purges_and_full_disks_keeps_each_state_true() {
    for seed in 0..3 {
        let (mut random, disk) = (fastrand::Rng::with_seed(seed), Disk::default());
        let (mut past, mut ids, mut marks) = (disk.new_past(), Vec::new(), Vec::new());
        for turn in 0..600 {
            match random.u8(..40) {
                0..3 if turn > 0 => past.go_to(ids[random.usize(..ids.len())]),
                3..7 => past.undo_target().into_iter().for_each(|id| past.go_to(id)),
                7 if turn > 0 && marks.len() < 5 => {
                    past.mark(&format!("Mark {turn}"));
                    marks.push((format!("mark {turn}"), past.stop()));
                }
                8 => disk.is_full.set(random.bool()),
                9 if turn > 0 && past.save().is_ok() => {
                    let view = |past: &Past| (past.present(), past.line_through(past.stop().unwrap()));
                    let before = view(&past);
                    past = disk.open();
                    assert!(view(&past) == before && !past.was_damaged());
                }
                _ => {}
            }
            past.set_limit(30_000);
            ids.push(play(&mut past, turn, "go", if random.u8(..8) == 0 { Pause::Interlude } else { Pause::Line }));
            _ = past.save();
            assert!(past.size() <= 30_000);
        }
        assert!(marks.iter().all(|(name, id)| past.find(name) == *id));
        assert!((20..400).contains(&past.moments().count()));
        past.moments().for_each(|(id, moment)| assert_eq!(past.state(id).unwrap(), state_of(moment.turn)));
        let purged = ids.into_iter().find(|&id| past.moment(id).is_none()).unwrap();
        assert!(matches!(past.state(purged), Err(PastError::Missing)));
    }
}

#[test]
fn a_cut_or_a_changed_byte_costs_turns_and_never_gives_a_wrong_one() {
    let disk = Disk::default();
    let mut past = disk.new_past();
    let sizes = [0, 1, 2, 3].map(|turn| {
        play(&mut past, turn, "go", Pause::Line);
        past.size() as usize
    });
    past.save().unwrap();
    let whole = disk.bytes.take();
    let last_turn = |bytes: Vec<u8>| {
        let past = Past::open(Box::new(bytes)).ok()?;
        let (present, turn) = past.present().map(|id| (id, past.moment(id).unwrap().turn)).unwrap();
        assert_eq!(past.state(present).unwrap(), state_of(turn));
        Some((turn as usize, past.was_damaged()))
    };
    for at in 0..whole.len() {
        let sound = sizes.iter().rposition(|&size| size <= at);
        assert_eq!(last_turn(whole[..at].to_vec()), sound.map(|turn| (turn, !sizes.contains(&at))));
        let mut changed = whole.clone();
        changed[at] ^= 0x10;
        let found = last_turn(changed);
        assert!(found == sound.map(|turn| (turn, true)) || found == Some((3, false)), "{found:?} at {at}");
    }
}

#[test]
fn damage_early_in_a_long_game_leaves_its_end_whole() {
    let disk = Disk::default();
    let mut past = disk.new_past();
    let last = (0..300).map(|turn| play(&mut past, turn, "go", Pause::Line)).last();
    past.save().unwrap();
    disk.bytes.borrow_mut()[3000..5000].fill(0);
    let past = disk.open();
    assert_eq!((past.present(), past.was_damaged()), (last, false));
    assert_eq!(past.state(past.find("2").unwrap()).unwrap(), state_of(2));
    assert!(matches!(past.state(past.find("100").unwrap()), Err(PastError::Damaged)));
}

fn take_turn(game: &mut Session, past: &mut Past, turn: u32, command: &str) {
    let text = game.command(command).unwrap().text;
    past.add_command(command);
    past.record(Moment::new(turn, command, Pause::Line), &State::new(game.snapshot()), text.as_bytes());
    past.save().unwrap();
}

#[test]
fn a_late_turn_writes_no_more_than_an_early_one() {
    let ((mut game, _), disk) = (start("lamp.ulx", options(Engine::Auto)), Disk::default());
    let mut past = disk.new_past();
    let mut turns = (1..).zip(["south", "look", "north", "i"].into_iter().cycle());
    let written = [(); 4].map(|()| {
        turns.by_ref().take(256).for_each(|(turn, command)| take_turn(&mut game, &mut past, turn, command));
        disk.written.take()
    });
    assert!(written[3] < 256 * 600 && written[3] < written[1] * 11 / 10, "{written:?}");
}

#[test]
fn a_restart_is_a_new_game_on_the_same_screen() {
    for name in ["probe.ulx", "probe.z5"] {
        let (mut game, _) = start(name, options(Engine::Auto));
        assert_eq!(ask(&mut game, "count"), "Count: 1.");
        game.restart().unwrap();
        assert_eq!(game.advance().unwrap().text.trim(), "Ready.\n>");
        assert_eq!(ask(&mut game, "count"), "Count: 1.");
    }
}

#[test]
fn a_later_version_is_refused() {
    let refusal = Past::open(Box::new(b"throck autosave\n\0\0\0\x03".to_vec())).unwrap_err();
    assert_eq!(refusal.to_string(), "it was written by a later throck");
}
