#![no_main]

use throck_fuzz::{seeds, targets};

libfuzzer_sys::fuzz_target!(init: seeds::sow("story", seeds::story()), |data| targets::story(data));
