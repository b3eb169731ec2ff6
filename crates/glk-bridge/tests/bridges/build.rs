//! Building and linking each bridge as `docs/c.md` says to.

use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::{env, fs};

use serde_json::Value;
pub use throck_test_support::skip;

use crate::support::{command, compile, dependencies, in_repository};

const WRAPS: &str = "-Wl,--wrap=glk_exit,--wrap=glk_date_to_simple_time_utc,--wrap=glk_date_to_simple_time_local";

/// The `throck` binary.
pub static THROCK: LazyLock<String> = LazyLock::new(|| built("throck", "interpreter"));

/// `tour.c` on our library.
pub static TOUR: LazyLock<String> = LazyLock::new(|| {
    let include = in_repository("crates/glk-bridge/include");
    compile("tour", &["-I", &include, "-isystem", &glk_headers(), &tour_source(), &bridge("library"), WRAPS])
});

/// Our machines on our library, with C Glk between them.
pub static BOTH_BRIDGES: LazyLock<String> =
    LazyLock::new(|| compile("both", &[&bridge("library,interpreter,gargoyle,image2"), WRAPS]));

static ON_REMGLK: LazyLock<Option<String>> = LazyLock::new(|| {
    let folder = env::var("REMGLK").ok().filter(|folder| !folder.is_empty())?;
    let remglk = format!("{folder}/libremglk.a");
    Some(compile("on-remglk", &[&remglk, &bridge("interpreter,image2"), &remglk]))
});

/// Our machines on RemGlk.
pub fn on_remglk() -> Option<&'static str> {
    ON_REMGLK.as_deref().or_else(|| {
        skip("REMGLK does not name a folder with libremglk.a");
        None
    })
}

/// `tour.c` on RemGlk.
pub fn tour_on_remglk() -> Option<String> {
    let folder = on_remglk().and(env::var("REMGLK").ok())?;
    Some(compile("tour-on-remglk", &["-isystem", &folder, &tour_source(), &format!("{folder}/libremglk.a")]))
}

fn tour_source() -> String {
    in_repository("crates/glk-bridge/tests/bridges/tour.c")
}

fn bridge(features: &str) -> String {
    built("libthrock_glk_bridge.a", features)
}

/// A copy of what Cargo makes with these features of the bridge, since the next build will overwrite it.
fn built(file: &str, features: &str) -> String {
    static BUILDING: Mutex<()> = Mutex::new(());
    let _one_at_a_time = BUILDING.lock().unwrap_or_else(PoisonError::into_inner);
    let features: Vec<_> = features.split(',').map(|feature| format!("throck-glk-bridge/{feature}")).collect();
    let folder = dependencies().parent().unwrap().to_owned();
    let profile = folder.file_name().unwrap().to_str().unwrap().replace("debug", "dev");
    // Asking for the same packages each time keeps their dependencies' features the same, so they are built once.
    let packages = ["-p", "throck-cli", "-p", "throck-glk-bridge"];
    let mut cargo = command(env!("CARGO"));
    cargo.args(["build", "--profile", &profile, "--features", &features.join(",")]).args(packages).assert().success();
    let copy =
        format!("{}/{}-{file}", env!("CARGO_TARGET_TMPDIR"), features.join("-").replace("throck-glk-bridge/", ""));
    fs::copy(folder.join(file), &copy).unwrap();
    copy
}

/// `glk.h` and its companions come with glk-sys.
fn glk_headers() -> String {
    let run = command(env!("CARGO")).args(["metadata", "--format-version=1", "--features=library"]).assert().success();
    let metadata: Value = serde_json::from_slice(&run.get_output().stdout).unwrap();
    let package = metadata["packages"].as_array().unwrap().iter().find(|package| package["name"] == "glk-sys");
    Path::new(package.unwrap()["manifest_path"].as_str().unwrap()).with_file_name("glk").display().to_string()
}
