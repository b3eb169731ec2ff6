//! The player's settings, from `settings.toml`.

use std::collections::BTreeMap;
use std::io;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::theme::Theme;

const VERSION: u32 = 1;
const MAX_SETTINGS_BYTES: usize = 1 << 20;
/// In MiB.
const PAST_LIMIT: NonZeroU16 = NonZeroU16::new((throck::past::Past::DEFAULT_LIMIT >> 20) as u16).unwrap();

/// Why the settings file was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    /// It cannot be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// It is not TOML, or has a key or value that means nothing.
    #[error("line {line}: {problem}")]
    Invalid {
        /// Where, counting from 1.
        line: usize,
        /// What is wrong there.
        problem: String,
    },
    /// It has this version, which is not ours.
    #[error("it is of version {0}, and this throck knows version {VERSION}")]
    Version(u32),
    /// A setting that was given in some other way has a name or a value that means nothing.
    #[error("{0}")]
    Choice(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Background {
    #[default]
    Auto,
    Light,
    Dark,
}

/// How pictures reach the terminal.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Pictures {
    Auto,
    Kitty,
    Iterm2,
    Sixel,
    Blocks,
    Off,
}

/// The pixels across and down one of the terminal's cells, written as `10x20`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct CellSize(pub NonZeroU16, pub NonZeroU16);

impl TryFrom<String> for CellSize {
    type Error = &'static str;

    fn try_from(text: String) -> Result<CellSize, &'static str> {
        let size =
            text.split_once('x').and_then(|(across, down)| Some(CellSize(across.parse().ok()?, down.parse().ok()?)));
        size.ok_or("a cell's size is its pixels across and down, such as 10x20")
    }
}

/// `docs/playing.md` says what each one does.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Settings {
    version: u32,
    pub width: Option<NonZeroU16>,
    pub max_width: u16,
    pub margin: u8,
    pub more: bool,
    pub mouse: bool,
    pub colors: bool,
    pub background: Background,
    pub hints: bool,
    pub map: bool,
    pub autosave: bool,
    pub plain_autosave: bool,
    pub past_limit: NonZeroU16,
    pub saves: Option<PathBuf>,
    pub pictures: Pictures,
    pub cover: bool,
    pub sound: bool,
    pub theme: Theme,
    pub cell_size: Option<CellSize>,
    pub library: Vec<PathBuf>,
    /// Those for single stories. They are read as settings so that a mistake is found at once, with its line.
    story: BTreeMap<String, Settings>,
    /// What the file says, which is what a story's own are laid over.
    #[serde(skip)]
    source: toml::Table,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            version: VERSION,
            width: None,
            max_width: 90,
            margin: 1,
            more: true,
            mouse: true,
            colors: true,
            background: Background::Auto,
            hints: true,
            map: false,
            autosave: true,
            plain_autosave: false,
            past_limit: PAST_LIMIT,
            saves: None,
            pictures: Pictures::Auto,
            cover: true,
            sound: true,
            theme: Theme::Terminal,
            cell_size: None,
            library: Vec::new(),
            story: BTreeMap::new(),
            source: toml::Table::new(),
        }
    }
}

impl Settings {
    /// With no file, the defaults.
    pub fn load(path: &Path) -> Result<Settings, SettingsError> {
        match throck_formats::read_bounded(path, MAX_SETTINGS_BYTES) {
            Ok(bytes) => Settings::parse(&throck_formats::text::decode(&bytes)),
            Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
                Ok(Settings::default())
            }
            Err(error) => Err(error.into()),
        }
    }

    /// These settings under those of the story with these `names`, in their order, and under `choices`.
    pub fn with(&self, names: &[String], choices: &toml::Table) -> Result<Settings, SettingsError> {
        let stories = self.source.get("story").and_then(toml::Value::as_table);
        let tables_of = |name: &String| {
            let name = name.to_lowercase();
            stories
                .into_iter()
                .flatten()
                .filter(move |(key, _)| key.to_lowercase() == name)
                .filter_map(|(_, own)| own.as_table())
        };
        let layers = [&self.source].into_iter().chain(names.iter().flat_map(tables_of)).chain([choices]);
        let merged: toml::Table = layers.flat_map(toml::Table::clone).collect();
        merged.try_into().map_err(|error: toml::de::Error| SettingsError::Choice(error.message().into()))
    }

    fn parse(text: &str) -> Result<Settings, SettingsError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Option<u32>,
        }
        let invalid = |error: toml::de::Error| {
            let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
            SettingsError::Invalid { line: before.split('\n').count(), problem: error.message().to_owned() }
        };
        match toml::from_str::<Versioned>(text).map_err(invalid)?.version {
            None | Some(VERSION) => {
                let settings = toml::from_str(text).map_err(invalid)?;
                Ok(Settings { source: toml::from_str(text).map_err(invalid)?, ..settings })
            }
            Some(other) => Err(SettingsError::Version(other)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_version_1_still_opens() {
        let expected = Settings {
            version: 1,
            width: NonZeroU16::new(64),
            max_width: 120,
            margin: 3,
            more: false,
            mouse: false,
            colors: false,
            background: Background::Light,
            hints: false,
            autosave: false,
            saves: Some("saves".into()),
            ..Settings::default()
        };
        let read = Settings::parse(include_str!("../tests/samples/settings-1.toml")).unwrap();
        assert_eq!(read.with(&[], &toml::Table::new()).unwrap(), expected);
    }

    #[test]
    fn a_mistake_is_named_with_its_line_and_a_version_is_checked_first() {
        let refusal = |text| Settings::parse(text).unwrap_err().to_string();
        assert!(refusal("more = true\nmargn = 2").starts_with("line 2: unknown field `margn`"));
        assert!(refusal("width = 0").starts_with("line 1: invalid value"));
        assert!(refusal("novelty = 1\nversion = 2").starts_with("it is of version 2"));
    }
}
