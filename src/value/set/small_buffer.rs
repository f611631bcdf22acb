//! The byte buffer of a small set: inline up to 22 bytes, since most keys hold tiny sets.

use std::ops::{Deref, DerefMut};

const INLINE: usize = 22;

/// A byte vector of less than 32 KiB.
#[derive(Clone, Debug)]
pub(super) enum SmallBuffer {
    Inline { used: u8, bytes: [u8; INLINE] },
    Heap { used: u16, bytes: Box<[u8]> },
}

impl SmallBuffer {
    pub(super) fn new(header: u8) -> Self {
        let mut bytes = [0; INLINE];
        bytes[0] = header;
        Self::Inline { used: 1, bytes }
    }

    #[inline]
    pub(super) fn insert(&mut self, at: usize, new: &[u8]) {
        let end = self.len();
        self.resize(end + new.len());
        self.copy_within(at..end, at + new.len());
        self[at..at + new.len()].copy_from_slice(new);
    }

    pub(super) fn remove(&mut self, at: usize, count: usize) {
        self.copy_within(at + count.., at);
        self.resize(self.len() - count);
    }

    /// Changes the length. Bytes that this adds hold no particular value.
    pub(super) fn resize(&mut self, len: usize) {
        match self {
            Self::Inline { used, .. } if len <= INLINE => *used = len as u8,
            Self::Heap { used, bytes } if (bytes.len() / 3..=bytes.len()).contains(&len) => {
                *used = len as u16;
            }
            _ => {
                let mut moved = Self::with_len(len);
                let kept = len.min(self.len());
                moved[..kept].copy_from_slice(&self[..kept]);
                *self = moved;
            }
        }
    }

    fn with_len(len: usize) -> Self {
        if len <= INLINE {
            let (used, bytes) = (len as u8, [0; INLINE]);
            return Self::Inline { used, bytes };
        }
        // The smallest sets get no spare capacity: it would cost them most, and they are cheap to
        // move.
        let spare = if len > 256 { len / 4 } else { 0 };
        let bytes = vec![0; (len + spare).next_multiple_of(8)].into();
        let used = len as u16;
        Self::Heap { used, bytes }
    }
}

impl Deref for SmallBuffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Inline { used, bytes } => &bytes[..usize::from(*used)],
            Self::Heap { used, bytes } => &bytes[..usize::from(*used)],
        }
    }
}

impl DerefMut for SmallBuffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Inline { used, bytes } => &mut bytes[..usize::from(*used)],
            Self::Heap { used, bytes } => &mut bytes[..usize::from(*used)],
        }
    }
}
