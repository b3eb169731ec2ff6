#![no_main]

use throck_fuzz::{seeds, targets};

libfuzzer_sys::fuzz_target!(init: seeds::sow("snapshot", seeds::snapshot()), |data| targets::snapshot(data));
