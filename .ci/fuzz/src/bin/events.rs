#![no_main]

use throck_fuzz::{seeds, targets};

libfuzzer_sys::fuzz_target!(init: seeds::sow("events", seeds::events()), |data| targets::events(data));
