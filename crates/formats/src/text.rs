//! Text files in the encodings and line endings that editors write.

/// Windows-1252 puts these where Latin-1 has control characters that no text uses.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

/// How a text file is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8, or Latin-1 in each line that is not valid UTF-8.
    Bytes,
    /// UTF-16, low byte first.
    Utf16Le,
    /// UTF-16, high byte first.
    Utf16Be,
}

impl Encoding {
    /// Judges by a byte-order mark, or else by where the zero bytes are.
    pub fn of(bytes: &[u8]) -> Encoding {
        let zeros = |parity| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        // A stray zero does not make UTF-16, where spaces, line ends and Latin letters all have one.
        let enough = bytes.len() / 32;
        match bytes {
            [0xFF, 0xFE, ..] => Encoding::Utf16Le,
            [0xFE, 0xFF, ..] => Encoding::Utf16Be,
            _ if bytes.len() % 2 == 1 || !bytes.contains(&0) => Encoding::Bytes,
            _ if zeros(1) > enough.max(4 * zeros(0)) => Encoding::Utf16Le,
            _ if zeros(0) > enough.max(4 * zeros(1)) => Encoding::Utf16Be,
            _ => Encoding::Bytes,
        }
    }
}

/// Decodes UTF-8, UTF-16 or Latin-1 (as Windows-1252), drops a byte-order mark, and ends every line in `\n` alone.
///
/// ```
/// use throck_formats::text::decode;
///
/// assert_eq!(decode(b"nimm k\xE4se\r\n"), "nimm käse\n");
/// assert_eq!(decode(b"\xFF\xFEn\0\r\0"), "n\n");
/// ```
pub fn decode(bytes: &[u8]) -> String {
    let text = match Encoding::of(bytes) {
        Encoding::Utf16Le => utf16(bytes, u16::from_le_bytes),
        Encoding::Utf16Be => utf16(bytes, u16::from_be_bytes),
        Encoding::Bytes => {
            let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
            bytes.split_inclusive(|byte| b"\r\n".contains(byte)).map(utf8_or_latin1).collect()
        }
    };
    text.strip_prefix('\u{FEFF}').unwrap_or(&text).replace("\r\n", "\n").replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf8_or_latin1(line: &[u8]) -> std::borrow::Cow<'_, str> {
    let latin1 = |&byte: &u8| match byte {
        0x80..0xA0 => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    if let Ok(text) = str::from_utf8(line) {
        return text.into();
    }
    // A pair of Latin-1 letters can pass for UTF-8 by chance, but not most of a line's.
    let wide: usize = line.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    if wide <= line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum() {
        return line.iter().map(latin1).collect();
    }
    line.utf8_chunks().flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(latin1))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_ending_gives_the_same_text() {
        let clean = "öffne tür\n\nx café\n";
        for ending in ["\n", "\r\n", "\r"] {
            for mark in ["", "\u{FEFF}"] {
                let text = format!("{mark}{}", clean.replace('\n', ending));
                assert_eq!(decode(text.as_bytes()), clean);
                for unit in [u16::to_le_bytes, u16::to_be_bytes] {
                    assert_eq!(decode(&text.encode_utf16().flat_map(unit).collect::<Vec<_>>()), clean);
                }
            }
            assert_eq!(decode(&clean.replace('\n', ending).chars().map(|c| c as u8).collect::<Vec<_>>()), clean);
        }
    }

    #[test]
    fn one_legacy_line_does_not_spoil_the_others() {
        assert_eq!(decode(b"\x93hi\x94\n\xC3\xA9"), "“hi”\né");
        assert_eq!(decode(b"\xC3\xA9t\xC3\xA9 \xFC"), "été ü");
        assert_eq!(decode(b"\x84Fu\xDF\x93"), "„Fuß“");
    }
}
