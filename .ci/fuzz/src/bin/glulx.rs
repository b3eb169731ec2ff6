#![no_main]

use throck_fuzz::{seeds, targets};

libfuzzer_sys::fuzz_target!(init: seeds::sow("glulx", seeds::glulx()), |data| targets::glulx(data));
