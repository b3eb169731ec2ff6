#![no_main]

use throck_fuzz::{seeds, targets};

libfuzzer_sys::fuzz_target!(init: seeds::sow("script", seeds::script()), |data| targets::script(data));
