//! `throck world`

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Scratch, assert_in_order, both, shared, skip, story};

const TO_THE_MAZE: &str = "no\ntake lamp\nn\ne\ne\n";

fn world(scratch: &Scratch, story: &str, commands: &str, more: &[&str]) -> crate::support::Run {
    scratch.write("commands.txt", commands);
    scratch.throck(&[&["world", story, "--commands", "commands.txt"], more].concat(), "")
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn the_report_has_the_state_a_tree_and_the_actions() {
    for story in both("cellar") {
        let report = world(&Scratch::new(), &story, "no\ntake lamp\n", &["--actions"]).ok();
        let state = ["Room:     Kitchen\n", "Carrying: brass lamp\n", "Score:    0 of 35\n", "Moves:    1\n"];
        let tree = [
            "Kitchen [",
            "├─ cook [",
            "← the player\n│  └─ brass lamp [",
            "├─ oak chest",
            "│  └─ gold coin",
            "└─ lever",
        ];
        assert_in_order(&report, &[&state[..], &tree, &["4 valid actions:\n  north\n"]].concat());
    }
}

#[test]
fn the_json_has_every_fixed_field() {
    for story in both("cellar") {
        let commands = format!("{TO_THE_MAZE}eat toadstool\n");
        let report = parsed(&world(&Scratch::new(), &story, &commands, &["--json", "--actions"]).ok());
        let (rooms, player, lamp) = (&report["map"]["rooms"], &report["player"], &report["inventory"][0]);
        assert_eq!([&player["name"], &lamp["name"], &report["ending"]], ["cook", "brass lamp", "lost"]);
        assert_eq!([&report["score"], &report["max_score"], &report["moves"]], [0, 35, 5]);
        assert_eq!((&report["location"], &report["actions"]), (&rooms[3], &json!([])));
        assert_eq!(
            report["map"]["exits"][2],
            json!({ "from": rooms[2]["id"], "direction": "east", "to": rooms[3]["id"] })
        );
        let object = report["objects"].as_array().unwrap().iter().find(|object| object["id"] == lamp["id"]).unwrap();
        assert_eq!(object["parent"], player["id"]);
        let turn = json!({ "command": "n", "location": rooms[1], "inventory": [lamp], "score": 0, "ending": null });
        assert_eq!((&report["turns"][3], &report["turns"][0]["command"]), (&turn, &Value::Null));
        assert_eq!(report["turns"].as_array().unwrap().len(), 7);
    }
}

#[test]
fn it_starts_from_a_save_and_draws_the_map() {
    let (scratch, story) = (Scratch::new(), story("cellar.z5"));
    scratch.throck(&[&story], "no\nn\nsave\ngarden\n").ok();
    let report = world(&scratch, &story, "e\n", &["--restore", "garden.glksave", "--svg", "map.svg"]).ok();
    assert_in_order(&report, &["Room:     Maze", "2 rooms, 1 way"]);
    assert_in_order(&String::from_utf8(scratch.read("map.svg")).unwrap(), &["<svg", "cellar", "Garden", "</svg>"]);
}

#[test]
fn a_fault_is_reported_after_the_world_as_it_stood() {
    let run =
        world(&Scratch::new(), &story("cellar.ulx"), &format!("{TO_THE_MAZE}kick\n"), &["--json"]).fails(1, "@div");
    assert_eq!(parsed(&run.out)["location"]["name"], "Maze");
}

#[test]
fn what_is_not_known_is_said_to_be_so() {
    let report = parsed(&world(&Scratch::new(), &story("probe.z5"), "", &["--json"]).ok());
    assert!(
        ["player", "location", "inventory", "score", "max_score", "ending"].iter().all(|field| report[field].is_null())
    );
    assert_in_order(
        &world(&Scratch::new(), &story("probe.z5"), "", &[]).ok(),
        &["Room:     unknown", "Score:    unknown"],
    );
}

/// Each published case, with its family, its last room, a thing that is then carried, its score and its ending.
#[test]
fn published_games_end_as_their_transcripts_say() {
    let Some((tool, cases)) = shared("tools/replay.py").zip(shared("stories")) else { return };
    let expected = [
        ("zork1", json!(["zil", "Stone Barrow", "brass lantern", 350, "won"])),
        ("tristam", json!(["inform6", "Power generators of the island", "damaged sixpence", 43, null])),
        ("sterne-de", json!(["inform6", "Das Oberdeck", "Logbuch", 5, "won"])),
        ("hoosegow", json!(["inform7", "office", "telegram", 24, "won"])),
        ("zork1-i7", json!(["inform7", "Stone Barrow", "brass lantern", 350, "won"])),
    ];
    for (name, expected) in expected {
        let case = cases.join(name);
        let Some(found) = Command::new("python3")
            .arg(&tool)
            .arg("where")
            .arg(&case)
            .output()
            .ok()
            .filter(|found| found.status.success())
        else {
            skip(&format!("no story for {name} in STORY_REPOS"));
            continue;
        };
        let [commands, seed] =
            ["commands.txt", "seed.txt"].map(|file| std::fs::read_to_string(case.join(file)).unwrap());
        let story = String::from_utf8_lossy(&found.stdout);
        let report = parsed(&world(&Scratch::new(), story.trim(), &commands, &["--json", "--seed", seed.trim()]).ok());
        let carried =
            report["inventory"].as_array().unwrap().iter().map(|thing| &thing["name"]).find(|it| **it == expected[2]);
        assert_eq!(
            json!([report["family"], report["location"]["name"], carried, report["score"], report["ending"]]),
            expected
        );
    }
}
