//! `--remglk`: RemGlk's options, single turns, and whole updates against Glulxe's.

use std::io::Write;
use std::process::{Child, Stdio};
use std::{env, fs};

use serde_json::{Deserializer, Value, json};

use crate::support::{Scratch, THROCK, assert_in_order, both, shared, skip, story, throck};

const INIT: &str = r#"{"type": "init", "gen": 0, "support": ["hyperlinks", "graphics", "graphicswin", "graphicsext"],
    "metrics": {"width": 800, "height": 480, "charwidth": 9.5, "charheight": 12, "margin": 7, "spacing": 1.5}}"#;

pub fn replies(output: &str) -> Vec<Value> {
    Deserializer::from_str(output).into_iter().map(Result::unwrap).collect()
}

/// The event that answers an update with a file name, a line or a key, whichever it asks for.
fn event_for(update: &Value, text: &str) -> String {
    let mut event =
        json!({"gen": update["gen"], "value": text, "type": "specialresponse", "response": "fileref_prompt"});
    if let Some(request) = update["input"].as_array().unwrap().iter().find(|request| request.get("type").is_some()) {
        (event["type"], event["window"]) = (request["type"].clone(), request["id"].clone());
        if request["type"] == "char" && text.is_empty() {
            event["value"] = "return".into();
        }
    }
    event.to_string()
}

/// An interpreter that is kept running.
struct Interpreter {
    process: Child,
    updates: Box<dyn Iterator<Item = serde_json::Result<Value>>>,
}

impl Interpreter {
    fn start(scratch: &Scratch, program: &str, args: &[&str]) -> Interpreter {
        let mut process = scratch.command(program, args).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = std::io::BufReader::new(process.stdout.take().unwrap());
        Interpreter { process, updates: Box::new(Deserializer::from_reader(output).into_iter()) }
    }

    fn answer(&mut self, event: &str) -> Value {
        // In one write: a story that this event ends may be gone before a second, for the newline.
        self.process.stdin.as_mut().unwrap().write_all(format!("{event}\n").as_bytes()).unwrap();
        self.updates.next().unwrap().unwrap()
    }
}

impl Drop for Interpreter {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

pub fn play(commands: &[&str], mut answer: impl FnMut(&str) -> Value) -> Vec<Value> {
    let mut updates = vec![answer(INIT)];
    for command in commands {
        updates.push(answer(&event_for(&updates[updates.len() - 1], command)));
    }
    updates
}

fn play_live(program: &str, args: &[&str], commands: &[&str]) -> Vec<Value> {
    let scratch = Scratch::new();
    let mut interpreter = Interpreter::start(&scratch, program, args);
    play(commands, |event| interpreter.answer(event))
}

#[test]
fn fixed_metrics_take_every_spelling() {
    for options in [
        &["--fixmetrics", "--width", "33", "--height=9", "--support", "hyperlinks"][..],
        &["-fixmetrics", "yes", "-width", "33", "-height", "9", "-support", "hyperlink", "-singleturn", "no"],
        &["-fm", "-w33", "-h", "9", "-support", "hyperlinks", "-stderr"],
    ] {
        let update = replies(&throck(&[options, &[&story("lamp.ulx"), "--remglk"]].concat(), "").ok()).remove(0);
        let sizes = json!([update["windows"][0]["gridwidth"], update["windows"][1]["height"]]);
        assert_eq!((sizes, &update["input"][0]["hyperlink"]), (json!([33, 8]), &json!(true)), "{options:?}");
    }
    assert_eq!(throck(&[&story("lamp.ulx"), "--fixmetrics"], "").status, 2);
}

#[test]
fn single_turns_give_the_updates_of_one_long_run() {
    let commands = ["take rod", "save", "first", "south", "fish", "undo", "help", "n", "q", "restore", "first", "quit"];
    for story in both("lamp") {
        let scratch = Scratch::new();
        let args = [
            "--remglk",
            "--rngseed",
            "3",
            &story,
            "--autosave",
            "--autorestore",
            "--autodir",
            "games/one",
            "-singleturn",
        ];
        let turns = play(&commands, |event| {
            // A refused event costs nothing, and nothing after the first event is read.
            assert_eq!(replies(&scratch.throck(&args, format!("nonsense\n{event}")).ok())[0]["type"], "error");
            let [update] = replies(&scratch.throck(&args, format!("{event}{event}")).ok()).try_into().unwrap();
            assert_eq!(scratch.path("games/one/autosave.throck").exists(), update["exit"] != true);
            update
        });
        assert_eq!(turns, play_live(THROCK, &args[..4], &commands));
        assert_eq!(turns[commands.len()]["exit"], true);
    }
}

#[test]
fn an_unusable_autosave_or_story_is_an_error_on_both_outputs() {
    let scratch = Scratch::new();
    scratch.write("autosave.throck", "rubbish");
    for (story, words) in
        [(story("lamp.ulx"), "autosave.throck: it is not a snapshot"), ("none.ulx".into(), "none.ulx")]
    {
        let run = scratch.throck(&["--remglk", &story, "--autosave", "--autorestore"], "").fails(2, words);
        assert!(replies(&run.out)[0]["message"].as_str().unwrap().contains(words));
    }
    assert_eq!(scratch.read("autosave.throck"), b"rubbish");
}

#[test]
fn saves_stay_in_the_file_folder_and_can_be_started_from() {
    for story in both("lamp") {
        let scratch = Scratch::new();
        fs::create_dir(scratch.path("saves")).unwrap();
        let mut game = Interpreter::start(&scratch, THROCK, &["--remglk", &story, "-filedir", "saves", "-onlyfiledir"]);
        play(&["take rod", "save", "/deep/er.x"], |event| game.answer(event));
        scratch.write("commands", "south\n");
        let args = ["--remglk", &story, "--restore", "saves/deeper.glksave", "--commands", "commands"];
        assert_in_order(&scratch.throck(&args, INIT).ok(), &["\"windows\"", "Jetty", "Restored.", "Fog lies"]);
    }
}

#[test]
fn resources_come_from_options() {
    let Some(folder) = shared("conformance/glulx") else { return };
    let (images, data) = (folder.join("imagetest.gblorb"), folder.join("resstreamtest.gblorb"));
    let updates = play_live(THROCK, &["--remglk", images.to_str().unwrap(), "-resourcedir", "/a b"], &["image"]);
    assert!(updates[1].to_string().contains("\"url\":\"file:///a%20b/pict-0.jpeg\""), "{}", updates[1]);
    let scratch = Scratch::new();
    scratch.write("one", "Replaced");
    let args = ["--remglk", data.to_str().unwrap(), "-fm", "-dataresourcetext", "1:one"];
    assert!(scratch.throck(&args, "").ok().contains("Replaced"));
}

/// Numbers the windows in the order of their ids, which RemGlk starts at random.
fn renumber_windows(updates: &mut [Value]) {
    let mut ids: Vec<&mut Value> = (updates.iter_mut())
        .flat_map(|update| update.as_object_mut().unwrap().values_mut().filter_map(Value::as_array_mut).flatten())
        .map(|entry| &mut entry["id"])
        .collect();
    let known: std::collections::BTreeSet<_> = ids.iter().map(|id| id.as_u64()).collect();
    ids.iter_mut().for_each(|id| **id = known.range(..id.as_u64()).count().into());
}

#[test]
fn whole_updates_equal_those_of_glulxe() {
    let Some(glulxe) = env::var("GLULXE").ok().filter(|command| !command.is_empty()) else {
        return skip("set GLULXE to a RemGlk build of Glulxe");
    };
    let mut cases = vec![(story("lamp.ulx"), "take rod,save,one,south,fish,help,n,q,restore,one,quit")];
    if let Some(folder) = shared("conformance") {
        let outside = [
            ("advent/advent.ulx", "east,take all,help,n,,,q,save,one,restart,y,restore,one"),
            ("glulx/imagetest.gblorb", "image,image left,image 1 10"),
            ("glulx/graphwintest.gblorb", "fill,clear,image"),
        ];
        cases.extend(outside.map(|(name, commands)| (folder.join(name).display().to_string(), commands)));
    }
    for (story, commands) in cases {
        let commands: Vec<_> = commands.split(',').collect();
        let mut ours = play_live(THROCK, &["--remglk", "--seed", "5", &story], &commands);
        let mut theirs = play_live(&glulxe, &["--rngseed", "5", &story], &commands);
        renumber_windows(&mut ours);
        renumber_windows(&mut theirs);
        for (ours, theirs) in ours.iter().zip(&theirs) {
            assert!(ours == theirs || ours.to_string().contains("Interpreter version"), "{story}:\n{ours}\n{theirs}");
        }
    }
}

#[test]
#[cfg(unix)]
fn a_client_is_told_when_its_turn_cannot_be_stored() {
    let (scratch, probe) = (Scratch::new(), story("probe.ulx"));
    let first = replies(&scratch.throck(&[&probe, "--remglk", "--autosave"], INIT).ok()).remove(0);
    let stored = scratch.read("autosave.throck");
    let script = r#"ulimit -f 0; exec "$0" "$1" --remglk --autosave --autorestore"#;
    let run = scratch.run("sh", &["-c", script, THROCK, &probe], event_for(&first, "count")).fails(2, "cannot write");
    assert!(matches!(&replies(&run.out)[..], [only] if only["type"] == "error"), "{run:?}");
    assert_eq!(scratch.read("autosave.throck"), stored);
}
