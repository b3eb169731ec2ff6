//! Stories.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use throck::blorb::Blorb;

use crate::arguments::{bytes, output, required, text};
use crate::error::{Failure, guard};
use crate::{Buffer, Result};

/// A loaded story. Any number of sessions, on any threads, share its bytes and its compiled code.
#[derive(Debug)]
pub struct Story(pub(crate) throck::Story);

/// Loads a Z-machine or Glulx story, bare or in a Blorb. The bytes are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_story_load(
    data: *const c_void,
    len: usize,
    story: Option<&mut MaybeUninit<*mut Story>>,
) -> Result {
    guard(|| {
        let story = output(story, "story")?;
        // SAFETY: the caller's promise.
        let data = unsafe { bytes(data, len, "data") }?;
        *story = Box::into_raw(Box::new(Story(throck::Story::from_bytes(data.to_vec())?)));
        Ok(())
    })
}

/// Loads a story from a file, with the Blorb of the same name beside it if there is one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_story_open(path: *const c_char, story: Option<&mut MaybeUninit<*mut Story>>) -> Result {
    guard(|| {
        let story = output(story, "story")?;
        // SAFETY: the caller's promise.
        let path = unsafe { text(path, "path") }?;
        let opened =
            throck::Story::open(path).map_err(|error| Failure(Result::ThrockErrorStory, error.about(path.as_ref())));
        *story = Box::into_raw(Box::new(Story(opened?)));
        Ok(())
    })
}

/// Frees a story, which may be NULL. Its sessions go on working.
#[unsafe(no_mangle)]
pub extern "C" fn throck_story_free(story: Option<Box<Story>>) {
    guard(|| {
        drop(story);
        Ok(())
    });
}

/// The PNG or JPEG file of a picture that an update names.
#[unsafe(no_mangle)]
pub extern "C" fn throck_story_picture(
    story: Option<&Story>,
    number: u32,
    file: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    resource(story, ("picture", number), file, |blorb| Some(blorb.picture(number)?.data.to_vec()))
}

/// The AIFF, Ogg or MOD file of a sound that an update names.
#[unsafe(no_mangle)]
pub extern "C" fn throck_story_sound(
    story: Option<&Story>,
    number: u32,
    file: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    resource(story, ("sound", number), file, |blorb| Some(blorb.sound(number)?.data.to_vec()))
}

fn resource(
    story: Option<&Story>,
    (kind, number): (&str, u32),
    file: Option<&mut MaybeUninit<Buffer>>,
    read: impl FnOnce(&Blorb) -> Option<Vec<u8>>,
) -> Result {
    guard(|| {
        let file = output(file, "file")?;
        let found = required(story, "story")?.0.blorb().and_then(|blorb| read(blorb));
        let missing = || Failure(Result::ThrockErrorNotFound, format!("the story has no {kind} {number}"));
        *file = Buffer::new(found.ok_or_else(missing)?);
        Ok(())
    })
}
