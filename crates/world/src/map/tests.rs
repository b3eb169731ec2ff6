use std::collections::HashSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// A turn that ends in a room, whose heading the text begins with.
fn arrival(command: &str, id: u32, name: &str, description: &str) -> Turn {
    Turn { text: format!("{name}\n{description}\n\n>"), ..reply(command, id, name, "") }
}

fn reply(command: &str, id: u32, name: &str, text: &str) -> Turn {
    let command = (!command.is_empty()).then(|| command.into());
    Turn {
        command,
        text: text.into(),
        status: format!(" {name}    3/7"),
        room: Some(Thing::new(id, name)),
        ..Turn::default()
    }
}

fn map_of(turns: impl IntoIterator<Item = Turn>) -> Map {
    let mut map = Map::default();
    turns.into_iter().for_each(|turn| map.observe(&turn));
    map
}

/// Each step is a command and the room that it ends in, which is called by its number.
fn walk(steps: &[(&str, u32)]) -> Map {
    map_of([("", 0)].iter().chain(steps).map(|&(command, id)| arrival(command, id, &format!("Room {id}"), "")))
}

fn ways(map: &Map) -> Vec<(u32, &str, u32)> {
    map.ways().iter().map(|way| (way.from, way.label(), way.to)).collect()
}

fn held(id: u32, name: &str, holder: &str) -> Thing {
    Thing { holder: Some(holder.into()), ..Thing::new(id, name) }
}

fn whereabouts(map: &Map, words: &str) -> Vec<String> {
    map.things_called(words).into_iter().map(|thing| map.thing_in_words(thing)).collect()
}

#[test]
fn commands_are_read_as_directions() {
    let map = walk(&[("N", 1), ("go  east", 2), ("g", 3), ("open door. sw", 4), ("climb up", 5), ("Xyzzy", 0)]);
    let expected =
        [(0, "north", 1), (1, "east", 2), (2, "east", 3), (3, "southwest", 4), (4, "up", 5), (5, "xyzzy", 0)];
    assert_eq!(ways(&map), expected);
}

#[test]
fn leaps_deaths_and_journeys_make_no_false_way() {
    let mut map = walk(&[("n", 1), ("undo", 0), ("e", 2), ("w. n", 1), ("go to room 2", 2)]);
    map.observe(&reply("restart", 2, "Room 2", "Are you sure?\n>"));
    map.observe(&reply("n", 2, "Room 2", "Ok."));
    map.observe(&reply("restart", 2, "Room 2", "Do you wish to restart? (Y is affirmative): >"));
    map.observe(&arrival("y", 0, "Room 0", ""));
    map.observe(&reply("s", 3, "Forest", "  ****  You have died  ****\n\nForest\nTrees."));
    assert_eq!(ways(&map), [(0, "north", 1), (0, "east", 2)]);
    assert!(map.rooms().iter().all(|room| room.refused == Directions::default()));
    assert_eq!(map.here().unwrap().label(), "Forest");
}

#[test]
fn exits_come_from_the_description_alone() {
    use Direction::*;
    let text = "You are west of a barn, on the north side of a yard. Paths lead south-east and eastward, and \
                stairs go down. A lamp hangs up high.";
    let mut map = map_of([arrival("", 1, "Yard", text), reply("read sign", 1, "Yard", "Go north, young man.")]);
    assert_eq!(map.untried(&map.rooms[0]), [East, Southeast, Down]);
    map.observe(&reply("d", 1, "Yard", "The hatch is shut."));
    map.observe(&arrival("e", 2, "Field", "The yard is to the west, and a wood to the north."));
    assert_eq!((map.untried(&map.rooms[0]), map.barred(&map.rooms[0])), (vec![Southeast], vec![Down]));
    assert_eq!(map.untried(&map.rooms[1]), [North]);
}

#[test]
fn a_dark_room_keeps_its_name_until_it_is_lit() {
    let dark = Turn { status: " Darkness   0/1".into(), ..reply("d", 2, "Treasury", "It is pitch dark.") };
    let mut map = map_of([arrival("", 1, "Hall", ""), dark]);
    assert!(!(map.in_words() + &map.svg("")).contains("Treasury") && map.rooms_called("treasury").is_empty());
    assert_eq!(map.here().unwrap().label(), "Darkness");
    map.observe(&arrival("light lamp", 2, "Treasury", ""));
    assert_eq!(map.here().unwrap().label(), "Treasury");
}

#[test]
fn only_things_that_the_text_has_named_are_known() {
    let (sack, bottle, key) =
        (Thing::new(5, "brown sack"), Thing::new(6, "glass bottle"), held(7, "gold key", "brown sack"));
    let present = vec![sack.clone(), bottle.clone(), key.clone(), Thing::new(8, "secret panel")];
    let in_kitchen = |turn| Turn { present: present.clone(), ..turn };
    let mut map = map_of([
        in_kitchen(arrival("", 1, "Kitchen", "A brown sack and a bottle are here.")),
        in_kitchen(reply("take key", 1, "Kitchen", "take key\nWhat gold key?")),
        in_kitchen(reply("unlock door", 1, "Kitchen", "You need a gold key.")),
    ]);
    assert!(["key", "panel", "glass"].iter().all(|words| map.things_called(words).is_empty()));
    assert_eq!(whereabouts(&map, "the bottle"), ["Bottle: last seen here."]);

    map.observe(&in_kitchen(reply("open sack", 1, "Kitchen", "Opening it reveals a key.")));
    assert_eq!(whereabouts(&map, "key"), ["Key: last seen here (brown sack)."]);
    map.observe(&Turn {
        present: vec![bottle],
        carried: vec![sack.clone()],
        ..reply("take all", 1, "Kitchen", "Taken.")
    });
    assert_eq!(whereabouts(&map, "sack"), ["Brown sack: you have it."]);
    map.observe(&Turn { carried: vec![sack.clone()], ..arrival("w", 2, "Hall", "") });
    map.observe(&Turn { present: vec![sack.clone()], ..reply("drop it", 2, "Hall", "Dropped.") });
    // A thief has moved it, unseen.
    map.observe(&Turn { present: vec![sack], ..arrival("w", 3, "Den", "") });
    assert_eq!(whereabouts(&map, "sack"), ["Brown sack: last seen at Hall."]);
    assert_eq!(map.left_in(2).count(), 1);
    map.observe(&arrival("e", 2, "Hall", ""));
    assert_eq!(whereabouts(&map, "sack"), ["Brown sack: last seen here, but gone since."]);
}

#[test]
fn routes_prefer_ways_that_were_taken() {
    let commands =
        |map: &Map, from, to| Some(map.route(from, to)?.into_iter().map(|it| it.command).collect::<Vec<_>>().join(" "));
    let mut map = walk(&[("n", 1), ("e", 2), ("s", 3), ("w", 0), ("d", 4)]);
    assert_eq!(commands(&map, 1, 0).unwrap(), "east south west");
    assert_eq!(commands(&map, 4, 1).unwrap(), "up north");
    map.observe(&reply("u", 4, "Room 4", "The hatch is barred."));
    map.observe(&arrival("give coin to guard", 0, "Room 0", ""));
    assert_eq!(commands(&map, 4, 1), None);
    assert!(map.in_words().contains("Room 4. Ways: “give coin to guard” to Room 0."), "{}", map.in_words());
}

#[test]
fn a_walk_stops_at_a_surprise() {
    let map = walk(&[("n", 1), ("n", 2), ("s", 1), ("s", 0)]);
    let after = |turn: Turn| {
        let (mut map, mut walk) = (map.clone(), map.walk_to(2).unwrap());
        assert_eq!(walk.next_command(&map), Ok(Some("north".into())));
        map.observe(&turn);
        walk.next_command(&map)
    };
    assert_eq!(after(arrival("north", 1, "Room 1", "")), Ok(Some("north".into())));
    assert_eq!(after(arrival("north", 1, "Room 1", "A thief is lurking.")), Err(Surprise::News));
    assert_eq!(after(reply("north", 1, "Room 1", "It is pitch black.")), Err(Surprise::Dark));
    let burr = Turn { carried: vec![Thing::new(9, "burr")], ..arrival("north", 1, "Room 1", "A burr sticks to you.") };
    assert_eq!(after(burr), Err(Surprise::Load));
    let shut = after(reply("north", 0, "Room 0", "The door is shut."));
    assert_eq!(shut.unwrap_err().to_string(), "“north” did not lead to Room 1");
}

#[test]
fn rooms_lie_where_the_compass_says() {
    // The loop needs a long side, the house needs room inside it, and the way back from 7 bends.
    let map = walk(&[
        ("n", 1),
        ("e", 2),
        ("e", 3),
        ("s", 4),
        ("w", 0),
        ("n", 1),
        ("e", 2),
        ("s", 5),
        ("n", 2),
        ("n", 7),
        ("w", 2),
    ]);
    let level = &map.layout().levels[0];
    let at = |room| level.spot(room).unwrap().at;
    assert!(at(0).y == at(4).y && at(0).x == at(1).x && at(3).x == at(4).x);
    assert!(at(5).x == at(2).x && at(2).y < at(5).y && at(5).y < at(0).y);
    assert!(at(7).x > at(2).x && at(7).y < at(2).y);
    let bent = level.passages.iter().find(|passage| passage.to == 7).unwrap();
    assert_eq!((bent.points[1] - bent.points[0], bent.traffic), (Point { x: 0, y: -1 }, Traffic::TwoWay));
}

#[test]
fn a_path_round_a_house_bends_so_that_its_door_can_be_straight() {
    // From its west side by north and east to its back door, in by the west, and on round.
    let map = walk(&[("n", 1), ("e", 2), ("w", 3), ("w", 4), ("e", 3), ("e", 2), ("s", 5), ("w", 0)]);
    let level = &map.layout().levels[0];
    let at = |room| level.spot(room).unwrap().at;
    assert!(at(4).x < at(3).x && at(3).x < at(2).x && at(1).x < at(2).x, "{level:?}");
    assert!(at(1).y < at(4).y && at(4).y == at(2).y && at(2).y < at(5).y, "{level:?}");
}

#[test]
fn a_loft_shares_a_level_and_a_cellar_has_its_own() {
    let map = walk(&[("u", 1), ("d", 0), ("d", 2), ("n", 3), ("n", 4), ("e", 5), ("e", 6)]);
    let layout = map.layout();
    assert_eq!([0, 1, 2, 6].map(|room| layout.level_of(room).unwrap()), [0, 0, 1, 1]);
    let ground = &layout.levels[0];
    assert_eq!(ground.spot(2).unwrap().elsewhere, Some(1));
    assert!(ground.spot(1).unwrap().at.y < ground.spot(0).unwrap().at.y);
}

#[test]
fn a_maze_is_numbered() {
    let maze = [("w", 1), ("s", 2), ("s", 3), ("e", 1), ("n", 1)].map(|(command, id)| arrival(command, id, "Maze", ""));
    let map = map_of([arrival("", 0, "Gate", "")].into_iter().chain(maze));
    assert_eq!(map.rooms_called("maze 3")[0].id, 3);
    assert_eq!(map.rooms_called("maze").len(), 3);
    let level = &map.layout().levels[1];
    assert_eq!(level.spot(3).unwrap().stubs, [Stub { direction: Direction::East, kind: StubKind::To(1) }]);
    assert_eq!(level.spot(1).unwrap().stubs, [Stub { direction: Direction::North, kind: StubKind::Loop }]);
}

#[test]
fn a_name_stays_text_in_the_picture() {
    let name = "<script>\"a\" & \u{1b}b\u{ffff}</script>";
    let svg = map_of([arrival("", 1, name, ""), arrival("say <b>", 2, "]]>", "")]).svg(name);
    assert!(svg.contains("&lt;script&gt;&quot;a&quot; &amp; b"));
    assert!(!["<script", "<b>", "]]>", "\u{1b}", "\u{ffff}"].iter().any(|raw| svg.contains(raw)));
}

#[test]
fn long_labels_keep_their_numbers() {
    assert_eq!(wrap("Twisty Little Maze of Passages 12", 10, 2), ["Twisty", "Little…12"]);
    assert_eq!(wrap("灯台の部屋です", 7, 2), ["灯台の…"]);
}

#[test]
fn version_1_is_read() {
    let sample = b"TMAP\x01\x01\x02\x02\x01\x04Hall\x04Hall\x00\x04\x00\x02\x03Den\x03Den\x00\x00\x00\
                   \x01\x01\x02\x05north\x01\x00\x00\x01\x09\x04lamp\x01\x01\x00\x01\x00\x01\x07";
    let words = "The map has 2 rooms.\nHall. Ways: north to Den. Not tried: east. Left here: lamp.\n\
                 You are at Den. Ways: south back to Hall.\n";
    assert_eq!(Map::from_bytes(sample).unwrap().in_words(), words);
    assert_eq!(Map::from_bytes(&sample[..30]), Err(MapError::Damaged));
    assert_eq!(Map::from_bytes(b"TMAP\x07"), Err(MapError::TooNew(7)));
}

const COMMANDS: [&str; 12] = ["n", "ne", "e", "se", "s", "sw", "w", "nw", "u", "d", "in", "plugh"];

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_walk_is_laid_out_whole(steps in prop::collection::vec((prop::sample::select(&COMMANDS[..]), 0..16u32), 0..40)) {
        let map = walk(&steps);
        prop_assert_eq!(&Map::from_bytes(&map.to_bytes()).unwrap(), &map);
        let layout = map.layout();
        prop_assert_eq!(layout.levels.iter().map(Level::room_count).sum::<usize>(), map.rooms().len());
        for level in &layout.levels {
            let places: HashSet<Point> = level.spots.iter().map(|spot| spot.at).collect();
            prop_assert_eq!(places.len(), level.spots.len());
            for Passage { from, to, points, direction, .. } in &level.passages {
                prop_assert_eq!([points[0], points[points.len() - 1]], [from, to].map(|&room| level.spot(room).unwrap().at));
                prop_assert!(points[1..points.len() - 1].iter().all(|point| !places.contains(point)));
                prop_assert!(direction.and_then(Direction::step).is_none_or(|step| points[1] - points[0] == step));
            }
        }
        for way in map.ways().iter().filter(|way| way.from != way.to) {
            let mut passages = layout.levels.iter().flat_map(|level| &level.passages);
            prop_assert!(passages.any(|it| [(it.from, it.to), (it.to, it.from)].contains(&(way.from, way.to))));
        }
    }

    #[test]
    fn a_regular_grid_is_drawn_as_it_is_and_never_moves(steps in prop::collection::vec(0..4usize, 1..40)) {
        let id = |at: Point| ((at.y + 50) * 100 + at.x + 50) as u32;
        let (mut map, mut at) = (map_of([arrival("", id(Point::default()), "Start", "")]), Point::default());
        for command in steps.into_iter().map(|side| COMMANDS[2 * side]) {
            at = at + Direction::named(command).unwrap().step().unwrap();
            map.observe(&arrival(command, id(at), &format!("Room {}", id(at)), ""));
        }
        let level = &map.layout().levels[0];
        let origin = level.spot(id(Point::default())).unwrap().at;
        for spot in &level.spots {
            let offset = spot.at - origin;
            prop_assert_eq!(id(Point { x: offset.x / 2, y: offset.y / 2 }), spot.room);
        }
    }

    #[test]
    fn damaged_bytes_are_refused_or_harmless(at in 5..120usize, byte: u8) {
        let mut bytes = walk(&[("n", 1), ("u", 2), ("e", 0), ("plugh", 3)]).to_bytes();
        let at = at % bytes.len();
        bytes[at] = byte;
        if let Ok(map) = Map::from_bytes(&bytes) {
            prop_assert!(map.svg("").ends_with("</svg>\n"));
        }
    }
}
