//! Encodes journal records, in the formats that `docs/journal.md` describes.

use crc32fast::Hasher;

use crate::resp::encode_command;
use crate::syntax::Words;

/// The header continues with the format's digit and a line end.
pub(super) const HEADER_START: &[u8] = b"*2\r\n$4\r\nECHO\r\n$22\r\nsetsh journal format ";
pub(super) const SEAL_START: &[u8] = b"*2\r\n$4\r\nECHO\r\n$8\r\n";
pub(super) const SEAL_LENGTH: usize = SEAL_START.len() + 10;

/// The formats differ only in the commands that a record may hold.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) enum Format {
    #[default]
    One,
    Two,
}

impl Format {
    /// The lowest format that can hold this effect. A release that knows only format 1 takes any
    /// other command for damage.
    pub(super) fn needed_by(effect: &Words) -> Self {
        const FORMAT_1: [&str; 9] =
            ["SADD", "SREM", "SET", "DEL", "RENAME", "COPY", "PEXPIREAT", "PERSIST", "FLUSHDB"];
        if FORMAT_1.iter().any(|name| effect.is_named(name)) { Self::One } else { Self::Two }
    }

    pub(super) fn header(self) -> Vec<u8> {
        [HEADER_START, if self == Self::One { b"1\r\n" } else { b"2\r\n" }].concat()
    }
}

/// A position in the file, with the checksum and selected database needed to append there.
#[derive(Clone, Default)]
pub(super) struct Position {
    pub(super) length: u64,
    pub(super) format: Format,
    pub(super) checksum: Hasher,
    pub(super) database: usize,
}

impl Position {
    /// The start of an empty file.
    pub(super) fn new(format: Format) -> Self {
        Self { format, ..Self::default() }
    }

    /// Appends a record of commands, each with its database, that take effect together.
    pub(super) fn append(&mut self, commands: &[(usize, Words)], out: &mut Vec<u8>) {
        let start = out.len();
        if self.length == 0 {
            out.extend(self.format.header());
        }
        let bracket = |name: &[u8], out: &mut Vec<u8>| {
            if commands.len() > 1 {
                encode_command(&Words::of(&[name]), out);
            }
        };
        bracket(b"MULTI", out);
        for (database, words) in commands {
            if std::mem::replace(&mut self.database, *database) != *database {
                encode_command(&Words::select(database), out);
            }
            encode_command(words, out);
        }
        bracket(b"EXEC", out);
        self.advance(&out[start..]);
        let seal = seal(self.crc());
        out.extend_from_slice(&seal);
        self.advance(&seal);
    }

    pub(super) fn advance(&mut self, bytes: &[u8]) {
        self.checksum.update(bytes);
        self.length += bytes.len() as u64;
    }

    pub(super) fn crc(&self) -> u32 {
        self.checksum.clone().finalize()
    }
}

/// The ECHO that ends a record. `checksum` is that of everything before it in the file.
pub(super) fn seal(checksum: u32) -> [u8; SEAL_LENGTH] {
    let mut seal = [0; SEAL_LENGTH];
    let digits =
        (0..8).rev().map(|place| b"0123456789abcdef"[(checksum >> (place * 4)) as usize & 15]);
    seal.iter_mut()
        .zip(SEAL_START.iter().copied().chain(digits).chain(*b"\r\n"))
        .for_each(|(slot, byte)| *slot = byte);
    seal
}
