//! The stories in some folders and those that have been played, with what is known of each.

mod banner;
mod catalog;
mod finding;
mod list;
mod shelf;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

use self::catalog::{Card, Catalog};
use crate::naming::name_of;
use crate::store::{Folders, Summary};

/// One story.
pub(crate) struct Entry {
    path: PathBuf,
    card: Card,
    /// Its latest game.
    game: Option<Summary>,
}

/// Stories to choose among.
///
/// ```no_run
/// # use throck_terminal::{FullScreen, Recent};
/// let player = FullScreen::load()?;
/// if let Recent::Chosen(story) = player.choose_story(player.library(Some("stories".as_ref())))? {
///     println!("{}", story.display());
/// }
/// # Ok::<(), throck_terminal::PlayError>(())
/// ```
pub struct Library {
    /// Those that have been played, newest first, and then the rest by title.
    entries: Vec<Entry>,
    /// The files that have not been looked into yet, last first.
    unread: Vec<PathBuf>,
    catalog: Catalog,
    /// The latest game of each build, by its id.
    games: BTreeMap<String, Summary>,
}

impl Entry {
    fn title(&self) -> String {
        self.card.title.clone().unwrap_or_else(|| name_of(&self.path))
    }

    /// What tells it from other builds of the same title. An id is the machine, the release, and more.
    fn release(&self) -> Option<u16> {
        self.card.id.split('-').nth(1)?.parse().ok()
    }

    fn order(&self) -> impl Ord + use<> {
        let title = self.title().to_lowercase();
        let bare = ["the ", "an ", "a "].iter().find_map(|article| title.strip_prefix(article)).unwrap_or(&title);
        (
            std::cmp::Reverse(self.game.as_ref().map(|game| game.saved)),
            bare.to_owned(),
            self.release(),
            self.path.clone(),
        )
    }

    /// Of two files with one build, the better is the one that was played, or else the one with more to show.
    fn merit(&self) -> impl Ord + use<> {
        let was_played = self.game.as_ref().is_some_and(|game| game.path == self.path);
        let is_only_resources = self.path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("blb"));
        (was_played, self.card.has_cover, self.card.blurb.is_some(), !is_only_resources)
    }

    /// Whether each word of the filter is in its title, author, subtitle, year or file name.
    fn matches(&self, filter: &str) -> bool {
        let Card { title, author, headline, year, .. } = &self.card;
        let mut words = self.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        [title, author, headline, year]
            .into_iter()
            .flatten()
            .for_each(|more| words += &format!(" {}", more.to_lowercase()));
        filter.to_lowercase().split_whitespace().all(|wanted| words.contains(wanted))
    }

    /// How far it has been played.
    fn progress(&self) -> String {
        let Some(game) = &self.game else { return "Not played yet.".into() };
        let (moment, when) = (&game.present, crate::widgets::age(game.saved));
        let mut words = format!("{} turn {}", if game.has_ended { "Ended after" } else { "At" }, moment.turn);
        words.extend((!moment.place.is_empty()).then(|| format!(", {}", moment.place)));
        words.extend(moment.score.map(|score| format!(", score {score}")));
        format!("{words}. Played {when}.")
    }
}

impl Library {
    /// The stories under `folder` or, with none, those that have been played, those under `shelves`, and those in the
    /// current folder.
    pub(crate) fn new(folder: Option<&Path>, shelves: &[PathBuf], folders: Option<&Folders>) -> Library {
        let builds = folders.map(Folders::builds).unwrap_or_default().into_iter();
        let games: BTreeMap<String, Summary> =
            builds.filter_map(|(build, game)| Some((build.file_name()?.to_str()?.into(), game))).collect();
        let mut unread = match folder {
            Some(folder) => finding::stories_under(folder, finding::MAX_DEPTH),
            None => {
                let shelved = shelves.iter().flat_map(|shelf| finding::stories_under(shelf, finding::MAX_DEPTH));
                let played = games.values().map(|game| game.path.clone());
                shelved.chain(finding::stories_under(Path::new("."), 0)).chain(played).collect()
            }
        };
        // What has been played is looked at first, since it goes at the top.
        unread.sort_by_cached_key(|path| {
            (games.values().any(|game| game.path == *path), std::cmp::Reverse(path.clone()))
        });
        unread.dedup();
        Library { entries: Vec::new(), unread, catalog: Catalog::open(folders.map(Folders::catalog)), games }
    }

    /// Looks into more files: until there are none, or it is that time and a story has been found.
    fn read_on(&mut self, until: Option<Instant>) {
        if self.unread.is_empty() {
            return;
        }
        while (self.entries.is_empty() || until.is_none_or(|until| Instant::now() < until))
            && let Some(path) = self.unread.pop()
        {
            let Some(card) = self.catalog.card_of(&path) else { continue };
            let entry = Entry { game: self.games.get(&card.id).cloned(), path, card };
            match self.entries.iter_mut().find(|other| other.card.id == entry.card.id) {
                Some(other) if other.merit() < entry.merit() => *other = entry,
                Some(_) => {}
                None => self.entries.push(entry),
            }
        }
        self.entries.sort_by_cached_key(Entry::order);
    }

    /// Whether it has no story at all.
    pub fn is_empty(&mut self) -> bool {
        self.read_on(Some(Instant::now()));
        self.entries.is_empty()
    }

    /// Those whose title starts with the filter come first, and then those whose title has it.
    fn matching(&self, filter: &str) -> Vec<&Entry> {
        let mut found: Vec<_> = self.entries.iter().filter(|entry| entry.matches(filter)).collect();
        let wanted = filter.trim().to_lowercase();
        found.sort_by_cached_key(|entry| entry.title().to_lowercase().find(&wanted).map_or(2, |at| at.min(1)));
        found
    }
}

impl std::fmt::Debug for Library {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Library").field("stories", &self.entries.len()).finish_non_exhaustive()
    }
}
