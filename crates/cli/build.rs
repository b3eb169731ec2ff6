//! Links the binary with `code-order.ld`, if the linker can follow it.

use std::env::{var, var_os};
use std::path::PathBuf;
use std::process::{Command, Stdio};

fn main() {
    println!("cargo::rerun-if-changed=code-order.ld");
    let script = PathBuf::from(var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("code-order.ld");
    let argument = format!("-T{}", script.display());
    if var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") && links_with(&argument) == Some(true) {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
}

/// Tries it on an empty program. GNU ld and LLD take such a script, and gold and mold do not.
fn links_with(argument: &str) -> Option<bool> {
    let folder = PathBuf::from(var_os("OUT_DIR")?);
    std::fs::write(folder.join("empty.rs"), "fn main() {}").ok()?;
    let flags = var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let status = Command::new(var_os("RUSTC")?)
        .arg(folder.join("empty.rs"))
        .arg("--out-dir")
        .arg(&folder)
        .args(["--target", &var("TARGET").ok()?, &format!("-Clink-arg={argument}")])
        .args(var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")))
        .args(flags.split('\x1f').filter(|flag| !flag.is_empty()))
        .stderr(Stdio::null())
        .status();
    Some(status.ok()?.success())
}
