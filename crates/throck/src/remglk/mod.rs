//! The RemGlk protocol: one JSON event in, one JSON update out.
//!
//! [`Server::serve`] stands in for a RemGlk interpreter on a pair of pipes. [`Server::answer`] takes a single event, as
//! a web service does:
//!
//! ```
//! use throck::remglk::{Server, Settings};
//! use throck::{Options, Session, Story};
//!
//! let game = Session::new(&Story::open("../../story-tests/lamp.ulx")?, Options::default())?;
//! let mut server = Server::new(game, Settings::default());
//! let reply = server.answer(br#"{"type": "init", "gen": 0, "metrics": {"width": 80, "height": 24}}"#);
//! assert!(reply.starts_with(br#"{"type":"update","gen":1,"#));
//! # Ok::<(), throck::Error>(())
//! ```

mod asyncglk;
mod events;
mod settings;
mod slices;

use std::io::{self, Read, Write};
use std::path::PathBuf;

pub use events::MAX_EVENT_BYTES;
pub use settings::Settings;
pub use slices::Progress;

use self::events::{EventReader, Parsed};
use crate::protocol::{Content, Draw, FileKind, Inline, Input, Metrics, Picture, Reply, Support, Update};
use crate::{DiskHost, Error, FileName, Format, Host, ImageFormat, Session, Stop, Story};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde::Serialize;
use throck_formats::blorb::Blorb;

/// How much of one update may be pictures that go whole. A story can draw one any number of times.
const MAX_DATA_URL_BYTES: usize = 16 << 20;

/// Why a server stopped before the story or the input had ended.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServeError {
    /// The story failed.
    #[error(transparent)]
    Story(#[from] Error),
    /// A turn took more than [`Options::fuel`](crate::Options::fuel).
    #[error("the story ran out of fuel")]
    OutOfFuel,
    /// The game could not be stored. The turn is not played, and the old autosave remains.
    #[error("cannot write {}: {source}", path.display())]
    Autosave {
        /// The autosave's path.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The connection failed.
    #[error("cannot reach the front end: {0}")]
    Connection(#[from] io::Error),
}

/// Why an event got no update.
enum NoUpdate {
    /// It was not acceptable, and changed nothing.
    Refused(String),
    Failed(ServeError),
}

impl<E: Into<ServeError>> From<E> for NoUpdate {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

/// Plays one game for one front end.
#[derive(Debug)]
pub struct Server {
    session: Session,
    settings: Settings,
    /// The folder of the autosave.
    autosaves: Option<DiskHost>,
    reply: Vec<u8>,
    has_ended: bool,
    failure: Option<ServeError>,
    /// Whether the turn in hand is to be autosaved.
    is_worth_saving: bool,
}

impl Server {
    /// A server for a new game, which waits for `init`, or for one from a snapshot, which waits for its next event.
    pub fn new(session: Session, settings: Settings) -> Server {
        Server {
            session,
            settings,
            autosaves: None,
            reply: Vec::new(),
            has_ended: false,
            failure: None,
            is_worth_saving: true,
        }
    }

    /// The game.
    pub fn session(&self) -> &Session {
        &self.session
    }

    /// Answers events until the story or the input ends, with one write for each reply.
    ///
    /// # Errors
    /// The story or the connection failed. The front end has been told, if it could be.
    pub fn serve(&mut self, input: impl Read, mut output: impl Write) -> Result<(), ServeError> {
        let mut events = EventReader::new(input);
        let mut fixed_metrics = self.settings.fixed_metrics.filter(|_| self.session.generation() == 0);
        loop {
            let outcome = match fixed_metrics.take() {
                Some(metrics) => self.start(metrics, Support::default()),
                None => match events.next()? {
                    Some(event) => self.accept(event),
                    None => return Ok(()),
                },
            };
            let outcome = outcome.and_then(|()| self.finish_turn());
            self.write_reply(outcome);
            output.write_all(&self.reply)?;
            output.flush()?;
            if self.has_ended || self.settings.single_turn {
                return self.failure.take().map_or(Ok(()), Err);
            }
        }
    }

    /// The reply to one event: an update, or an error if the event is refused or the story fails.
    pub fn answer(&mut self, event: &[u8]) -> &[u8] {
        let outcome = self.accept(events::parse(event)).and_then(|()| self.finish_turn());
        self.write_reply(outcome);
        &self.reply
    }

    fn accept(&mut self, event: Parsed) -> Result<(), NoUpdate> {
        let event = event.map_err(|reason| NoUpdate::Refused(format!("malformed event: {reason}")))?;
        let (theirs, ours) = (event.generation, self.session.generation());
        event.utc_offset.into_iter().for_each(|seconds| self.session.set_utc_offset(seconds));
        let input = match event.input {
            Input::Init { metrics, support } => return self.start(metrics, support),
            _ if ours == 0 => {
                return Err(NoUpdate::Refused("no game is in progress: the first event must be init".into()));
            }
            Input::Refresh => Input::Refresh,
            _ if self.has_ended => return Err(NoUpdate::Refused("the story has ended".into())),
            _ if theirs != ours => {
                return Err(NoUpdate::Refused(format!("the event has generation {theirs}, but the game is at {ours}")));
            }
            Input::FileName(Some(name)) if self.settings.plain_file_names => Input::FileName(Some(plain_name(&name))),
            input => input,
        };
        self.is_worth_saving = !(self.settings.autosave_skips_arrange && matches!(input, Input::Arrange { .. }));
        // Typing in a window that the story has stopped listening to is of no interest.
        event.partial.into_iter().for_each(|partial| _ = self.session.send(partial));
        self.session.send(input).map_err(|error| NoUpdate::Refused(error.to_string()))
    }

    /// A front end that introduces itself to a game in progress is sent the whole screen.
    fn start(&mut self, metrics: Metrics, support: Support) -> Result<(), NoUpdate> {
        let support = asyncglk::implied(support.with(self.settings.support.names()));
        self.session.configure(metrics, support);
        let save = self.settings.restore.take();
        if let Some(save) = &save {
            self.session.restore(save)?;
            self.session.configure(metrics, support);
        }
        for command in std::mem::take(&mut self.settings.commands) {
            if self.run()? == Stop::Ended {
                break;
            }
            self.session.type_line(&command)?;
        }
        if save.is_some() || self.session.generation() > 0 {
            self.session.send(Input::Refresh)?;
        }
        self.is_worth_saving = true;
        Ok(())
    }

    fn run(&mut self) -> Result<Stop, NoUpdate> {
        let mut stop = self.session.run()?;
        // Only once, since a story that cannot open the file may ask again for ever.
        if let Some(name) = &self.settings.transcript_name
            && self.session.file_prompt().is_some_and(|prompt| prompt.kind == FileKind::Transcript)
        {
            let name = if self.settings.plain_file_names { plain_name(name) } else { name.clone() };
            self.session.send(Input::FileName(Some(name)))?;
            stop = self.session.run()?;
        }
        if stop == Stop::OutOfFuel { Err(ServeError::OutOfFuel.into()) } else { Ok(stop) }
    }

    fn finish_turn(&mut self) -> Result<Update, NoUpdate> {
        if !self.has_ended {
            self.has_ended = self.run()? == Stop::Ended;
        }
        let update = self.take_update();
        // The game is stored before the front end hears of it, so the next process cannot start too soon.
        if self.is_worth_saving || self.has_ended || self.settings.single_turn {
            self.autosave()?;
        }
        Ok(update)
    }

    fn take_update(&mut self) -> Update {
        let mut update = self.session.update();
        update.notices.iter().for_each(|notice| log::error!("{notice}"));
        if let Some(prompt) = &mut update.file_prompt {
            prompt.game_id = Some(game_id(self.session.story()));
        }
        if let Some(base) = &self.settings.resource_url {
            for_each_picture(&mut update, |picture| picture.url = Some(picture_url(base, picture)));
        }
        if let Some(blorb) = self.session.story().blorb() {
            let mut spent = 0;
            for_each_picture(&mut update, |picture| {
                if let Some(url) = (spent < MAX_DATA_URL_BYTES).then(|| adapted_url(blorb, picture)).flatten() {
                    spent += url.len();
                    picture.url = Some(url);
                }
            });
        }
        update
    }

    /// A finished game is not resumed, so its autosave is removed.
    fn autosave(&mut self) -> Result<(), ServeError> {
        let Some(path) = &self.settings.autosave else { return Ok(()) };
        let folder = self.autosaves.get_or_insert_with(|| DiskHost::new(path.parent().unwrap_or(path)).unsynced());
        let name = FileName::Chosen(path.file_name().unwrap_or_default().to_string_lossy().into_owned());
        let result = match self.has_ended {
            true if folder.exists(&name) => folder.delete(&name),
            true => Ok(()),
            false => folder.write(&name, &self.session.snapshot()),
        };
        result.map_err(|source| ServeError::Autosave { path: path.clone(), source })
    }

    fn write_reply(&mut self, outcome: Result<Update, NoUpdate>) {
        self.reply.clear();
        match outcome {
            Ok(update) if asyncglk::is_spoken(self.session.support()) => {
                write_json(&mut self.reply, &asyncglk::translated(&update))
            }
            Ok(update) => write_json(&mut self.reply, &Reply::Update(&update)),
            Err(NoUpdate::Refused(message)) => {
                write_json(&mut self.reply, &Reply::Error { message: &message, last: None })
            }
            Err(NoUpdate::Failed(error)) => {
                let has_run =
                    matches!(error, ServeError::OutOfFuel | ServeError::Story(Error::Fault(_) | Error::Mismatch(_)));
                let mut last = has_run.then(|| self.take_update());
                last.iter_mut().for_each(|last| last.input.clear());
                write_json(&mut self.reply, &Reply::Error { message: &error.to_string(), last: last.as_ref() });
                (self.has_ended, self.failure) = (true, Some(error));
            }
        }
    }
}

/// An error reply, for a failure that comes before there is a server.
pub fn error_reply(message: &str) -> Vec<u8> {
    let mut reply = Vec::new();
    write_json(&mut reply, &Reply::Error { message, last: None });
    reply
}

/// A reply is one line and then a blank one. Some front ends look for the blank line, which RemGlk also sends.
fn write_json(output: &mut Vec<u8>, reply: &impl Serialize) {
    serde_json::to_writer(&mut *output, reply).expect("a reply has only string keys, and a Vec takes any write");
    output.extend_from_slice(b"\n\n");
}

/// What a file prompt calls the story: the name that Glulxe gives it, so that a front end finds its old saves.
pub fn game_id(story: &Story) -> String {
    match story.format() {
        Format::Glulx => story.bytes().iter().take(64).map(|byte| format!("{byte:02X}")).collect(),
        _ => story.id().to_owned(),
    }
}

/// As RemGlk's `-onlyfiledir`: no slashes, and nothing from the first dot on.
fn plain_name(name: &str) -> String {
    let stem: String = name.trim().chars().take_while(|&c| c != '.').filter(|c| !matches!(c, '/' | '\\')).collect();
    if stem.is_empty() && !name.trim().is_empty() { "null".into() } else { stem }
}

/// A picture in another's colours is in no file that the front end could have, so it goes whole.
fn adapted_url(blorb: &Blorb, picture: &Picture) -> Option<String> {
    let png = blorb.pairing(picture.image).and_then(|_| blorb.picture(picture.image))?.data;
    Some(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png)))
}

fn picture_url(base: &str, picture: &Picture) -> String {
    let suffix = match picture.format {
        ImageFormat::Png => ".png",
        ImageFormat::Jpeg => ".jpeg",
        ImageFormat::Other => "",
    };
    format!("{base}pict-{}{suffix}", picture.image)
}

fn for_each_picture(update: &mut Update, mut visit: impl FnMut(&mut Picture)) {
    for content in &mut update.content {
        match content {
            Content::Buffer { text, .. } => {
                for piece in text.iter_mut().flat_map(|paragraph| &mut paragraph.content) {
                    if let Inline::Image(image) = piece {
                        visit(&mut image.picture);
                    }
                }
            }
            Content::Graphics { draw, .. } => {
                for operation in draw {
                    if let Draw::Image { picture, .. } = operation {
                        visit(picture);
                    }
                }
            }
            Content::Grid { .. } => {}
        }
    }
}
