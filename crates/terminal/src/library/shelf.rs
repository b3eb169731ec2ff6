//! The library on the full screen: a filter, a list, and the story that is marked in it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use throck::Story;
use throck_media::picture::Gallery;

use super::{Entry, Library};
use crate::editor::Line;
use crate::screen::{Look, width_of};
use crate::tty::{Area, Event, Frame, Key, Placement, Quit, Subject, shows_pictures};
use crate::widgets::{Console, Footer, draw_field, wrapped};

/// How long files are looked into before the screen is drawn again.
const SLICE: Duration = Duration::from_millis(100);
/// A cover is decoded once the mark has stayed on its story this long, so that a held key is not slowed.
const COVER_DELAY: Duration = Duration::from_millis(80);
/// A terminal this wide has the marked story beside the list. A narrower one has it below.
const LEAST_SPLIT_WIDTH: usize = 72;
const MAX_WIDTH: usize = 150;

struct Shelf {
    filter: Line,
    /// The story that the player has moved to. It stays marked while the list grows.
    marked: Option<PathBuf>,
    /// The first story in sight, and where the list was drawn.
    top: usize,
    rows: Area,
    /// The story whose pictures the terminal has, and the number and size of its cover.
    cover: Option<(PathBuf, Option<Cover>)>,
}

type Cover = (u32, (usize, usize));

fn load_cover(console: &mut Console, path: &Path) -> Option<Cover> {
    let blorb = Story::open(path).ok()?.blorb()?.clone();
    let number = blorb.frontispiece()?;
    console.set_gallery(Gallery::new(Some(blorb)));
    Some((number, console.gallery().picture(number)?.size())).filter(|&(_, (width, height))| width * height > 0)
}

impl Library {
    pub(crate) fn choose(mut self, console: &mut Console) -> Result<Option<PathBuf>, Quit> {
        let mut shelf = Shelf { filter: Line::new("", 80), marked: None, top: 0, rows: Area::default(), cover: None };
        loop {
            self.read_on(Some(Instant::now() + SLICE));
            let listed = self.matching(shelf.filter.text());
            let at = listed.iter().position(|entry| Some(&entry.path) == shelf.marked.as_ref()).unwrap_or(0);
            shelf.draw(console, &self, &listed, at)?;

            let is_loaded = |entry: &Entry| shelf.cover.as_ref().is_some_and(|(path, _)| *path == entry.path);
            let uncovered = listed.get(at).filter(|it| it.card.has_cover && !is_loaded(it));
            let uncovered = uncovered.filter(|_| console.settings.cover && shows_pictures(&console.settings));
            let wait = if self.unread.is_empty() { uncovered.map(|_| COVER_DELAY) } else { Some(Duration::ZERO) };
            let (page, mut wait) = (shelf.rows.height.max(1), wait.map(|wait| Instant::now() + wait));
            let mut to = at;
            // All that was typed while files were read is dealt with before more are.
            while let Some(event) = console.wait(wait)? {
                let old_filter = shelf.filter.text().to_owned();
                match event {
                    Event::Key(Key::Enter) if to < listed.len() => return Ok(Some(listed[to].path.clone())),
                    Event::Key(Key::Escape) if old_filter.is_empty() => return Ok(None),
                    Event::Key(Key::Up | Key::BackTab | Key::Ctrl('p')) | Event::Wheel { up: true, .. } => {
                        to = to.saturating_sub(1);
                    }
                    Event::Key(Key::Down | Key::Tab | Key::Ctrl('n')) | Event::Wheel { .. } => to += 1,
                    Event::Key(Key::PageUp) => to = to.saturating_sub(page),
                    Event::Key(Key::PageDown) => to += page,
                    Event::Key(Key::Home) => to = 0,
                    Event::Key(Key::End) => to = listed.len(),
                    Event::Click { x, y } if shelf.rows.contains(x, y) => match shelf.top + y - shelf.rows.y {
                        clicked if clicked >= listed.len() => {}
                        clicked if clicked == to => return Ok(Some(listed[to].path.clone())),
                        clicked => to = clicked,
                    },
                    Event::Key(key) => _ = shelf.filter.press(key),
                    Event::Paste(text) => shelf.filter.insert(&text),
                    Event::Click { .. } | Event::Resize => {}
                }
                (to, wait) = (to.min(listed.len().saturating_sub(1)), Some(Instant::now()));
                if shelf.filter.text() != old_filter {
                    (shelf.marked, to) = (None, at);
                    break;
                }
            }
            match uncovered {
                _ if to != at => shelf.marked = listed.get(to).map(|entry| entry.path.clone()),
                Some(entry) => shelf.cover = Some((entry.path.clone(), load_cover(console, &entry.path))),
                None => {}
            }
        }
    }
}

impl Shelf {
    fn draw(&mut self, console: &mut Console, library: &Library, listed: &[&Entry], at: usize) -> Result<(), Quit> {
        let (mut frame, mut stage) = (console.blank_frame(), console.stage());
        let whole = frame.area().inset(frame.area().width.saturating_sub(MAX_WIDTH) / 2);
        let body = Area { y: 2, height: whole.height.saturating_sub(3), ..whole };
        let details = if whole.width >= LEAST_SPLIT_WIDTH {
            self.rows = Area { width: body.width * 11 / 20, ..body };
            let rest = body.skip(self.rows.width + 1);
            (0..rest.height).for_each(|row| _ = frame.write(rest.row(row), "│", Look::DIM));
            rest.skip(1).inset(1)
        } else {
            self.rows = Area { height: listed.len().clamp(1, body.height.div_ceil(2).max(1)), ..body };
            let rest = below(body, self.rows.height);
            frame.write(rest.inset(1), &"─".repeat(rest.width), Look::DIM);
            below(rest, 1).inset(1)
        };
        self.draw_heading(&mut frame, whole.row(0).inset(1), library, listed.len());
        let last_top = listed.len().saturating_sub(self.rows.height);
        self.top = self.top.max((at + 1).saturating_sub(self.rows.height)).min(at).min(last_top);
        for (row, entry) in listed.iter().skip(self.top).take(self.rows.height).enumerate() {
            let mut title = entry.title();
            let has_namesake = library.entries.iter().any(|it| it.card.id != entry.card.id && it.title() == title);
            title.extend(entry.release().filter(|_| has_namesake).map(|release| format!(" (release {release})")));
            draw_row(&mut frame, self.rows.row(row), entry, &title, self.top + row == at);
        }
        match listed.get(at) {
            Some(entry) => self.draw_details(&mut frame, details, entry),
            None => _ = frame.write(self.rows.inset(1), "No story has those words.", Look::DIM),
        }
        let is_resumed = listed.get(at).is_some_and(|entry| entry.game.is_some());
        let leaving = if self.filter.text().is_empty() { "Esc leaves" } else { "Esc clears" };
        let keys = format!("Enter {} · {leaving} · ↑ ↓ choose", if is_resumed { "resumes" } else { "plays" });
        stage.footer = whole.row(whole.height.saturating_sub(1)).inset(1);
        Footer { keys: &keys, ..Footer::default() }.draw(&mut frame, stage);
        console.show(frame)
    }

    fn draw_heading(&self, frame: &mut Frame, row: Area, library: &Library, listed: usize) {
        let count = match library.entries.len() {
            all if !library.unread.is_empty() => format!("{all} so far…"),
            all if listed < all => format!("{listed} of {all}"),
            1 => "1 story".into(),
            all => format!("{all} stories"),
        };
        let mut field = frame.write(row, "Library  ", Look::BOLD);
        field.width = field.width.saturating_sub(width_of(&count) + 1);
        frame.write(row.skip(row.width.saturating_sub(width_of(&count))), &count, Look::DIM);
        frame.write(field, if self.filter.text().is_empty() { "Type to filter" } else { "" }, Look::DIM);
        draw_field(frame, field, &self.filter);
    }

    fn draw_details(&self, frame: &mut Frame, mut area: Area, entry: &Entry) {
        let (card, title, progress) = (&entry.card, entry.title(), entry.progress());
        let credit: Vec<_> = card.author.iter().map(|author| format!("by {author}")).chain(card.year.clone()).collect();
        let (credit, blurb) = (credit.join(", "), card.blurb.as_deref().unwrap_or_default());
        let groups = [
            vec![
                (&*title, Look::BOLD),
                (card.headline.as_deref().unwrap_or_default(), Look::ASIDE),
                (&credit, Look::PLAIN),
            ],
            vec![(&*progress, if entry.game.is_some() { Look { bold: false, ..Look::ACCENT } } else { Look::DIM })],
        ];
        let mut lines = Vec::new();
        for group in groups.into_iter().chain(blurb.lines().map(|paragraph| vec![(paragraph, Look::PLAIN)])) {
            lines.extend((!lines.is_empty() && area.height > 8).then_some(("", Look::PLAIN)));
            for (text, look) in group.into_iter().filter(|(text, _)| !text.is_empty()) {
                lines.extend(wrapped(text, area.width).into_iter().map(|line| (line.trim_end(), look)));
            }
        }
        if area.height > 8 {
            area.height -= 1;
            let name = entry.path.file_name().unwrap_or_default().to_string_lossy();
            frame.write_fitted(Area { y: area.bottom(), height: 1, ..area }, &name, Look::DIM);
        }
        let rows = area.height.saturating_sub(lines.len() + 1).clamp(area.height * 2 / 5, area.height * 3 / 5);
        if let Some((_, Some((number, size)))) = self.cover.as_ref().filter(|(path, _)| *path == entry.path && rows > 4)
        {
            let cover = Area { height: rows, ..area }.holding(*size);
            frame.place(Placement::whole(Subject::Picture(*number), cover));
            area = below(area, cover.height + 1);
        }
        for (row, &(line, look)) in lines.iter().enumerate().take(area.height) {
            let is_cut = row + 1 == area.height && lines.len() > area.height;
            frame.write_fitted(area.row(row), &format!("{line}{}", if is_cut { "…" } else { "" }), look);
        }
    }
}

/// What is left of an area without its first rows.
fn below(area: Area, rows: usize) -> Area {
    Area { y: area.y + rows, height: area.height.saturating_sub(rows), ..area }
}

fn draw_row(frame: &mut Frame, row: Area, entry: &Entry, title: &str, is_marked: bool) {
    let (look, aside) =
        if is_marked { (Look { reverse: true, ..Look::BOLD }, Look::REVERSE) } else { (Look::PLAIN, Look::DIM) };
    frame.fill(row, aside);
    let progress = entry.game.as_ref().map_or(String::new(), |game| match game.has_ended {
        true => " ended".into(),
        false => format!(" turn {}", game.present.turn),
    });
    let mut row = row.inset(1);
    row.width = row.width.saturating_sub(width_of(&progress));
    frame.write(
        Area { x: row.right(), width: width_of(&progress), ..row },
        &progress,
        if is_marked { aside } else { Look { bold: false, ..Look::ACCENT } },
    );
    let rest = frame.write_fitted(row, title, look).skip(2);
    if let Some(author) = entry.card.author.as_ref().filter(|_| rest.width > 7) {
        frame.write_fitted(rest, author, aside);
    }
}
