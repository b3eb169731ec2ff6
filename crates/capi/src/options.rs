//! The choices that a session is started with.

use std::ffi::{c_char, c_int, c_void};

use throck::{DiskHost, Engine, Host, MemoryHost};

use crate::arguments::{bytes, optional_text};
use crate::error::{Failure, Outcome};
use crate::host::CallbackHost;

/// How a session runs. Zero or NULL is the default for every field but `size`:
/// `ThrockOptions options = {.size = sizeof options, .seed = 7};`
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Options {
    /// `sizeof(ThrockOptions)`, so that later versions can add fields.
    pub size: usize,
    /// "auto", "interpreter", "jit", "cross-check" or "reference".
    pub engine: *const c_char,
    /// The most work in one run; by default there is no limit. One unit is a call or a backward jump.
    pub fuel: u64,
    /// The most bytes that a Glulx story's memory may have, its heap included.
    pub max_memory: u64,
    /// The most bytes that the story's levels of undo may take, though there is always room for one.
    pub undo_budget: u64,
    /// Unless it is 0, makes the random numbers repeatable. throck_session_reseed takes any seed.
    pub seed: u32,
    /// Unless it is 0, the small illegal acts that are otherwise forgiven are faults.
    pub strict: u32,
    /// Keeps the game's files directly in this folder. By default they are in memory, and go with the session.
    pub folder: *const c_char,
    /// The first argument of each callback. It must last as long as the session and its forks.
    pub context: *mut c_void,
    /// With the next two, keeps the game's files in place of `folder`. Each returns 0 or an errno value, which is
    /// ENOENT for a file that does not exist. A name may be whatever the player typed. `*data` is copied as soon as the
    /// callback returns.
    pub read_file: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            name: *const c_char,
            data: *mut *const c_void,
            len: *mut usize,
        ) -> c_int,
    >,
    /// Replaces or creates a file. After an error the old file must be as it was.
    pub write_file: Option<
        unsafe extern "C" fn(context: *mut c_void, name: *const c_char, data: *const c_void, len: usize) -> c_int,
    >,
    /// Deletes a file.
    pub delete_file: Option<unsafe extern "C" fn(context: *mut c_void, name: *const c_char) -> c_int>,
    /// The time, in microseconds since the start of 1970 in UTC. By default it is the system's.
    pub now: Option<unsafe extern "C" fn(context: *mut c_void) -> i64>,
    /// How many seconds local time is ahead of UTC at a given moment. By default it is 0 or, with `folder`, the
    /// system's.
    pub utc_offset: Option<unsafe extern "C" fn(context: *mut c_void, seconds: i64) -> i32>,
}

/// More than any version's options will take. A larger `size` was never set.
const MAX_SIZE: usize = 4096;

impl Options {
    /// Reads a caller's options, which may be from a later header as long as they ask for nothing new.
    ///
    /// # Safety
    /// `options` must be null or lead to as many bytes as its `size` says, and its strings must end in a zero.
    pub(crate) unsafe fn read(options: *const Options) -> Outcome<(throck::Options, Box<dyn Host>)> {
        if options.is_null() {
            return Ok((throck::Options::default(), Box::new(MemoryHost::new())));
        }
        // SAFETY: `size` is the first field in every version.
        let size = unsafe { options.cast::<usize>().read() };
        if !(size_of::<Options>()..=MAX_SIZE).contains(&size) {
            return Err(Failure::argument(format!("options.size is {size}, and must be sizeof(ThrockOptions)")));
        }
        // SAFETY: there are `size` bytes.
        let (known, newer) =
            unsafe { (options.read(), bytes(options.add(1).cast(), size - size_of::<Options>(), "")?) };
        if newer.iter().any(|&byte| byte != 0) {
            return Err(Failure::argument("the options use a field that only a later throck has"));
        }
        // SAFETY: the caller's promise.
        let (engine, folder) =
            unsafe { (optional_text(known.engine, "options.engine")?, optional_text(known.folder, "options.folder")?) };
        Ok((known.for_machine(engine)?, known.host(folder)?))
    }

    fn for_machine(&self, engine: Option<&str>) -> Outcome<throck::Options> {
        let given = |value: u64| (value != 0).then_some(value);
        let mut options = throck::Options::default();
        if let Some(name) = engine {
            options.engine = Engine::named(name).ok_or_else(|| Failure::argument(format!("no engine is {name:?}")))?;
        }
        options.seed = (self.seed != 0).then_some(self.seed);
        options.strict = self.strict != 0;
        options.fuel = given(self.fuel);
        options.max_memory = given(self.max_memory).map_or(options.max_memory, |n| n.try_into().unwrap_or(u32::MAX));
        options.undo_budget =
            given(self.undo_budget).map_or(options.undo_budget, |n| n.try_into().unwrap_or(usize::MAX));
        Ok(options)
    }

    fn host(&self, folder: Option<&str>) -> Outcome<Box<dyn Host>> {
        let callbacks = [self.read_file.is_some(), self.write_file.is_some(), self.delete_file.is_some()];
        let fallback: Box<dyn Host> = match (callbacks, folder) {
            ([false, false, false], Some(folder)) => Box::new(DiskHost::new(folder).confined()),
            ([false, false, false] | [true, true, true], None) => Box::new(MemoryHost::new()),
            _ => return Err(Failure::argument("give read_file, write_file and delete_file together, or else folder")),
        };
        Ok(Box::new(CallbackHost { callbacks: *self, fallback }))
    }
}
