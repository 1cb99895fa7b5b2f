//! Searches for a byte sixteen at a time.

/// A bit for each of the bytes that is the wanted one.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn places(block: u128, wanted: u8) -> u32 {
    use std::arch::x86_64::{_mm_cmpeq_epi8, _mm_movemask_epi8, _mm_set_epi64x, _mm_set1_epi8};
    // SAFETY: the processor has SSE2, and none of these touches memory.
    unsafe {
        let block = _mm_set_epi64x((block >> 64) as i64, block as i64);
        _mm_movemask_epi8(_mm_cmpeq_epi8(block, _mm_set1_epi8(wanted as i8))) as u32
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use places_by_words as places;

#[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
#[inline(always)]
fn places_by_words(block: u128, wanted: u8) -> u32 {
    const LOW: u64 = u64::from_le_bytes([0x7f; 8]);
    /// Multiplying by this gathers the low bits of eight bytes in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let half = |word: u64| {
        let difference = word ^ u64::from_le_bytes([wanted; 8]);
        let zeros = !(((difference & LOW) + LOW) | difference | LOW);
        ((zeros >> 7).wrapping_mul(GATHER) >> 56) as u32
    };
    half(block as u64) | half((block >> 64) as u64) << 8
}

/// Likewise for from `N` to twice `N` bytes, as two blocks that may overlap.
#[inline(always)]
fn places_in_two<const N: usize>(bytes: &[u8], wanted: u8) -> Option<u32> {
    let among = |part: &[u8; N]| {
        let mut block = [0; 16];
        block[..N].copy_from_slice(part);
        places(u128::from_le_bytes(block), wanted) & ((1 << N) - 1)
    };
    Some(among(bytes.first_chunk()?) | among(bytes.last_chunk()?) << (bytes.len() - N))
}

/// The first place of a byte. Most searches end in one round, so that no loop is mispredicted.
#[inline(never)]
pub(crate) fn find_byte(bytes: &[u8], wanted: u8) -> Option<usize> {
    let mut passed = 0;
    while let Some(block) = bytes[passed..].first_chunk::<32>() {
        match places_in_two::<16>(block, wanted)? {
            0 => passed += 32,
            found => return Some(passed + found.trailing_zeros() as usize),
        }
    }
    let rest = &bytes[passed..];
    let found = places_in_two::<16>(rest, wanted)
        .or_else(|| places_in_two::<8>(rest, wanted))
        .or_else(|| places_in_two::<4>(rest, wanted))
        .or_else(|| places_in_two::<2>(rest, wanted))
        .or_else(|| places_in_two::<1>(rest, wanted))?;
    (found != 0).then(|| passed + found.trailing_zeros() as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_place_is_found_at_every_length() {
        for (length, wanted) in (0..100).flat_map(|length| [0, b'a', 255].map(|it| (length, it))) {
            let mut bytes = vec![wanted ^ 1; length];
            assert_eq!(find_byte(&bytes, wanted), None);
            for at in (0..length).rev() {
                bytes[at] = wanted;
                assert_eq!(find_byte(&bytes, wanted), Some(at));
            }
        }
    }

    #[test]
    fn words_serve_where_there_are_no_vectors() {
        let block = u128::from_le_bytes(*b"a\xe1`a\0aab\xffba\x01aaba");
        assert_eq!(places_by_words(block, b'a'), 0b1011_0100_0110_1001);
        assert_eq!(places_by_words(block, 0), 0b1_0000);
    }
}
