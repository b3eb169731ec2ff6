//! Links the binary so that it starts sooner, in each way that this toolchain can.

use std::env::{var, var_os};
use std::path::PathBuf;
use std::process::{Command, Stdio};

fn main() {
    println!("cargo::rerun-if-changed=code-order.ld");
    if var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux") || var("TARGET") != var("HOST") {
        return;
    }
    let script = PathBuf::from(var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("code-order.ld");
    let wishes = [
        // GNU ld and LLD take such a script, and gold and mold do not.
        format!("-T{}", script.display()),
        // The loader then reads a few pages of relocations, not dozens. It needs glibc 2.36.
        "-Wl,-z,pack-relative-relocs".into(),
        // With its own copy of the unwinder, the binary loads one library fewer.
        "-Wl,--push-state,--whole-archive,-l:libgcc_eh.a,--pop-state".into(),
    ];
    for argument in wishes.iter().filter(|argument| works(argument) == Some(true)) {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
}

/// Whether a small program that is linked with `argument` runs, and can unwind.
fn works(argument: &str) -> Option<bool> {
    const PROGRAM: &str = "fn main() { assert!(std::panic::catch_unwind(|| panic!()).is_err()) }";
    let folder = PathBuf::from(var_os("OUT_DIR")?);
    let (source, program) = (folder.join("trial.rs"), folder.join("trial"));
    std::fs::write(&source, PROGRAM).ok()?;
    let flags = var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let mut build = Command::new(var_os("RUSTC")?);
    build.arg(source).arg("-o").arg(&program).arg(format!("-Clink-arg={argument}"));
    build.args(var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    build.args(flags.split('\x1f').filter(|flag| !flag.is_empty()));
    let succeeds = |mut command: Command| command.stderr(Stdio::null()).status().is_ok_and(|status| status.success());
    Some(succeeds(build) && succeeds(Command::new(program)))
}
