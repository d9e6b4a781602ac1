//! A stream of bytes as text with plain line ends, a block at a time.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, UTF_8};

use super::text::{BYTE_ORDER_MARK, encoding_of};

const BLOCK_BYTES: u64 = 1 << 16;

/// UTF-16 becomes UTF-8, and other bytes pass as they are. Every line, the last too, ends with `\n`.
pub(super) struct PlainText<R> {
    source: R,
    /// For UTF-16.
    decoder: Option<Decoder>,
    block: Vec<u8>,
    /// How much of the block has been passed on.
    position: usize,
    /// Carriage returns whose meaning depends on what follows them.
    open_returns: usize,
    has_begun: bool,
    has_ended: bool,
}

impl<R: Read> PlainText<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            decoder: None,
            block: Vec::new(),
            position: 0,
            open_returns: 0,
            has_begun: false,
            has_ended: false,
        }
    }

    fn next_block(&mut self) -> io::Result<()> {
        let mut bytes = Vec::with_capacity(BLOCK_BYTES as usize);
        self.source.by_ref().take(BLOCK_BYTES).read_to_end(&mut bytes)?;
        self.has_ended = bytes.is_empty();
        if !self.has_begun {
            let encoding = encoding_of(&bytes);
            self.decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        }

        let mut bytes = self.decoded(bytes);
        let mark = BYTE_ORDER_MARK.to_string();
        while !self.has_begun && bytes.starts_with(mark.as_bytes()) {
            bytes.drain(..mark.len());
        }
        self.has_begun = true;
        if self.has_ended {
            bytes.push(b'\n');
        }
        self.block = self.with_plain_line_ends(bytes);
        self.position = 0;
        Ok(())
    }

    fn decoded(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        let Some(decoder) = &mut self.decoder else { return bytes };
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        // There is room for all of it, and a damaged sign spoils only its own cell.
        let _ = decoder.decode_to_string(&bytes, &mut text, self.has_ended);
        text.into_bytes()
    }

    /// Any number of returns before a line feed belong to it. Others each end a line.
    fn with_plain_line_ends(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        if self.open_returns == 0 && !bytes.contains(&b'\r') {
            return bytes;
        }
        let mut plain = Vec::with_capacity(bytes.len());
        for (index, stretch) in bytes.split(|&byte| byte == b'\r').enumerate() {
            self.open_returns += usize::from(index > 0);
            let Some(&first) = stretch.first() else { continue };
            if first != b'\n' {
                plain.resize(plain.len() + self.open_returns, b'\n');
            }
            self.open_returns = 0;
            plain.extend_from_slice(stretch);
        }
        plain
    }
}

impl<R: Read> BufRead for PlainText<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.position == self.block.len() && !self.has_ended {
            self.next_block()?;
        }
        Ok(&self.block[self.position..])
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount;
    }
}

impl<R: Read> Read for PlainText<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_end_that_straddles_two_blocks_is_one() {
        let first_line = "1".repeat(BLOCK_BYTES as usize - 1);
        let mut text = String::new();
        PlainText::new(format!("{first_line}\r\n2\r\r\n3\r\r4").as_bytes()).read_to_string(&mut text).unwrap();
        assert_eq!(text.strip_prefix(&first_line), Some("\n2\n3\n\n4\n"));
    }
}
