use std::task::Poll;
use std::{fs, io};

use serde_json::json;
use throck_glk::limits::MAX_FILE_BYTES;
use throck_glk::protocol::Input;

use super::*;

fn open(display: &mut Display, usage: u32, name: &str, mode: u32) -> Option<StreamId> {
    let file = display.fileref_create_by_name(usage, name, 0).unwrap();
    display.stream_open_file(file, mode, true, 0)
}

fn choose(display: &mut Display, mode: u32, name: Option<&str>) -> Option<FileRefId> {
    assert_eq!(display.fileref_create_by_prompt(fileusage::SAVED_GAME, mode, 0), Poll::Pending);
    display.accept(Input::FileName(name.map(str::to_owned))).unwrap();
    let Poll::Ready(file) = display.fileref_create_by_prompt(fileusage::SAVED_GAME, mode, 0) else {
        panic!("answered")
    };
    file
}

fn with_files(files: &[(&str, &str)]) -> (Display, MemoryHost) {
    let host = MemoryHost::new();
    files.iter().for_each(|&(name, contents)| host.insert(name, contents));
    (display_with(host.clone(), &[]), host)
}

#[test]
fn a_storys_names_are_made_safe() {
    for (usage, name, stored) in [
        (fileusage::DATA, "a.b", "a.glkdata"),
        (fileusage::SAVED_GAME, "one/two\\three", "onetwothree.glksave"),
        (fileusage::TRANSCRIPT, "../up", "null.txt"),
        (fileusage::INPUT_RECORD, "c:\n*x", "cx.txt"),
        (9, "odd", "odd.glkdata"),
    ] {
        let (mut display, host) = with_files(&[]);
        let stream = open(&mut display, usage, name, filemode::WRITE).unwrap();
        display.stream_close(stream);
        assert_eq!(host.names(), [stored]);
    }
}

#[test]
fn a_missing_file_is_null_with_no_message() {
    let (mut display, _) = with_files(&[]);
    assert_eq!(open(&mut display, fileusage::DATA, "none", filemode::READ), None);
    assert_eq!((display.take_misuse(), display.update().notices), (None, vec![]));
}

#[test]
fn a_prompt_can_be_declined_and_finds_older_saves() {
    let (mut display, _) = with_files(&[("old.sav", "x")]);
    assert_eq!(display.fileref_create_by_prompt(fileusage::SAVED_GAME, filemode::WRITE, 0), Poll::Pending);
    let prompt = json!({"type": "fileref_prompt", "filemode": "write", "filetype": "save"});
    assert_eq!(update_json(&mut display)["specialinput"], prompt);
    for name in [None, Some(""), Some("  ")] {
        assert_eq!(choose(&mut display, filemode::WRITE, name), None);
    }
    assert_eq!(choose(&mut display, filemode::READ, Some("new")), None);
    assert!(choose(&mut display, filemode::READ, Some("old")).is_some());
}

#[test]
fn unicode_files_are_utf8_or_words() {
    for (usage, stored, position) in [(fileusage::TEXT_MODE, "Ж".as_bytes(), 2), (0, &[0, 0, 4, 0x16], 1)] {
        let (mut display, host) = with_files(&[]);
        let stream = open(&mut display, usage, "f", filemode::READ_WRITE).unwrap();
        display.put_stream(stream, Text::Str("Ж"));
        assert_eq!(display.stream_get_position(stream), position);
        display.stream_set_position(stream, 0, seekmode::START);
        assert_eq!(read_all(&mut display, stream), codes("Ж"));
        display.stream_close(stream);
        assert_eq!(host.get("f.glkdata").unwrap(), stored);
    }
}

#[test]
fn a_transcript_is_stored_each_turn_and_survives_a_snapshot() {
    let (mut display, host) = with_files(&[("log.txt", "old ")]);
    let stream =
        open(&mut display, fileusage::TRANSCRIPT | fileusage::TEXT_MODE, "log", filemode::WRITE_APPEND).unwrap();
    display.put_stream(stream, Text::Str("one "));
    display.select();
    assert_eq!(host.get("log.txt").unwrap(), b"old one ");

    let empty = MemoryHost::new();
    let mut moved = restored(&display);
    moved.replace_host(Box::new(empty.clone()));
    moved.put_stream(stream, Text::Str("two"));
    moved.exit();
    assert_eq!(empty.get("log.txt").unwrap(), b"old one two");
}

#[test]
fn a_fork_writes_files_of_its_own() {
    let (display, host) = with_files(&[]);
    let mut fork = display.clone();
    open(&mut fork, 0, "f", filemode::WRITE);
    fork.exit();
    assert!(fork.host().exists(&FileName::Own("f.glkdata".into())) && host.names().is_empty());
}

#[test]
fn a_temporary_file_never_reaches_the_host() {
    let (mut display, host) = with_files(&[]);
    let file = display.fileref_create_temp(0, 0).unwrap();
    assert!(!display.fileref_does_file_exist(file));
    let stream = display.stream_open_file(file, filemode::WRITE, false, 0).unwrap();
    display.put_stream(stream, Text::Str("kept"));
    display.stream_close(stream);
    let stream = display.stream_open_file(file, filemode::READ, false, 0).unwrap();
    display.fileref_delete_file(file);
    assert_eq!((read_all(&mut display, stream), display.fileref_does_file_exist(file)), (codes("kept"), false));
    assert!(host.names().is_empty());
}

struct FullDisk;

impl Host for FullDisk {
    fn fork(&self) -> Box<dyn Host> {
        Box::new(Self)
    }
    fn read(&self, _: &FileName) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
    fn write(&mut self, _: &FileName, _: &[u8]) -> io::Result<()> {
        Err(io::Error::other("the disk is full"))
    }
    fn delete(&mut self, _: &FileName) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_failed_write_is_reported_once() {
    let mut display = display_with(FullDisk, &[]);
    let stream = open(&mut display, fileusage::SAVED_GAME, "f", filemode::WRITE).unwrap();
    assert!(!display.stream_commit(stream) && display.stream_close(stream).failed);
    assert_eq!(display.update().notices, ["cannot write \"f.glksave\": the disk is full"]);
}

#[test]
fn a_file_that_outgrows_the_limit_leaves_the_old_one() {
    let (mut display, host) = with_files(&[("f.glkdata", "old")]);
    let stream = open(&mut display, fileusage::TEXT_MODE, "f", filemode::WRITE).unwrap();
    display.stream_set_position(stream, MAX_FILE_BYTES as i32, seekmode::START);
    display.put_stream(stream, Text::Str("x"));
    assert!(display.stream_close(stream).failed);
    assert_eq!(host.get("f.glkdata").unwrap(), b"old");
}

#[test]
fn a_disk_file_is_replaced_only_when_the_new_one_is_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game.glksave");
    fs::write(&path, "old").unwrap();
    let mut display = display_with(DiskHost::new(folder.path()), &[]);
    let file = choose(&mut display, filemode::WRITE, Some("game")).unwrap();
    let stream = display.stream_open_file(file, filemode::WRITE, false, 0).unwrap();
    display.put_stream(stream, Text::Str("new"));
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert!(!display.stream_close(stream).failed);
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (b"new".to_vec(), 1));

    let file = choose(&mut display, filemode::WRITE, Some("no/such/folder")).unwrap();
    assert_eq!(display.stream_open_file(file, filemode::WRITE, false, 0), None);
    assert_eq!(display.update().notices.len(), 1);
}

#[test]
fn only_the_player_can_leave_the_folder_and_not_when_confined() {
    let outer = tempfile::tempdir().unwrap();
    let inner = outer.path().join("inner");
    fs::create_dir(&inner).unwrap();
    let name = || "../escaped".to_owned();
    assert!(DiskHost::new(&inner).write(&FileName::Own(name()), b"").is_err());
    assert!(DiskHost::new(&inner).confined().write(&FileName::Chosen(name()), b"").is_err());
    assert!(!outer.path().join("escaped").exists());
    DiskHost::new(&inner).write(&FileName::Chosen(name()), b"").unwrap();
    assert!(outer.path().join("escaped").exists());
}

/// Writes to a file that the story names, as a new process would.
fn write_own(folder: &std::path::Path, usage: u32, mode: u32, text: &str) {
    let mut display = display_with(DiskHost::new(folder).guarded(), &[]);
    let stream = open(&mut display, usage | fileusage::TEXT_MODE, "notes", mode).unwrap();
    display.put_stream(stream, Text::Str(text));
    assert!(!display.stream_close(stream).failed);
}

const CONTESTED: [(u32, &str); 2] = [(fileusage::TRANSCRIPT, "notes.txt"), (fileusage::SAVED_GAME, "notes.glksave")];

#[test]
fn a_story_that_names_the_players_file_changes_only_a_copy() {
    for (usage, name) in CONTESTED {
        for (mode, seen) in [(filemode::WRITE, "+"), (filemode::WRITE_APPEND, "mine+"), (filemode::READ_WRITE, "+ine")]
        {
            let (folder, own) = (tempfile::tempdir().unwrap(), FileName::Own(name.into()));
            let mut host = DiskHost::new(folder.path()).guarded();
            host.write(&FileName::Chosen(name.into()), b"mine").unwrap();
            write_own(folder.path(), usage, mode, "+");
            assert_eq!(host.read(&own).unwrap(), seen.as_bytes());
            host.delete(&own).unwrap();
            assert!(!host.exists(&own));
            write_own(folder.path(), usage, filemode::WRITE_APPEND, "anew");
            assert_eq!(host.read(&own).unwrap(), b"anew");
            assert_eq!(fs::read(folder.path().join(name)).unwrap(), b"mine");
        }
    }
}

#[test]
fn a_storys_file_is_its_own_until_someone_else_writes_to_it() {
    for (usage, name) in CONTESTED {
        let (folder, own) = (tempfile::tempdir().unwrap(), FileName::Own(name.into()));
        let (path, mut host) = (folder.path().join(name), DiskHost::new(folder.path()).guarded());
        for mode in [filemode::WRITE, filemode::WRITE, filemode::WRITE_APPEND, filemode::WRITE_APPEND] {
            write_own(folder.path(), usage, mode, "+");
        }
        assert_eq!(fs::read(&path).unwrap(), b"+++");
        host.delete(&own).unwrap();
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);

        write_own(folder.path(), usage, filemode::WRITE, "bait");
        fs::write(&path, "mine").unwrap();
        host.delete(&own).unwrap();
        assert_eq!((host.exists(&own), fs::read(&path).unwrap()), (false, b"mine".to_vec()));
    }
}
