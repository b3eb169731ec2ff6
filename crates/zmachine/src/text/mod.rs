//! Text: ZSCII (§3.8), encoded strings (§3) and the dictionary (§13).

mod charset;
mod dictionary;
mod strings;

pub(crate) use charset::{Charset, NEWLINE, is_printable};
pub(crate) use strings::StringCache;
