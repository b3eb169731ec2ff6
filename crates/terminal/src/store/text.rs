//! What was shown in a turn, as the past keeps it.

use serde::{Deserialize, Serialize};
use throck::WindowId;
use throck::past::{MomentId, Past};

use crate::screen::{Buffer, Growth, Regrowth};
use crate::transcript::MAX_TRANSCRIPT_BYTES;

/// It is stored in postcard, so a change to any type in it needs a new version of the past.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Text {
    /// What the transcript gained since the moment that was recorded last, on whatever branch.
    transcript: String,
    /// What each window gained since the moment before. Plain mode has none.
    windows: Vec<(WindowId, Growth)>,
}

impl Text {
    pub fn new(transcript: String, buffers: &[(WindowId, Buffer)], before: &[(WindowId, Buffer)]) -> Text {
        let old = |id| before.iter().find(|(old, _)| *old == id).map(|(_, buffer)| buffer);
        Text { transcript, windows: buffers.iter().map(|(id, buffer)| (*id, buffer.growth_since(old(*id)))).collect() }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("a vector takes any bytes")
    }
}

/// The text that each window had at a moment, as far back as it is known, or until all of it weighs `limit`.
pub(crate) fn buffers_at(past: &Past, id: MomentId, limit: usize) -> Vec<(WindowId, Buffer)> {
    let mut texts = past.texts_back_from(id).map_while(|bytes| postcard::from_bytes::<Text>(&bytes).ok());
    let newest = texts.next().unwrap_or_default().windows.into_iter();
    let mut windows: Vec<_> = newest.map(|(id, growth)| (id, Regrowth::new(growth))).collect();
    let mut weight = 0;
    while weight < limit
        && windows.iter().any(|(_, regrowth)| regrowth.wants_more())
        && let Some(mut older) = texts.next()
    {
        for (id, regrowth) in &mut windows {
            let index = older.windows.iter().position(|(other, _)| other == id);
            weight += regrowth.add_older(index.map(|index| older.windows.swap_remove(index).1));
        }
    }
    windows.into_iter().map(|(id, regrowth)| (id, regrowth.finish())).collect()
}

/// All that was shown up to a moment, on every branch, in the order that it was played.
pub(crate) fn transcript_up_to(past: &Past, id: MomentId) -> String {
    let texts = past.all_texts_back_from(id).filter_map(|bytes| postcard::from_bytes::<String>(&bytes).ok());
    let mut len = 0;
    let has_room = |text: &String| {
        let had_room = len < MAX_TRANSCRIPT_BYTES;
        len += text.len();
        had_room
    };
    texts.take_while(has_room).collect::<Vec<_>>().into_iter().rev().collect()
}
