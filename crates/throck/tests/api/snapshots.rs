use throck::protocol::{Metrics, Support};
use throck::{Engine, Error, MemoryHost, RestoreError, Session, Story, Timeline};

use crate::{ask, options, probes, start, story};

fn resume(story: &Story, snapshot: &[u8]) -> Result<Session, Error> {
    Session::from_snapshot(story, options(Engine::Auto), Box::new(MemoryHost::new()), snapshot)
}

#[test]
fn a_snapshot_keeps_random_numbers_and_undo_and_suits_any_engine() {
    for mut game in probes() {
        ["count", "roll", "count"].into_iter().for_each(|line| drop(ask(&mut game, line)));
        let mut resumed = resume(game.story(), &game.snapshot()).unwrap();
        for line in ["undo", "roll", "count"] {
            assert_eq!(resumed.command(line).unwrap(), game.command(line).unwrap());
        }
    }
}

/// The samples have their own copies of the story, which `make stories` leaves alone.
fn sample_path(name: &str) -> String {
    format!("{}/tests/samples/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
#[ignore = "writes the samples of a snapshot version that has not been released"]
fn write_samples() {
    for name in ["probe.ulx", "probe.z5"] {
        let mut game = Session::new(&Story::open(sample_path(name)).unwrap(), options(Engine::Auto)).unwrap();
        ["count", "grow", "count"].into_iter().for_each(|line| drop(ask(&mut game, line)));
        std::fs::write(sample_path(&format!("{name}.1.snapshot")), game.snapshot()).unwrap();
    }
}

#[test]
fn snapshots_of_version_1_still_open() {
    let sample = |name: String| std::fs::read(sample_path(&name)).unwrap();
    for (suffix, roll) in [("ulx", "Rolled 626 47 731."), ("z5", "Rolled 545 57 926.")] {
        let story = Story::from_bytes(sample(format!("probe.{suffix}"))).unwrap();
        let mut game = resume(&story, &sample(format!("probe.{suffix}.1.snapshot"))).unwrap();
        let count = if suffix == "ulx" { "Count: 3." } else { "Count: 2." };
        assert_eq!(["undo", "count", "roll"].map(|line| ask(&mut game, line)), ["Undone.", count, roll]);
    }
}

#[test]
fn any_damage_to_a_snapshot_is_noticed_or_harmless() {
    let (mut game, _) = start("probe.z5", options(Engine::Auto));
    ask(&mut game, "count");
    let whole = game.snapshot();
    for at in 0..whole.len() {
        assert!(resume(game.story(), &whole[..at]).is_err(), "cut at {at}");
        let mut damaged = whole.clone();
        damaged[at] ^= 0x10;
        // The form's own length and the padding carry nothing.
        assert!(resume(game.story(), &damaged).map_or(true, |resumed| resumed.snapshot() == whole), "flip at {at}");
    }
    let mut later = whole.clone();
    later[23] = 9;
    assert!(matches!(game.restore(&later), Err(Error::Restore(RestoreError::Version(9)))));
    assert_eq!(game.snapshot(), whole);
}

#[test]
fn a_snapshot_belongs_to_one_build_however_it_is_padded() {
    for name in ["probe.ulx", "probe.z5"] {
        let snapshot = start(name, options(Engine::Auto)).0.snapshot();
        let mut bytes = story(name).bytes().to_vec();
        assert!(resume(&Story::from_bytes([&bytes[..], &[7; 99]].concat()).unwrap(), &snapshot).is_ok());
        bytes[1500] ^= 1;
        let refusal = resume(&Story::from_bytes(bytes).unwrap(), &snapshot).unwrap_err();
        assert!(matches!(refusal, Error::Restore(RestoreError::OtherStory)));
    }
}

#[test]
fn a_restored_snapshot_does_not_reach_the_file_that_its_maker_chose() {
    let (mut maker, _) = start("probe.ulx", options(Engine::Auto));
    maker.command("save").unwrap();
    maker.type_line("private.txt").unwrap();
    for (is_own, names) in [(true, &["private.txt"][..]), (false, &[])] {
        let (mut game, files) = start("probe.ulx", options(Engine::Auto));
        if is_own { game.return_to(&maker.snapshot()) } else { game.restore(&maker.snapshot()) }.unwrap();
        game.advance().unwrap();
        assert_eq!(files.names(), names);
    }
}

#[test]
fn going_back_keeps_the_screen_size_and_the_count_of_updates() {
    let (mut game, _) = start("lamp.ulx", options(Engine::Auto));
    let before = game.snapshot();
    game.configure(Metrics::cells(30, 10), Support::default());
    game.command("south").unwrap();
    let generation = game.generation();
    game.return_to(&before).unwrap();
    game.run().unwrap();
    let update = game.update();
    assert!(update.is_refresh && update.windows.unwrap().iter().all(|window| window.width == 30));
    assert_eq!((update.generation, update.input[0].generation), (generation + 1, generation + 1));
    assert_eq!(game.status(), "Kitchen");
}

#[test]
fn a_timeline_drops_the_oldest_to_keep_within_its_budget() {
    let mut timeline = Timeline::new(10_000);
    for turn in 0..100_u8 {
        timeline.push(&vec![turn; 900 + usize::from(turn)], turn);
    }
    assert_eq!(timeline.len(), 9);
    for (back, turn) in (91..100).rev().enumerate() {
        assert_eq!(timeline.get(back), Some((&vec![turn; 900 + usize::from(turn)][..], &turn)));
    }
    timeline.drop_newest(4);
    assert_eq!(timeline.get(0).map(|(_, turn)| *turn), Some(95));
    timeline.push(&[0; 20_000], 0);
    assert!(timeline.is_empty());
}
