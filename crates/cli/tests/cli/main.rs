//! Tests of the real binary.

mod authors;
mod cases;
mod conformance;
mod contract;
#[cfg(target_os = "linux")]
mod crowd;
mod heap;
#[cfg(target_os = "linux")]
mod limits;
mod media;
mod plain;
mod plain_map;
mod profile;
mod remglk;
#[path = "../../../media/tests/media/resources.rs"]
mod resources;
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod sandbox;
mod saves;
#[cfg(target_os = "linux")]
mod sound_limits;
#[cfg(unix)]
mod stand_in;
mod stories;
mod support;
#[cfg(unix)]
mod terminal;
mod testing;
mod world;
