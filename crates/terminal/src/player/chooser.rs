//! Asking for a file: with a name to suggest, a list of those there are, and a question before one is replaced.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use throck::plain::file_question;
use throck::protocol::{FileKind, FileMode, FilePrompt, Input};
use throck::{FileName, Host};

use super::{Flow, Player};
use crate::files::{SNAPSHOT_SUFFIX, disk, file_named, find_save, shown};
use crate::map::SVG_SUFFIX;
use crate::widgets::{Choice, Item, Menu, age};

const SAVE_SUFFIXES: [&str; 5] = ["glksave", "snapshot", "sav", "qzl", "save"];

fn file_at(path: &Path) -> FileName {
    FileName::Chosen(std::path::absolute(path).as_deref().unwrap_or(path).to_string_lossy().into_owned())
}

/// The files of a kind in some folders, newest first.
fn files_in(folders: &[&Path], kind: FileKind) -> Vec<(SystemTime, PathBuf)> {
    let suffixes = if kind == FileKind::Save { &SAVE_SUFFIXES[..] } else { &[&kind.suffix()[1..]] };
    let is_wanted =
        |path: &PathBuf| path.extension().is_some_and(|own| suffixes.iter().any(|it| own.eq_ignore_ascii_case(it)));
    let entries = folders.iter().filter_map(|folder| fs::read_dir(std::path::absolute(folder).ok()?).ok()).flatten();
    let paths = entries.flatten().map(|entry| entry.path()).filter(is_wanted);
    let mut files: Vec<_> = paths.filter_map(|path| Some((path.metadata().ok()?.modified().ok()?, path))).collect();
    files.sort_by(|one, other| other.cmp(one));
    files.dedup();
    files
}

/// Words from the story, made fit for a file's name.
fn slug(text: &str) -> String {
    let words = text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.take(5).collect::<Vec<_>>().join("-").to_lowercase()
}

impl Player<'_> {
    pub(super) fn answer_file_prompt(&mut self, prompt: &FilePrompt, name: Option<&str>) -> Flow {
        let file = self.choose_file(prompt.mode, prompt.kind, name)?;
        // The story's own transcript starts now, so what came before goes in first. If that fails, so will the story.
        let adds_to_transcript = (prompt.kind, prompt.mode) == (FileKind::Transcript, FileMode::WriteAppend);
        if let Some(file) = file.as_ref().filter(|file| adds_to_transcript && !disk().exists(file)) {
            _ = disk().write(file, self.keeper.whole_transcript().as_bytes());
        }
        self.screen.mark_read();
        self.send(Input::FileName(file.map(|file| file.as_str().into())));
        Ok(())
    }

    /// A bare name is of a file in here.
    fn folder_for(&self, kind: FileKind) -> &Path {
        if kind == FileKind::Save { &self.saves_folder } else { Path::new(".") }
    }

    fn path_of(&self, name: &str, kind: FileKind, suffix: &str) -> PathBuf {
        let file = file_named(name, suffix);
        match (file.as_str().strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ if name.contains(std::path::is_separator) => file.as_str().into(),
            _ => self.folder_for(kind).join(file.as_str()),
        }
    }

    fn suggestion(&self, kind: FileKind, suffix: &str) -> String {
        let place = self.keeper.present().map(|present| present.place.clone()).unwrap_or_default();
        let stem = match kind {
            FileKind::Save if place.is_empty() => format!("turn {}", self.progress.turn),
            FileKind::Save => format!("{} {}", slug(&place), self.progress.turn).replace(' ', "-"),
            FileKind::Transcript => format!("{} transcript", self.name),
            FileKind::Command => format!("{} commands", self.name),
            FileKind::Data => self.name.clone(),
        };
        let stem = stem.replace([' ', '.'], "-");
        let mut names = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
        names.find(|name| !self.path_of(name, kind, suffix).exists()).unwrap_or_default()
    }

    /// Asks for a file, unless `name` will do. `None` if the player thinks better of it.
    pub(super) fn choose_file(&mut self, mode: FileMode, kind: FileKind, name: Option<&str>) -> Flow<Option<FileName>> {
        self.choose_file_ending(kind.suffix(), mode, kind, name)
    }

    pub(super) fn choose_snapshot(&mut self, name: Option<&str>) -> Flow<Option<FileName>> {
        self.choose_file_ending(SNAPSHOT_SUFFIX, FileMode::Write, FileKind::Save, name)
    }

    pub(super) fn choose_file_ending(
        &mut self,
        suffix: &str,
        mode: FileMode,
        kind: FileKind,
        name: Option<&str>,
    ) -> Flow<Option<FileName>> {
        let is_reading = mode == FileMode::Read;
        let is_listed = is_reading || kind == FileKind::Save;
        let mut files = if is_listed { files_in(&[self.folder_for(kind), Path::new(".")], kind) } else { Vec::new() };
        // A file must not be replaced by one of the other kind, under a suffix that would then mislead.
        let is_snapshot = |path: &Path| path.extension().is_some_and(|own| own == &SNAPSHOT_SUFFIX[1..]);
        files.retain(|(_, path)| is_reading || is_snapshot(path) == (suffix == SNAPSHOT_SUFFIX));
        let label = |path: &Path| {
            let is_usual = path.extension().is_some_and(|own| own == &suffix[1..]);
            (if is_usual { path.file_stem() } else { path.file_name() })
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        let items = files.iter().map(|(time, path)| Item::new(label(path), age(*time)));
        let question = if suffix == SVG_SUFFIX { "Write the map to file" } else { file_question(mode, kind) };
        let title = question.trim_end_matches([':', ' ']);
        let mut menu =
            Menu::new(title, items).with_field(if is_reading { String::new() } else { self.suggestion(kind, suffix) });
        menu.notes.extend((is_reading && files.is_empty()).then(|| "There are none yet.".into()));
        menu.notes.extend(
            (suffix == SNAPSHOT_SUFFIX).then(|| "Only throck reads these. For a portable save, use SAVE.".into()),
        );
        menu.notes.push(format!("In {}", shown(&file_at(self.folder_for(kind)))));

        let mut given = name.map(|name| Choice::Typed(name.trim().into()));
        loop {
            let is_scripted = given.is_some() && self.is_scripting;
            let path = match given.take().map_or_else(|| self.choose(&mut menu), |given| Ok(Some(given)))? {
                Some(Choice::Item(index)) => files[index].1.clone(),
                Some(Choice::Typed(name)) if !name.is_empty() => {
                    let is_named =
                        |path: &&PathBuf| [path.file_name(), path.file_stem()].contains(&Some(name.as_ref()));
                    let listed = files.iter().map(|(_, path)| path).find(is_named).filter(|_| is_reading);
                    let usual = self.path_of(&name, kind, suffix);
                    let is_restoring = is_reading && kind == FileKind::Save;
                    let meant = if is_restoring { find_save(&self.path_of(&name, kind, "")) } else { usual.clone() };
                    Some(meant).filter(|path| path.is_file()).or(listed.cloned()).unwrap_or(usual)
                }
                _ => return Ok(None),
            };
            let file = file_at(&path);
            let is_in_usual_folder = path.parent() == Some(self.folder_for(kind));
            if is_reading && (is_scripted || path.exists()) {
                return Ok(Some(file));
            } else if is_reading {
                menu.warning = Some(format!("There is no {}.", label(&path)));
            } else if let Some(Err(error)) = is_in_usual_folder.then(|| fs::create_dir_all(self.folder_for(kind))) {
                menu.warning = Some(format!("Cannot make the folder: {error}"));
            } else if mode != FileMode::Write || is_scripted || !path.is_file() || self.may_replace(&label(&path))? {
                return Ok(Some(file));
            }
        }
    }

    fn may_replace(&mut self, name: &str) -> Flow<bool> {
        let answers =
            [Item::new("No, keep it", "N").with_shortcut('n'), Item::new("Yes, replace it", "Y").with_shortcut('y')];
        let mut menu = Menu::new("Replace?", answers);
        menu.warning = Some(format!("{name} already exists."));
        Ok(self.choose(&mut menu)? == Some(Choice::Item(1)))
    }
}
