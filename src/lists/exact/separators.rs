//! Finds line ends, delimiters and quotes with SIMD, 64 bytes at a time.
//!
//! Cells are so short that a call to `memchr` for each would cost more than the search.

const BLOCK: usize = 64;

/// The positions of every line end and of `N` other bytes, in ascending order.
#[derive(Clone, Copy)]
pub(crate) struct Separators<'a, const N: usize> {
    text: &'a [u8],
    wanted: [u8; N],
    /// Bit `n` is set for a mark at `base + n` that is still to come.
    bits: u64,
    base: usize,
}

impl<'a, const N: usize> Separators<'a, N> {
    pub(crate) fn new(text: &'a [u8], wanted: [u8; N]) -> Self {
        let mut ends = Self { text, wanted, bits: 0, base: 0 };
        ends.seek(0);
        ends
    }

    /// Goes on from `position`, forward or back.
    #[inline(always)]
    pub(crate) fn seek(&mut self, position: usize) {
        let rest = self.text.get(position..).unwrap_or_default();
        self.base = position;
        self.bits = match rest.first_chunk() {
            Some(block) => self.search(block),
            None => self.search_end(rest),
        };
    }

    /// Goes on from where a copy of these has got to, which is faster than assigning all of it.
    #[inline(always)]
    pub(crate) fn catch_up(&mut self, copy: &Self) {
        (self.bits, self.base) = (copy.bits, copy.base);
    }

    #[cold]
    fn search_end(self, rest: &[u8]) -> u64 {
        let mut padded = [0; BLOCK];
        padded[..rest.len()].copy_from_slice(rest);
        self.search(&padded) & ((1 << rest.len()) - 1)
    }

    #[cfg(target_arch = "x86_64")]
    #[inline]
    fn search(&self, block: &[u8; BLOCK]) -> u64 {
        use std::arch::x86_64::*;
        // SAFETY: SSE2 is part of every x86-64, and any 64 bytes are four vectors.
        unsafe {
            let vectors = std::mem::transmute::<[u8; BLOCK], [__m128i; 4]>(*block);
            vectors.into_iter().rev().fold(0, |bits, vector| {
                let equal = |byte: u8| _mm_cmpeq_epi8(vector, _mm_set1_epi8(byte.cast_signed()));
                let ends = _mm_or_si128(equal(b'\n'), equal(b'\r'));
                let all =
                    self.wanted.iter().fold(ends, |all, &byte| _mm_or_si128(all, equal(byte)));
                bits << 16 | _mm_movemask_epi8(all) as u64
            })
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    #[inline]
    fn search(&self, block: &[u8; BLOCK]) -> u64 {
        let is_separator = |byte: &u8| matches!(byte, b'\n' | b'\r') || self.wanted.contains(byte);
        block.iter().rev().fold(0, |bits, byte| bits << 1 | u64::from(is_separator(byte)))
    }
}

impl<const N: usize> Iterator for Separators<'_, N> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.bits == 0 {
            if self.base + BLOCK >= self.text.len() {
                return None;
            }
            self.seek(self.base + BLOCK);
        }
        let position = self.base + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        Some(position)
    }
}
