//! Links the binary so that it starts sooner, in each way that this toolchain can.

use std::env::{var, var_os};
use std::path::PathBuf;
use std::process::{Command, Stdio};

fn main() {
    println!("cargo::rerun-if-changed=code-order.ld");
    println!("cargo::rerun-if-env-changed=THROCK_SHARED_LIBC");
    println!("cargo::rustc-check-cfg=cfg(static_libc)");
    if var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux") || var("TARGET") != var("HOST") {
        return;
    }
    let script = PathBuf::from(var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("code-order.ld");
    let mut arguments = Vec::new();
    let mut try_with = |more: &[String]| {
        let do_work = works(&[&arguments[..], more].concat()) == Some(true);
        arguments.extend_from_slice(if do_work { more } else { &[] });
        do_work
    };
    // GNU ld and LLD take such a script, and gold and mold do not.
    try_with(&[format!("-T{}", script.display())]);
    // The loader then reads a few pages of relocations, not dozens. It needs glibc 2.36.
    try_with(&["-Wl,-z,pack-relative-relocs".into()]);
    let wants_static_libc = var("PROFILE").as_deref() == Ok("release") && var_os("THROCK_SHARED_LIBC").is_none();
    if wants_static_libc && static_libc().is_some_and(|more| try_with(&more)) {
        println!("cargo::rustc-cfg=static_libc");
    } else {
        // With its own copy of the unwinder, the binary loads one library fewer.
        try_with(&["-Wl,--push-state,--whole-archive,-l:libgcc_eh.a,--pop-state".into()]);
    }
    arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
}

/// The arguments that do what the `crt-static` feature does, which Cargo cannot turn on for one binary alone. The
/// compiler asks for shared libraries, so it is given linker scripts of their names that lead to the static ones.
fn static_libc() -> Option<[String; 2]> {
    let folder = PathBuf::from(var_os("OUT_DIR")?).join("static");
    std::fs::create_dir_all(&folder).ok()?;
    for (name, script) in [
        ("libc.so", "GROUP(-l:libc.a -l:libgcc_eh.a -l:libgcc.a)"),
        ("libm.so", "INPUT(-l:libm.a)"),
        ("libgcc_s.so", "INPUT(-l:libgcc_eh.a)"),
    ] {
        std::fs::write(folder.join(name), script).ok()?;
    }
    Some([format!("-L{}", folder.display()), "-static-pie".into()])
}

/// Whether a small program that is linked with `arguments` runs, and can unwind.
fn works(arguments: &[String]) -> Option<bool> {
    const PROGRAM: &str = "fn main() { assert!(std::panic::catch_unwind(|| panic!()).is_err()) }";
    let folder = PathBuf::from(var_os("OUT_DIR")?);
    let (source, program) = (folder.join("trial.rs"), folder.join("trial"));
    std::fs::write(&source, PROGRAM).ok()?;
    let flags = var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let mut build = Command::new(var_os("RUSTC")?);
    build.arg(source).arg("-o").arg(&program);
    build.args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    build.args(var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    build.args(flags.split('\x1f').filter(|flag| !flag.is_empty()));
    let succeeds = |mut command: Command| command.stderr(Stdio::null()).status().is_ok_and(|status| status.success());
    Some(succeeds(build) && succeeds(Command::new(program)))
}
