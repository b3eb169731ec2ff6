//! Big-endian reads that cannot go out of range.

/// The number of `len` bytes, from 1 to 4, at `address`.
#[inline]
pub(crate) fn number(memory: &[u8], address: u32, len: u32) -> Option<u32> {
    Some(match (len, memory.get(address as usize..)?) {
        (1, &[a, ..]) => a.into(),
        (2, &[a, b, ..]) => u16::from_be_bytes([a, b]).into(),
        (4, &[a, b, c, d, ..]) => u32::from_be_bytes([a, b, c, d]),
        _ => return None,
    })
}

/// `count` numbers of `len` bytes each, or as many of them as are in range.
pub(crate) fn numbers(memory: &[u8], address: u32, len: u32, count: u32) -> impl Iterator<Item = u32> {
    (0..count).map_while(move |index| number(memory, address.checked_add(index.checked_mul(len)?)?, len))
}

/// Where `pattern` first stands, from `start` on.
pub(crate) fn find(memory: &[u8], start: u32, pattern: &[u8]) -> Option<u32> {
    Some(start + memory.get(start as usize..)?.windows(pattern.len()).position(|bytes| bytes == pattern)? as u32)
}
