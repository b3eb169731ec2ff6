#![no_main]

use throck_fuzz::{seeds, targets};

libfuzzer_sys::fuzz_target!(init: seeds::sow("debug_file", seeds::debug_file()), |data| targets::debug_file(data));
