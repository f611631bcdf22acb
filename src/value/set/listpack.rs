//! The listpack encoding of a set: up to 128 short members in insertion order. The bytes are the
//! count, a one-byte fingerprint of each member but the first few, the lengths, then the text. A
//! search reads the fingerprints, and seldom more than one member.

use std::hash::BuildHasher;

use super::member::bytes_eq;
use super::small_buffer::SmallBuffer;

pub(super) const MAX_MEMBERS: usize = 128;
pub(super) const MAX_MEMBER_BYTES: usize = 64;

/// How many members have no fingerprint. Tiny sets are the most common, and fast enough without.
const NO_FINGERPRINT: usize = 3;

pub(super) fn new() -> SmallBuffer {
    SmallBuffer::new(0)
}

pub(super) fn len(bytes: &[u8]) -> usize {
    usize::from(bytes[0])
}

pub(super) fn nth(bytes: &[u8], position: usize) -> &[u8] {
    let (lengths, text) = lengths_and_text(bytes);
    &text[total_len(&lengths[..position])..][..usize::from(lengths[position])]
}

pub(super) fn members(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let (lengths, mut text) = lengths_and_text(bytes);
    lengths.iter().map(move |&length| {
        let member;
        (member, text) = text.split_at(usize::from(length));
        member
    })
}

pub(super) fn search(bytes: &[u8], member: &[u8]) -> Option<usize> {
    if member.len() > MAX_MEMBER_BYTES {
        return None;
    }
    let fingerprints = &bytes[1..lengths_start(len(bytes))];
    members(bytes).take(NO_FINGERPRINT).position(|other| bytes_eq(other, member)).or_else(|| {
        let mut candidates =
            memchr::memchr_iter(fingerprint(member), fingerprints).map(|at| NO_FINGERPRINT + at);
        candidates.find(|&position| bytes_eq(nth(bytes, position), member))
    })
}

pub(super) fn push(buffer: &mut SmallBuffer, member: &[u8]) {
    let (count, end) = (len(buffer), buffer.len());
    let (lengths, new_lengths) = (lengths_start(count), lengths_start(count + 1));
    let (text, new_text) = (lengths + count, new_lengths + count + 1);
    let new_end = end + new_text - text;
    buffer.resize(new_end + member.len());
    let bytes = &mut **buffer;
    bytes[new_end..].copy_from_slice(member);
    bytes.copy_within(text..end, new_text);
    bytes[new_text - 1] = member.len() as u8;
    if count >= NO_FINGERPRINT {
        bytes.copy_within(lengths..text, new_lengths);
        bytes[lengths] = fingerprint(member);
    }
    bytes[0] += 1;
}

pub(super) fn remove_at(buffer: &mut SmallBuffer, position: usize) {
    let count = len(buffer);
    let lengths = lengths_start(count);
    let start = lengths + count + total_len(&buffer[lengths..lengths + position]);
    buffer.remove(start, buffer[lengths + position].into());
    buffer.remove(lengths + position, 1);
    if count > NO_FINGERPRINT {
        // The member's own fingerprint, or that of the member that no longer needs one.
        buffer.remove(1 + position.saturating_sub(NO_FINGERPRINT), 1);
    }
    buffer[0] -= 1;
}

fn lengths_start(count: usize) -> usize {
    1 + count.saturating_sub(NO_FINGERPRINT)
}

fn lengths_and_text(bytes: &[u8]) -> (&[u8], &[u8]) {
    let count = len(bytes);
    bytes[lengths_start(count)..].split_at(count)
}

fn total_len(lengths: &[u8]) -> usize {
    usize::from(lengths.iter().map(|&length| u16::from(length)).sum::<u16>())
}

/// Needs no secret seed: collisions cost at most a walk over [`MAX_MEMBERS`].
fn fingerprint(member: &[u8]) -> u8 {
    (foldhash::fast::FixedState::default().hash_one(member) >> 24) as u8
}
