//! The pure implementation of Glk.

mod budget;
mod buffer;
mod calls;
mod canvas;
mod capabilities;
mod changes;
mod encoding;
mod events;
mod file;
mod fileref;
mod format;
mod grid;
mod image;
mod layout;
mod leniency;
mod memory;
mod quota;
mod requests;
mod resume;
mod scene;
mod snapshot;
mod sound;
mod stream;
mod table;
mod window;

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use events::InputError;
pub use scene::Scene;
pub use snapshot::SnapshotError;

use self::budget::{OPERATION_COST, OutputBudget};
use self::table::Table;
use crate::protocol::{FilePrompt, Input, InputRequest, Metrics, StyleHints, Support, Update};
use crate::{Event, Host, MemoryHost, Misuse, MisuseKind, NoResources, Resources, StreamId, WindowId};

/// Glk with no screen of its own: a story's calls go in, and [`Update`]s for a front end come out.
///
/// Run the machine until it stops, show the [`update`](Display::update), [`accept`](Display::accept) the player's input,
/// and run it again. A clone is a fork, which goes its own way with the host that [`Host::fork`] gives.
///
/// ```
/// use throck_glk::protocol::Input;
/// use throck_glk::{Display, Event, Glk, wintype};
///
/// let mut display = Display::default();
/// let window = display.window_open(None, 0, 0, wintype::TEXT_BUFFER, 0).unwrap();
/// display.request_line_event(window, 80, &[], true);
/// assert_eq!(display.select(), None);
/// assert_eq!(display.update().input[0].id, window);
///
/// display.accept(Input::Line { window, text: "n".into(), terminator: None })?;
/// assert_eq!(display.select(), Some(Event::Line { window, text: vec!['n'.into()], terminator: 0 }));
/// # Ok::<(), throck_glk::InputError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Display {
    core: Core,
    misuse: Option<Misuse>,
    /// The misuses that have been logged. Each is logged once, however often a story repeats it.
    logged: Vec<Misuse>,
    /// Whether none is logged.
    is_quiet: bool,
}

impl Display {
    /// A display of 80 columns by 50 rows that supports nothing optional, until it is
    /// [`configure`](Display::configure)d. The default one has a [`MemoryHost`] and no resources.
    pub fn new(host: Box<dyn Host>, resources: Arc<dyn Resources>) -> Self {
        Self { core: Core { outside: Outside::new(host, resources), ..Core::default() }, ..Self::default() }
    }

    /// Describes the front end. If the story has windows already, it is told that their sizes may have changed.
    pub fn configure(&mut self, metrics: Metrics, support: Support) {
        let accepted = self.accept(Input::Init { metrics, support });
        debug_assert!(accepted.is_ok(), "a front end can always introduce itself");
    }

    /// Makes local time this many seconds ahead of UTC, whatever the host says. A snapshot does not keep it.
    pub fn set_utc_offset(&mut self, seconds: i32) {
        self.core.outside.utc_offset = Some(seconds);
    }

    /// Takes input, which the story sees when it next runs.
    ///
    /// # Errors
    /// If the story is not waiting for such input.
    pub fn accept(&mut self, input: Input) -> Result<(), InputError> {
        let is_refresh = input == Input::Refresh;
        let starts_turn = matches!(input, Input::Line { .. } | Input::Char { .. } | Input::FileName(_));
        self.core.accept(input)?;
        if starts_turn {
            self.start_turn();
        }
        self.core.is_ahead_of_front_end |= !is_refresh;
        Ok(())
    }

    /// What has changed since the last update, or after [`Input::Refresh`] everything.
    pub fn update(&mut self) -> Update {
        self.core.update(true)
    }

    /// As [`update`](Display::update), for a front end that only adds text: even a refresh has none that was sent before.
    pub fn update_without_old_text(&mut self) -> Update {
        self.core.update(false)
    }

    /// Whether the story has finished.
    pub fn has_ended(&self) -> bool {
        self.core.has_ended
    }

    /// An update that describes everything, for a front end that is starting afresh. If there has been no input since
    /// the last update, it has the same generation.
    pub fn refresh(&mut self) -> Update {
        self.core.wants_refresh = true;
        self.update()
    }

    /// Whether so much has been printed since the last update that a front end should take one now, if it can. Output
    /// past [`MAX_OUTPUT_PER_UPDATE`](crate::limits::MAX_OUTPUT_PER_UPDATE) is dropped.
    pub fn has_backlog(&self) -> bool {
        self.core.budget.has_backlog()
    }

    /// The generation of the last update, or 0 before the first.
    pub fn generation(&self) -> u32 {
        self.core.generation
    }

    /// The front end's sizes.
    pub fn metrics(&self) -> Metrics {
        self.core.metrics
    }

    /// What the front end can do.
    pub fn support(&self) -> Support {
        self.core.support
    }

    /// The input that windows are waiting for, as the next update would give it.
    pub fn requests(&self) -> Vec<InputRequest> {
        let describe = |(id, window): (u32, &window::Window)| window.describe_requests(WindowId(id), self.core.support);
        let mut requests: Vec<_> = self.core.windows.iter().filter_map(describe).collect();
        requests.sort_unstable_by_key(|request| Reverse(request.id));
        requests
    }

    /// The file that the story is waiting for the player to choose.
    pub fn file_prompt(&self) -> Option<FilePrompt> {
        self.core.prompt.describe()
    }

    /// The timer's interval in milliseconds, if it is running.
    pub fn timer(&self) -> Option<u32> {
        Some(self.core.timer.interval).filter(|&interval| interval != 0)
    }

    /// The rows of every grid window, each padded to its width. The windows are in order from the top left.
    pub fn grids(&self) -> Vec<(WindowId, Vec<String>)> {
        let mut windows: Vec<_> = self.core.windows.iter().collect();
        windows.sort_by_key(|&(id, window)| (window.area.corner().1, window.area.corner().0, id));
        let text = |(id, window): (u32, &window::Window)| match &window.body {
            window::Body::Grid(grid) => Some((WindowId(id), grid.text())),
            _ => None,
        };
        windows.into_iter().filter_map(text).collect()
    }

    /// Leaves memory streams out of [`MAX_HELD_BYTES`](crate::limits::MAX_HELD_BYTES). It is for a C program, which can
    /// take what memory it likes anyway, and whose large files are opened as such streams.
    #[doc(hidden)]
    pub fn exempt_memory_streams(&mut self) {
        self.core.outside.are_memory_streams_exempt = true;
    }

    /// Where files go.
    pub fn host(&self) -> &dyn Host {
        &*self.core.outside.host
    }

    /// Sends files elsewhere from now on, and returns the old host.
    pub fn replace_host(&mut self, host: Box<dyn Host>) -> Box<dyn Host> {
        std::mem::replace(&mut self.core.outside.host, host)
    }

    /// The pictures and sounds that updates refer to.
    pub fn resources(&self) -> &Arc<dyn Resources> {
        &self.core.outside.resources
    }

    /// Takes pictures, sounds and data from elsewhere from now on. A C Glk program names its Blorb once it is running.
    pub fn set_resources(&mut self, resources: Arc<dyn Resources>) {
        self.core.outside.resources = resources;
    }

    /// Everything but the host and the resources, with the contents of open files.
    pub fn snapshot(&self) -> Vec<u8> {
        self.core.to_bytes()
    }

    /// The display that gave a [`snapshot`](Display::snapshot).
    ///
    /// A snapshot remembers the files that its player chose. Give one from a stranger a host that reaches only that
    /// stranger's files.
    ///
    /// # Errors
    /// If the bytes are damaged, or of another version.
    pub fn from_snapshot(
        host: Box<dyn Host>,
        resources: Arc<dyn Resources>,
        bytes: &[u8],
    ) -> Result<Self, SnapshotError> {
        Ok(Self {
            core: Core { outside: Outside::new(host, resources), ..Core::from_bytes(bytes)? },
            ..Self::default()
        })
    }
}

/// The result of a Glk call, before an illegal one is turned into a log line and a default.
type Call<T> = Result<T, MisuseKind>;

/// All of a display's state. Each module adds the Glk functions of its topic.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Core {
    #[serde(skip)]
    outside: Outside,
    metrics: Metrics,
    support: Support,

    windows: Table<window::Window>,
    root: Option<WindowId>,
    /// Buffers that were cleared or closed with text that had not been sent.
    erased: Vec<(WindowId, buffer::Buffer)>,
    buffer_hints: StyleHints,
    grid_hints: StyleHints,

    streams: Table<stream::Stream>,
    current: Option<StreamId>,
    /// The most that all open memory streams can come to hold, added up.
    #[serde(skip)]
    memory_stream_bytes: usize,

    filerefs: Table<fileref::FileRef>,
    files: Table<file::OpenFile>,
    temporary_count: u64,
    prompt: fileref::Prompt,

    channels: Table<sound::Channel>,
    events: VecDeque<Event>,
    timer: events::Timer,
    #[serde(skip)]
    leniency: leniency::Leniency,
    has_ended: bool,

    generation: u32,
    /// Whether there has been input since the last update.
    is_ahead_of_front_end: bool,
    wants_refresh: bool,
    is_layout_sent: bool,
    has_sound_changed: bool,
    notices: Vec<String>,
    budget: OutputBudget,
}

struct Outside {
    host: Box<dyn Host>,
    resources: Arc<dyn Resources>,
    quota: quota::Quota,
    are_memory_streams_exempt: bool,
    /// The front end's time zone, which comes before the host's.
    utc_offset: Option<i32>,
}

impl Outside {
    /// How much of the budget memory streams of this size take.
    fn counted(&self, memory_stream_bytes: usize) -> usize {
        if self.are_memory_streams_exempt { 0 } else { memory_stream_bytes }
    }

    fn new(host: Box<dyn Host>, resources: Arc<dyn Resources>) -> Self {
        Self { host, resources, quota: Default::default(), are_memory_streams_exempt: false, utc_offset: None }
    }
}

impl Default for Outside {
    fn default() -> Self {
        Self::new(Box::new(MemoryHost::new()), Arc::new(NoResources))
    }
}

impl Clone for Outside {
    fn clone(&self) -> Self {
        Self { host: self.host.fork(), resources: Arc::clone(&self.resources), quota: self.quota.clone(), ..*self }
    }
}

impl fmt::Debug for Outside {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Outside").finish_non_exhaustive()
    }
}
