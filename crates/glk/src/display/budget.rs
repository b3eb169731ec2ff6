//! What output costs. A front end holds each line, span and picture as an object, so those count for more than bytes.

use serde::{Deserialize, Serialize};

use super::Call;
use crate::limits::MAX_OUTPUT_PER_UPDATE;
use crate::{MisuseKind, Text};

/// A line break, a change of style, a drawing or a sound.
pub(super) const OPERATION_COST: usize = 64;
/// A picture, without its description; or a window's text that was erased before it was sent.
pub(super) const OBJECT_COST: usize = 256;

/// How much output has been gathered since the last update.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct OutputBudget(usize);

#[inline]
pub(super) fn cost_of(text: Text<'_>) -> usize {
    let of_code = |code: u32| match code {
        0x20..0x80 => 1,
        0x0A => OPERATION_COST,
        // JSON spells these as `\u0000`.
        ..0x20 => 6,
        0x80..0x800 => 2,
        0x800..0x1_0000 => 3,
        _ => 4,
    };
    match text {
        Text::Str(text) => text.bytes().map(|byte| of_code(byte.min(b'~').into())).sum(),
        Text::Latin1(bytes) => bytes.iter().map(|&byte| of_code(byte.into())).sum(),
        Text::Unicode(words) => words.iter().copied().map(of_code).sum(),
    }
}

impl OutputBudget {
    /// Whether any `count` characters would fit.
    pub fn allows_text(&self, count: usize) -> bool {
        self.0.saturating_add((count + 1).saturating_mul(OPERATION_COST)) <= MAX_OUTPUT_PER_UPDATE
    }

    pub fn has_backlog(&self) -> bool {
        self.0 > MAX_OUTPUT_PER_UPDATE / 16
    }

    #[inline]
    pub fn spend(&mut self, amount: usize) -> Call<()> {
        self.0 = self.0.saturating_add(amount);
        if self.0 <= MAX_OUTPUT_PER_UPDATE { Ok(()) } else { Err(MisuseKind::TooMany("characters in one turn")) }
    }
}
