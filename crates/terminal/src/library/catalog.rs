//! What each file has turned out to be. It is kept in a cache, since finding out may mean running the story.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use throck::{FileName, Host, Story};
use throck_formats::ifiction::Metadata;

use super::banner::Banner;
use crate::naming::metadata_of;

/// A cache of any other version is made afresh.
const MAGIC: &[u8] = b"throck catalog 1\n";
/// The largest iFiction record beside a story, and the largest cache, that is read.
const MAX_FILE_BYTES: usize = 16 << 20;
/// The suffixes of the files that may tell of a story of the same name.
const COMPANIONS: [&str; 4] = ["iFiction", "ifiction", "blb", "blorb"];
/// What one card keeps of any one field.
const MAX_FIELD_CHARS: usize = 4000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Card {
    /// The story's [`id`](Story::id).
    pub id: String,
    pub title: Option<String>,
    pub author: Option<String>,
    pub headline: Option<String>,
    pub year: Option<String>,
    pub blurb: Option<String>,
    pub has_cover: bool,
}

/// A file's size, when it was changed, and which of [`COMPANIONS`] lie beside it.
type Stamp = (u64, SystemTime, [bool; COMPANIONS.len()]);

pub(super) struct Catalog {
    file: Option<PathBuf>,
    /// A file that is no story has no card.
    cards: BTreeMap<String, (Stamp, Option<Card>)>,
    has_changed: bool,
}

impl Card {
    fn of(path: &Path) -> Option<Card> {
        let story = Story::open(path).ok()?;
        let record = |suffix| throck_formats::read_bounded(&path.with_extension(suffix), MAX_FILE_BYTES).ok();
        let beside = || Metadata::parse(&COMPANIONS[..2].iter().find_map(record)?);
        let Metadata { mut title, mut author, mut headline, description, first_published, .. } =
            metadata_of(&story).or_else(beside).unwrap_or_default();
        if title.is_none()
            && let Some(banner) = Banner::of(&story)
        {
            (title, author, headline) = (Some(banner.title), banner.author, banner.headline);
        }
        let clean = |text: Option<String>| {
            let is_shown = |letter: &char| *letter == '\n' || !letter.is_control();
            text.map(|text| text.chars().filter(is_shown).take(MAX_FIELD_CHARS).collect::<String>())
        };
        let line = |text| clean(text).map(|text| text.replace('\n', " "));
        Some(Card {
            id: story.id().into(),
            title: line(title),
            author: line(author),
            headline: line(headline),
            year: line(first_published).map(|date| date.chars().take(4).collect()),
            blurb: clean(description),
            has_cover: story.blorb().is_some_and(|blorb| blorb.frontispiece().is_some()),
        })
    }
}

impl Catalog {
    pub fn open(file: Option<PathBuf>) -> Catalog {
        let bytes = file.as_ref().and_then(|file| throck_formats::read_bounded(file, MAX_FILE_BYTES).ok());
        let cards = bytes.and_then(|bytes| postcard::from_bytes(bytes.strip_prefix(MAGIC)?).ok());
        Catalog { file, cards: cards.unwrap_or_default(), has_changed: false }
    }

    /// `None` if the file is no story.
    pub fn card_of(&mut self, path: &Path) -> Option<Card> {
        let about = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        let companions = COMPANIONS.map(|suffix| path.with_extension(suffix).exists());
        let (name, stamp) = (path.to_string_lossy(), (about.len(), about.modified().ok()?, companions));
        match self.cards.get(&*name) {
            Some((known, card)) if *known == stamp => card.clone(),
            _ => {
                let card = Card::of(path);
                self.cards.insert(name.into(), (stamp, card.clone()));
                self.has_changed = true;
                card
            }
        }
    }
}

impl Drop for Catalog {
    /// If the cache cannot be written, the next library is only slower.
    fn drop(&mut self) {
        let Some(file) = self.file.as_ref().filter(|_| self.has_changed) else { return };
        self.cards.retain(|name, _| Path::new(name).exists());
        if let (Some(folder), Some(name), Ok(cards)) = (file.parent(), file.to_str(), postcard::to_stdvec(&self.cards))
        {
            _ = fs::create_dir_all(folder);
            _ = crate::files::disk().write(&FileName::Chosen(name.into()), &[MAGIC, &cards].concat());
        }
    }
}
