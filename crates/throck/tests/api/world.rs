//! The view of the world, on a story whose every secret is known.

use throck::world::*;
use throck::{Engine, Error, MemoryHost, Options, RestoreError, Session, State, Story};

const WIN: [&str; 10] = [
    "take lamp",
    "light lamp",
    "pull lever",
    "n",
    "take iron key",
    "s",
    "unlock chest with key",
    "take coin",
    "d",
    "put coin in well",
];

fn stories() -> [Story; 2] {
    ["z5", "ulx"].map(|ending| Story::open(format!("../../story-tests/cellar.{ending}")).unwrap())
}

fn seeded() -> Options {
    let mut options = Options::default();
    options.seed = Some(7);
    options
}

fn play(game: &mut Session, commands: &[&str]) {
    commands.iter().for_each(|command| _ = game.command(command).unwrap());
}

/// A game that is past its opening question.
fn after(story: &Story, commands: &[&str]) -> Session {
    let mut game = Session::new(story, seeded()).unwrap();
    play(&mut game, &[&["no"], commands].concat());
    game
}

fn names(world: &World, ids: &[Id]) -> Vec<String> {
    world.names(ids).into_iter().map(Option::unwrap).collect()
}

fn room(game: &Session) -> String {
    game.world().name(game.world().location().unwrap()).unwrap()
}

fn id_of(world: &World, name: &str) -> Id {
    world.objects().iter().find(|object| object.name.as_deref() == Some(name)).unwrap().id
}

fn valid(game: &Session) -> Vec<String> {
    let mut valid = game.world().valid_actions(&Search::default()).valid;
    valid.sort();
    valid
}

#[test]
fn a_winning_game_is_followed_to_its_end() {
    for story in stories() {
        let mut game = after(&story, &WIN[..8]);
        let world = game.world();
        assert_eq!(names(&world, &world.inventory()), ["gold coin", "iron key", "brass lamp"]);
        assert_eq!((world.score(), world.max_score(), world.moves()), (Some(10), Some(35), Some(8)));
        assert_eq!((world.family(), world.ending(), world.wants()), (Family::Inform6, None, Wants::Line));
        assert_eq!((world.text().as_str(), world.status().left.as_str()), ("Taken.", "Kitchen"));
        assert_eq!(world.status().right, "Score: 10  Moves: 8");

        play(&mut game, &WIN[8..]);
        assert_eq!((game.world().score(), game.world().ending()), (Some(35), Some(Ending::Won)));
        assert_eq!(valid(&game), [""; 0]);
        play(&mut game, &["quit"]);
        assert_eq!((game.world().ending(), game.world().wants()), (Some(Ending::Won), Wants::Nothing));
    }
}

#[test]
fn a_death_is_lost_until_the_game_restarts() {
    for story in stories() {
        let mut game = after(&story, &["n", "e", "e", "eat toadstool", "what?"]);
        assert_eq!(game.world().ending(), Some(Ending::Lost));
        play(&mut game, &["restart", "no"]);
        assert_eq!((game.world().ending(), room(&game).as_str()), (None, "Kitchen"));
    }
}

#[test]
fn the_room_is_known_in_the_dark_and_in_a_vehicle() {
    for story in stories() {
        let dark = after(&story, &["pull lever", "d"]);
        assert_eq!((dark.world().status().left.as_str(), room(&dark).as_str()), ("Darkness", "Cellar"));
        let riding = after(&story, &["n", "enter barrow"]);
        let world = riding.world();
        assert_eq!(world.parent(world.player().unwrap()), Some(id_of(&world, "barrow")));
        assert_eq!(room(&riding), "Garden");
    }
}

#[test]
fn the_player_can_become_someone_else() {
    for story in stories() {
        let game = after(&story, &["take lamp", "n", "become cat"]);
        let world = game.world();
        assert_eq!((world.player(), world.inventory()), (Some(id_of(&world, "cat")), vec![]));
    }
}

#[test]
fn an_object_has_its_printed_name_words_attributes_and_properties() {
    for story in stories() {
        let game = after(&story, &["take lamp", "light lamp"]);
        let world = game.world();
        let lamp = world.object(id_of(&world, "brass lamp")).unwrap();
        assert_eq!((lamp.words, lamp.parent), (vec!["brass".to_owned(), "lamp".into()], world.player()));
        assert_eq!(
            lamp.attributes.iter().map(|it| it.name.as_deref().unwrap()).collect::<Vec<_>>(),
            ["light", "portable"]
        );
        let garden = world.object(id_of(&world, "Garden")).unwrap();
        let south = garden.properties.iter().find(|property| property.name.as_deref() == Some("s_to")).unwrap();
        assert_eq!(south.values, [world.location().unwrap()]);
        assert_eq!((world.object(0), world.name(u32::MAX), world.children(u32::MAX)), (None, None, vec![]));
    }
}

#[test]
fn the_grammar_has_each_verb_with_its_patterns() {
    for story in stories() {
        let game = after(&story, &[]);
        let world = game.world();
        let lines = |word: &str| -> Vec<String> {
            let verb = world.grammar().unwrap().iter().find(|verb| verb.words[0] == word).unwrap();
            let tokens = |pattern: &Pattern| pattern.tokens.iter().map(Token::to_string).collect::<Vec<_>>().join(" ");
            verb.patterns
                .iter()
                .map(|it| format!("{} -> {}", tokens(it), world.action_name(it.action).unwrap()))
                .collect()
        };
        assert_eq!(lines("take"), ["NOUN -> Take", "out -> Exit"]);
        assert_eq!(lines("unlock"), ["NOUN with HELD -> Unlock"]);
        let word = |text: &str| world.dictionary().iter().find(|word| word.text == text).unwrap();
        assert!(word("save").is_meta && word("with").is_preposition && word("lamp").is_noun && !word("lamp").is_verb);
    }
}

#[test]
fn the_hash_is_of_the_world_alone() {
    for story in stories() {
        let hash = |commands: &[&str]| after(&story, commands).world().hash();
        assert_eq!(hash(&["n"]), hash(&["north"]));
        assert_eq!(hash(&[]), hash(&["x lever", "wait", "i", "roll", "gibberish", "take lamp", "drop lamp"]));
        let all = [&[][..], &["n"], &["take lamp"], &["light lamp"], &["pull lever"]].map(hash);
        assert_eq!(all.iter().collect::<std::collections::HashSet<_>>().len(), all.len());
    }
    let [first, again] = [stories(), stories()].map(|[story, _]| after(&story, &["n"]).world().hash());
    assert_eq!(first, again);
}

#[test]
fn two_worlds_differ_by_what_was_done() {
    let [story, other] = stories();
    let (before, later) = (after(&story, &WIN[..7]), after(&story, &[&WIN[..8], &["look"]].concat()));
    let (world, coin) = (later.world(), id_of(&later.world(), "gold coin"));
    let changes = world.changes_since(&before.world()).unwrap();
    assert!(
        matches!(&changes[0], Change::Attribute { object, attribute, is_set: true } if *object == coin && attribute.name.as_deref() == Some("visited"))
    );
    let moved = Change::Moved { object: coin, from: Some(id_of(&world, "oak chest")), to: world.player() };
    assert_eq!(changes[1..], [moved, Change::Score { from: 0, to: 10 }]);
    assert_eq!(world.changes_since(&after(&other, &[]).world()), None);
}

#[test]
fn valid_actions_are_one_for_each_outcome() {
    for story in stories() {
        assert_eq!(valid(&after(&story, &[])), ["light lamp", "north", "pull lever", "take lamp"]);
        let garden = ["become cat", "east", "enter barrow", "south", "take iron key", "take tin key"];
        assert_eq!(valid(&after(&story, &["n"])), garden);
        assert!(valid(&after(&story, &WIN[..6])).contains(&"unlock chest with key".into()));
        assert!(valid(&after(&story, &WIN[..9])).contains(&"put coin in well".into()));
    }
}

#[test]
fn a_question_and_a_key_have_their_own_actions() {
    for story in stories() {
        let mut game = Session::new(&story, seeded()).unwrap();
        game.advance().unwrap();
        assert_eq!((game.world().takes_commands(), valid(&game)), (false, vec!["no".to_owned(), "yes".into()]));
        play(&mut game, &["yes"]);
        assert_eq!((game.world().wants(), valid(&game)), (Wants::Key, vec!["space".to_owned()]));
        play(&mut game, &["space", "save"]);
        assert_eq!(game.world().wants(), Wants::File);
    }
}

#[test]
fn a_fault_and_an_endless_turn_are_reported_and_harm_nothing() {
    for (story, jobs) in stories().into_iter().zip([1, 3]) {
        let (game, mut search) = (after(&story, &["n", "e", "e"]), Search::default());
        (search.fuel, search.jobs) = (100_000, jobs);
        let actions = game.world().valid_actions(&search);
        assert_eq!(actions.valid, ["north", "take toadstool", "eat toadstool"]);
        let failure = |command: &str| &actions.failed.iter().find(|it| it.0 == command).unwrap().1;
        assert!(matches!(failure("kick"), Failure::Error(Error::Fault(fault)) if fault.instruction == "div"));
        assert!(matches!(failure("spin"), Failure::Endless) && actions.failed.len() == 2);
    }
}

#[test]
fn looking_changes_neither_the_game_nor_its_dice_nor_its_files() {
    for story in stories() {
        let files = MemoryHost::new();
        let mut game = Session::with_host(&story, seeded(), Box::new(files.clone())).unwrap();
        game.advance().unwrap();
        game.type_line("no").unwrap();
        game.run().unwrap();
        let before = game.snapshot();
        game.world().report(&Journal::default());
        game.world().valid_actions(&Search::default());
        assert_eq!(game.world().try_commands(&["write"], &Search::default())[0].text, "Noted.");
        assert!(game.snapshot() == before && files.names().is_empty());
        assert!(game.take_text().contains("The Cellar"));
        play(&mut game, &["write"]);
        assert_eq!(files.names().len(), 1);
    }
}

#[test]
fn a_batch_starts_each_command_from_here() {
    for story in stories() {
        let (mut game, mut search) = (after(&story, &[]), Search::default());
        (search.keep_states, search.jobs) = (true, 2);
        let trials = game.world().try_commands(&["n", "roll", "take lamp", "roll"].repeat(20), &search);
        assert!(trials.chunks(4).all(|four| four[0].text.starts_with("Garden") && four[2].text == "Taken."));
        assert_eq!((&trials[1].text, trials[1].hash), (&trials[79].text, game.world().hash()));
        game.set_state(trials[0].state.as_ref().unwrap()).unwrap();
        assert_eq!((game.world().location(), game.world().hash()), (trials[0].location, trials[0].hash));
    }
}

#[test]
fn a_state_brings_back_the_game_on_every_engine() {
    for (story, &engine) in stories().iter().flat_map(|story| Engine::ALL.iter().map(move |engine| (story, engine))) {
        let mut options = seeded();
        options.engine = engine;
        let mut game = Session::new(story, options).unwrap();
        play(&mut game, &["no", "take lamp"]);
        let (state, memory, roll) = (game.state(), game.memory().to_vec(), game.command("roll").unwrap());
        play(&mut game, &["n", "e", "e"]);
        assert!(game.command("kick").is_err());
        for state in [&state, &State::from_bytes(story, &state.to_bytes()).unwrap()] {
            game.set_state(state).unwrap();
            assert!(game.memory() == memory && game.world().text() == "Taken.");
            assert_eq!(game.command("roll").unwrap(), roll);
        }
    }
}

#[test]
fn a_state_does_not_grow_and_fits_only_its_story() {
    let [story, other] = stories();
    let mut game = after(&story, &["look"]);
    let early = game.state().to_bytes().len();
    play(&mut game, &["look"; 500]);
    assert!(game.state().to_bytes().len() < early + 16 && game.snapshot().len() > 4 * early);
    let refusal = after(&other, &[]).set_state(&game.state());
    assert!(matches!(refusal, Err(Error::Restore(RestoreError::OtherStory))));
    assert!(after(&stories()[0], &[]).set_state(&game.state()).is_ok());
}

#[test]
fn reseeding_gives_the_dice_of_a_new_game() {
    for story in stories() {
        let (mut game, first) = (after(&story, &["roll", "roll"]), after(&story, &["roll"]).world().text());
        let mut roll_with = |seed| {
            game.reseed(seed);
            play(&mut game, &["roll"]);
            game.world().text()
        };
        assert!(roll_with(7) == first && roll_with(8) != first && roll_with(0) == roll_with(0));
    }
}

#[test]
fn rooms_that_look_the_same_are_told_apart() {
    for story in stories() {
        let (mut game, mut journal) = (Session::new(&story, seeded()).unwrap(), Journal::default());
        journal.play(&mut game, &["yes", "", "n", "e", "e", "n", "s"]).unwrap();
        let map = journal.map();
        assert_eq!(
            map.rooms().iter().map(|room| room.name.as_str()).collect::<Vec<_>>(),
            ["Kitchen", "Garden", "Maze", "Maze"]
        );
        let place = |id| map.rooms().iter().position(|room| room.id == id).unwrap();
        let ways: Vec<_> = map.ways().iter().map(|way| (place(way.from), way.label(), place(way.to))).collect();
        assert_eq!(ways, [(0, "north", 1), (1, "east", 2), (2, "east", 3), (3, "north", 2)]);
        assert_eq!(journal.turns().len(), 8);
    }
}

#[test]
fn a_story_with_no_world_has_none_made_up() {
    for name in ["probe.z5", "probe.ulx", "toil.z5", "theatre.z6"] {
        let mut game = Session::new(&Story::open(format!("../../story-tests/{name}")).unwrap(), seeded()).unwrap();
        game.advance().unwrap();
        let world = game.world();
        assert_eq!(
            (world.player(), world.location(), world.score(), world.max_score()),
            (None, None, None, None),
            "{name}"
        );
    }
}
