use throck::protocol::Input;
use throck::{Engine, Error, MemoryHost, Options, Session, Stop, Time};

use crate::{ask, options, probes, start, story};

#[test]
fn a_fork_goes_its_own_way_on_another_thread() {
    for mut game in probes() {
        ask(&mut game, "count");
        let mut fork = game.fork();
        let theirs = std::thread::spawn(move || ["count", "count", "roll"].map(|line| ask(&mut fork, line)));
        let [_, count, roll] = theirs.join().unwrap();
        assert_eq!((count.as_str(), ask(&mut game, "count").as_str()), ("Count: 3.", "Count: 2."));
        assert_eq!(ask(&mut game, "roll"), roll);
    }
}

#[test]
fn a_fork_has_copies_of_the_files() {
    for &engine in Engine::ALL {
        let (mut game, files) = start("probe.ulx", options(engine));
        ask(&mut game, "write");
        let mut fork = game.fork();
        let answers = ["read", "count", "write", "read"].map(|line| ask(&mut fork, line));
        assert_eq!(answers, ["Note: 0.", "Count: 1.", "Written.", "Note: 1."]);
        assert_eq!(files.get("note.glkdata"), Some(vec![0]));
    }
}

#[test]
fn the_clock_is_the_hosts() {
    for &engine in Engine::ALL {
        let host = MemoryHost::new().with_time(Time { seconds: 1234, microseconds: 0 });
        let mut game = Session::with_host(&story("probe.ulx"), options(engine), Box::new(host)).unwrap();
        game.advance().unwrap();
        assert_eq!(ask(&mut game, "clock"), "Time: 1234.");
    }
}

#[test]
fn running_out_of_fuel_changes_nothing_even_with_forks_and_events_in_between() {
    for mut game in probes() {
        let mut sliced = game.fork();
        sliced.type_line("roll").unwrap();
        let mut slices = 0;
        while sliced.run_for(2).unwrap() == Stop::OutOfFuel {
            sliced.send(Input::Other).unwrap();
            (sliced, slices) = (sliced.fork(), slices + 1);
            assert!(slices < 10_000);
        }
        assert_eq!(sliced.take_text(), game.command("roll").unwrap().text);
        assert_eq!(sliced.memory(), game.memory());
    }
}

#[test]
fn an_endless_loop_spends_its_fuel_and_the_host_can_reset_the_game() {
    for (name, &engine) in
        ["probe.ulx", "probe.z5"].into_iter().flat_map(|name| Engine::ALL.iter().map(move |e| (name, e)))
    {
        let mut options = options(engine);
        options.fuel = Some(100_000);
        let (mut game, _) = start(name, options);
        let before = game.snapshot();
        let turn = game.command("spin").unwrap();
        assert_eq!((turn.stop, turn.text.as_str()), (Stop::OutOfFuel, "Spinning.\n"));
        assert!(game.backtrace().len() >= 2 && game.fuel_spent() >= 100_000);
        assert!(matches!(game.command("count"), Err(Error::NoKeyboardRequest)));
        game.return_to(&before).unwrap();
        game.advance().unwrap();
        assert_eq!(ask(&mut game, "count"), "Count: 1.");
    }
}

#[test]
fn memory_is_limited() {
    let mut options = Options::default();
    options.max_memory = 1000;
    assert!(matches!(Session::new(&story("probe.ulx"), options.clone()), Err(Error::Load(_))));
    options.max_memory = 40_000;
    let (mut game, _) = start("probe.ulx", options);
    assert_eq!([ask(&mut game, "grow"), ask(&mut game, "grow")], ["Grown.", "No room."]);
}

#[test]
fn a_save_revives_a_game_that_has_failed_or_ended_or_wants_a_file() {
    for name in ["probe.ulx", "probe.z5"] {
        for (last, &engine) in
            ["fault", "quit", "save", "key"].iter().flat_map(|last| Engine::ALL.iter().map(move |e| (last, e)))
        {
            let (mut game, files) = start(name, options(engine));
            ["count", "save", "s", "count"].into_iter().for_each(|line| drop(ask(&mut game, line)));
            assert_eq!(game.command(last).is_err(), *last == "fault");
            game.restore(&files.get("s.glksave").unwrap()).unwrap();
            assert!(game.advance().unwrap().text.contains("Restored."));
            assert_eq!(ask(&mut game, "count"), "Count: 2.", "{name} after {last}");
        }
    }
}

#[test]
fn a_background_compiler_changes_nothing_that_a_story_can_see() {
    for name in ["toil.ulx", "toil.z5"] {
        let [plain, helped] = [false, true].map(|is_on| {
            let mut options = options(Engine::Auto);
            options.background_compiler = is_on;
            let (mut game, _) = start(name, options);
            // The fork outlives the session that it has the thread from.
            ask(&mut game, "toil");
            game = game.fork();
            ask(&mut game, "toil");
            game.snapshot()
        });
        assert!(plain == helped, "{name}");
    }
}

#[test]
fn errors_name_a_missing_file_and_the_end_of_the_story() {
    let error = throck::Story::open("absent.z5").unwrap_err();
    assert!(
        matches!(&error, Error::Open(throck::OpenError::Io(cause)) if cause.kind() == std::io::ErrorKind::NotFound)
    );
    assert!(error.to_string().starts_with("absent.z5: ") && error.about("absent.z5".as_ref()) == error.to_string());

    let story = throck::Story::open("../../story-tests/probe.z5").unwrap();
    let mut game = throck::Session::new(&story, Default::default()).unwrap();
    game.command("quit").unwrap();
    assert!(game.has_ended() && game.command("count").unwrap_err().to_string().starts_with("the story has ended"));
}

#[test]
fn a_save_with_any_bit_flipped_is_refused_or_is_the_same_game() {
    for name in ["probe.z5", "probe.ulx"] {
        let (story, files) =
            (throck::Story::open(format!("../../story-tests/{name}")).unwrap(), throck::MemoryHost::new());
        let mut game = throck::Session::with_host(&story, Default::default(), Box::new(files.clone())).unwrap();
        ["count", "save", "a"].iter().for_each(|line| _ = game.command(line).unwrap());
        let restored = |save: &[u8]| {
            let mut game = game.fork();
            game.restore(save).ok().map(|()| game.snapshot())
        };
        let save = files.get("a.glksave").unwrap();
        let whole = restored(&save).unwrap();
        for bit in 0..8 * save.len() {
            let mut damaged = save.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(restored(&damaged).is_none_or(|game| game == whole), "{name}, bit {bit}");
        }
        // As an earlier release, or another interpreter, writes it.
        let mut bare = throck_formats::quetzal::writer();
        for chunk in throck_formats::iff::chunks(&save).unwrap().flatten().filter(|chunk| chunk.id != *b"ThCk") {
            bare.chunk(&chunk.id, chunk.data);
        }
        assert_eq!(restored(&bare.finish()), Some(whole));
    }
}
