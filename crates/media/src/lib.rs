//! Pictures and sound for a front end: it turns the drawing and sound operations of an update into pixels and samples.
//!
//! A resource that is missing or damaged is skipped with a line in the log.

pub mod picture;
pub mod sound;

/// Why a picture or a sound cannot be decoded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum DecodeError {
    #[error("there is no such resource")]
    Missing,
    #[error("it is of a kind that is not supported")]
    Unsupported,
    #[error("it has more than {} pixels", picture::MAX_PIXELS)]
    TooLarge,
    #[error("decoding it would take the sounds past {} MiB", sound::MAX_DECODER_BYTES >> 20)]
    TooCostly,
    #[error("it is damaged: {0}")]
    Damaged(String),
}

impl DecodeError {
    fn damaged(cause: impl std::fmt::Debug) -> DecodeError {
        DecodeError::Damaged(format!("{cause:?}"))
    }
}

/// Runs a decoder on a stranger's bytes. If they make it panic, that costs the resource and not the game.
fn guarded<T>(decode: impl FnOnce() -> Result<T, DecodeError>) -> Result<T, DecodeError> {
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode));
    result.unwrap_or_else(|_| Err(DecodeError::Damaged("its decoder failed".into())))
}
