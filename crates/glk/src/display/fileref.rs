//! File references, and the names that stories and players give (Glk 6).

use std::io::ErrorKind;
use std::path::Path;
use std::task::Poll;

use serde::{Deserialize, Serialize};

use super::{Call, Core, InputError};
use crate::limits::{MAX_FILE_NAME_CHARS, MAX_FILE_REFS};
use crate::protocol::{FileKind, FileMode, FilePrompt};
use crate::{FileName, FileRefId, MisuseKind, filemode, fileusage};

/// Suffixes that other interpreters give saves, tried when a save with ours is not found.
const OLDER_SAVE_SUFFIXES: [&str; 4] = [".sav", ".qzl", ".save", ""];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct FileRef {
    pub target: Target,
    pub is_text: bool,
    rock: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Target {
    Named(FileName),
    /// A file that the host never sees, with a number of its own.
    Temporary(u64),
}

impl Target {
    /// Whether a story could have named it.
    pub fn is_valid(&self) -> bool {
        let Self::Named(FileName::Own(name)) = self else { return true };
        [FileKind::Data, FileKind::Save, FileKind::Transcript].into_iter().any(|kind| own_name(name, kind) == *name)
    }
}

/// How far a request for a file name has got.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) enum Prompt {
    #[default]
    None,
    Waiting(FileMode, FileKind),
    Answered(Option<String>),
}

impl Prompt {
    pub fn is_waiting(&self) -> bool {
        matches!(self, Self::Waiting(..))
    }

    pub fn answer(&mut self, name: Option<String>) -> Result<(), InputError> {
        if !self.is_waiting() {
            return Err(InputError::NoFilePrompt);
        }
        *self = Self::Answered(name);
        Ok(())
    }

    pub fn forget_answer(&mut self) {
        if let Self::Answered(name) = self {
            *name = None;
        }
    }

    pub fn describe(&self) -> Option<FilePrompt> {
        if let Self::Waiting(mode, kind) = *self { Some(FilePrompt { mode, kind, game_id: None }) } else { None }
    }
}

fn kind_of(usage: u32) -> FileKind {
    match usage & fileusage::TYPE_MASK {
        fileusage::SAVED_GAME => FileKind::Save,
        fileusage::TRANSCRIPT => FileKind::Transcript,
        fileusage::INPUT_RECORD => FileKind::Command,
        _ => FileKind::Data,
    }
}

/// Makes a story's name for a file safe as Glk 6.1 recommends, and drops control characters too.
fn own_name(name: &str, kind: FileKind) -> String {
    let is_safe = |character: &char| !character.is_control() && !r#"/\<>:"|?*"#.contains(*character);
    let stem = name.chars().take_while(|&character| character != '.').filter(is_safe).take(MAX_FILE_NAME_CHARS);
    let stem: String = stem.collect();
    format!("{}{}", if stem.is_empty() { "null" } else { &stem }, kind.suffix())
}

impl Core {
    pub fn fileref(&mut self, id: FileRefId) -> Call<&mut FileRef> {
        self.filerefs.get_mut(id).ok_or(MisuseKind::NoSuchFileRef)
    }

    fn add_fileref(&mut self, target: Target, usage: u32, rock: u32) -> Call<Option<FileRefId>> {
        if self.filerefs.len() >= MAX_FILE_REFS {
            return Err(MisuseKind::TooMany("file references"));
        }
        Ok(Some(self.filerefs.insert(FileRef { target, is_text: usage & fileusage::TEXT_MODE != 0, rock })))
    }

    pub fn fileref_create_temp(&mut self, usage: u32, rock: u32) -> Call<Option<FileRefId>> {
        self.temporary_count = self.temporary_count.wrapping_add(1);
        self.add_fileref(Target::Temporary(self.temporary_count), usage, rock)
    }

    pub fn fileref_create_by_name(&mut self, usage: u32, name: &str, rock: u32) -> Call<Option<FileRefId>> {
        self.add_fileref(Target::Named(FileName::Own(own_name(name, kind_of(usage)))), usage, rock)
    }

    pub fn fileref_create_from_fileref(&mut self, usage: u32, id: FileRefId, rock: u32) -> Call<Option<FileRefId>> {
        let target = self.fileref(id)?.target.clone();
        self.add_fileref(target, usage, rock)
    }

    pub fn fileref_create_by_prompt(&mut self, usage: u32, mode: u32, rock: u32) -> Poll<Call<Option<FileRefId>>> {
        let mode = match mode {
            filemode::WRITE => FileMode::Write,
            filemode::READ_WRITE => FileMode::ReadWrite,
            filemode::WRITE_APPEND => FileMode::WriteAppend,
            _ => FileMode::Read,
        };
        let Prompt::Answered(answer) = std::mem::take(&mut self.prompt) else {
            self.prompt = Prompt::Waiting(mode, kind_of(usage));
            self.store_files();
            return Poll::Pending;
        };
        let target = answer.and_then(|answer| self.chosen_file(answer.trim(), mode, kind_of(usage)));
        Poll::Ready(target.map_or(Ok(None), |target| self.add_fileref(target, usage, rock)))
    }

    /// The file that the player means. A name with no suffix gets the usual one, and a file to be read must exist.
    pub fn chosen_file(&self, name: &str, mode: FileMode, kind: FileKind) -> Option<Target> {
        if name.is_empty() {
            return None;
        }
        let has_suffix = Path::new(name).file_name().is_some_and(|last| last.as_encoded_bytes().contains(&b'.'));
        let named = |suffix: &str| Target::Named(FileName::Chosen(format!("{name}{suffix}")));
        let usual = named(if has_suffix { "" } else { kind.suffix() });
        if mode != FileMode::Read {
            return Some(usual);
        }
        let others: &[&str] = if kind == FileKind::Save { &OLDER_SAVE_SUFFIXES } else { &[""] };
        std::iter::once(usual).chain(others.iter().copied().map(named)).find(|target| self.exists(target))
    }

    fn exists(&self, target: &Target) -> bool {
        self.find_file(target).is_some() || matches!(target, Target::Named(name) if self.outside.host.exists(name))
    }

    pub fn fileref_destroy(&mut self, id: FileRefId) -> Call<()> {
        self.filerefs.remove(id).ok_or(MisuseKind::NoSuchFileRef)?;
        self.drop_unused_files();
        Ok(())
    }

    pub fn fileref_iterate(&mut self, after: Option<FileRefId>) -> Call<Option<(FileRefId, u32)>> {
        Ok(self.filerefs.iterate(after, |reference| reference.rock))
    }

    pub fn fileref_get_rock(&mut self, id: FileRefId) -> Call<u32> {
        Ok(self.fileref(id)?.rock)
    }

    pub fn fileref_delete_file(&mut self, id: FileRefId) -> Call<()> {
        let target = self.fileref(id)?.target.clone();
        self.files.values_mut().for_each(|file| _ = file.target.take_if(|open| *open == target));
        self.drop_unused_files();
        if let Target::Named(FileName::Own(name)) = &target {
            self.outside.quota.release(name);
        }
        if let Target::Named(name) = target
            && let Err(error) = self.outside.host.delete(&name)
            && error.kind() != ErrorKind::NotFound
        {
            self.notify("delete", &name, &error);
        }
        Ok(())
    }

    pub fn fileref_does_file_exist(&mut self, id: FileRefId) -> Call<bool> {
        Ok(self.exists(&self.filerefs.get(id).ok_or(MisuseKind::NoSuchFileRef)?.target))
    }
}
