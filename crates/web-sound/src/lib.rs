//! The mixer as a WebAssembly module. Browsers play neither AIFF nor tracker modules, and not all play Ogg.
//!
//! It is apart from the engine so that a story with no sound does not carry it. `crates/web/js/page/sound.ts` calls it.
#![cfg(target_family = "wasm")]
#![allow(unsafe_code, reason = "every export is unmangled, and every import is foreign")]

#[path = "../../web/src/bridge.rs"]
#[allow(dead_code, reason = "the engine uses the rest")]
mod bridge;

use std::sync::Arc;

use bridge::{fail, give, give_json, take};
use throck_formats::blorb::Blorb;
use throck_glk::protocol::{Channel, Input};
use throck_media::sound::Mixer;

/// Takes a Blorb.
#[unsafe(no_mangle)]
extern "C" fn mixer_new() -> Box<Mixer> {
    Box::new(Mixer::new(Blorb::parse(take()).ok().map(Arc::new)))
}

/// Takes the `schannels` of an update.
#[unsafe(no_mangle)]
extern "C" fn mixer_obey(mixer: &mut Mixer) {
    match serde_json::from_slice::<Vec<Channel>>(&take()) {
        Ok(channels) => mixer.obey(&channels),
        Err(error) => fail(&error),
    }
}

/// Gives so many frames of stereo, then `[sound or null, notify]` for each thing that the story is to be told. Returns
/// whether there is more to play.
#[unsafe(no_mangle)]
extern "C" fn mixer_mix(mixer: &mut Mixer, count: usize) -> bool {
    let mut frames = vec![[0; 2]; count];
    let notices = mixer.mix(&mut frames);
    give(frames.as_flattened().iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>());
    for notice in notices {
        match notice {
            Input::SoundFinished { sound, notify } => give_json(&(Some(sound), notify)),
            Input::VolumeFinished { notify } => give_json(&(None::<u32>, notify)),
            _ => {}
        }
    }
    !mixer.is_idle()
}
