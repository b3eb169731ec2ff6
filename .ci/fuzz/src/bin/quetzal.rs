#![no_main]

use throck_fuzz::{seeds, targets};

libfuzzer_sys::fuzz_target!(init: seeds::sow("quetzal", seeds::quetzal()), |data| targets::quetzal(data));
