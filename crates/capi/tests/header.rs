//! The committed header is the one that cbindgen makes of the source.

use std::{env, fs};

const HEADER: &str = "include/throck.h";

#[test]
fn the_header_is_current() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate().unwrap();
    if env::var_os("THROCK_BLESS").is_some() {
        bindings.write_to_file(HEADER);
    }
    let mut generated = Vec::new();
    bindings.write(&mut generated);
    assert!(generated == fs::read(HEADER).unwrap(), "{HEADER} is stale: run this test again with THROCK_BLESS=1");
}
