//! What is kept of a program's output stream.

/// A program that prints more is taken to be in an endless loop.
pub const MOST_OUTPUT_BYTES: u64 = 256 << 20;
/// A pipe's usual capacity.
pub const READ_BYTES: usize = 64 << 10;
/// Only the end of each stream is kept.
const KEPT_BYTES: usize = 64 << 10;
const KEPT_BYTES_IF_LONG: usize = 16 << 20;

pub struct Output {
    kept: Vec<u8>,
    room: usize,
    total: u64,
}

impl Output {
    pub fn new(keeps_long_output: bool) -> Self {
        let room = if keeps_long_output { KEPT_BYTES_IF_LONG } else { KEPT_BYTES };
        Self { kept: Vec::new(), room, total: 0 }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.total += bytes.len() as u64;
        self.kept.extend(bytes);
        // Waiting for twice the room moves each byte once at most.
        if self.kept.len() > 2 * self.room {
            let cut = self.kept.len() - self.room;
            // A character of UTF-8 goes on for up to three bytes, each of the form 10xxxxxx.
            let rest_of_character =
                self.kept[cut..].iter().take(3).take_while(|&byte| byte >> 6 == 0b10).count();
            self.kept.drain(..cut + rest_of_character);
        }
    }

    pub fn is_flooded(&self) -> bool {
        self.total > MOST_OUTPUT_BYTES
    }

    pub fn text(&self) -> String {
        crate::system::output_as_text(&self.kept)
    }
}
