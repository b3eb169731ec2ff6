//! throck as a WebAssembly module. `js/engine` wraps it, and nothing else should call it.
//!
//! An export takes numbers, and handles to what it has boxed. Bytes, text and errors go by way of `bridge`.
#![cfg(target_family = "wasm")]
#![allow(unsafe_code, reason = "every export is unmangled, and every import is foreign")]

mod bridge;
mod chronicle;
mod host;
mod session;
mod story;
mod world;

/// Why a call failed. JavaScript throws the message.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Throck(#[from] throck::Error),
    #[error(transparent)]
    Serve(#[from] throck::remglk::ServeError),
    #[error(transparent)]
    Past(#[from] throck::past::PastError),
    #[error("malformed event: {0}")]
    Event(#[from] serde_json::Error),
    #[error("there is no engine called {0:?}")]
    Engine(String),
}

/// What `work` gives or, once JavaScript has been told why it failed, a null.
fn attempt<T: Default>(work: impl FnOnce() -> Result<T, Failure>) -> T {
    work().unwrap_or_else(|failure| {
        bridge::fail(&failure);
        T::default()
    })
}
