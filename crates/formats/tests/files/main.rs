//! Blorbs and story files, made here byte by byte.

mod blorb;
mod story;

fn z_code(mark: u8) -> Vec<u8> {
    let mut story = vec![0; 600];
    story[..16].copy_from_slice(&[5, 0, 0, mark, 2, 0, 2, 1, 1, 0, 0, 64, 0, 128, 1, 0]);
    story
}

fn glulx() -> Vec<u8> {
    [&b"Glul\0\x03\x01\x03"[..], &[0; 600]].concat()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}
