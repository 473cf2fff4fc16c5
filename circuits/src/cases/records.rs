//! Splits a stream into the records of a CSV file, and knows the line that each starts on.

use std::io::BufRead;

use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};

use crate::text::{is_blank, read_error};
use crate::{Error, Fault, Result};

/// Bytes in a record, and cells in it. It stops an open quote from loading the rest of the file.
const LONGEST_RECORD: usize = 16 << 20;

/// One row of cells.
#[derive(Clone, Default)]
pub(super) struct Record {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    len: usize,
    pub separator: u8,
    pub line: u64,
    /// The empty lines just before it, or before the end of the file.
    pub empty_lines: u64,
}

impl Record {
    /// A row that is in no file.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut record = Self {
            separator: b',',
            line: 1,
            ..Self::default()
        };
        for cell in cells {
            record.bytes.extend(cell.as_bytes());
            record.ends.push(record.bytes.len());
            record.len += 1;
        }
        record
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn bytes(&self, cell: usize) -> &[u8] {
        let start = cell.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[cell]]
    }

    pub fn text(&self, cell: usize) -> &str {
        // The stream is UTF-8, and is cut only at ASCII characters.
        str::from_utf8(self.bytes(cell)).unwrap_or("\u{fffd}")
    }

    pub fn is_blank(&self, cell: usize) -> bool {
        self.text(cell).chars().all(is_blank)
    }

    /// The cells that are not blank.
    pub fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len)
            .filter(|&cell| !self.is_blank(cell))
            .map(|cell| self.text(cell))
    }

    /// Points `error` at one cell, or at the whole row.
    pub fn locate(&self, error: Error, file: &str, cell: Option<usize>) -> Error {
        let cells: Vec<_> = (0..self.len).map(|cell| self.text(cell)).collect();
        let text = cells.join(&char::from(self.separator).to_string());
        let span = cell.map_or(0..text.len(), |cell| {
            let end = self.ends[cell] + cell;
            end - cells[cell].len()..end
        });
        error.at_line(file, self.line, &text, span)
    }
}

pub(super) struct Records<R> {
    stream: R,
    parser: csv_core::Reader,
    separator: u8,
    pub file: String,
}

impl<R: BufRead> Records<R> {
    /// Every line of `stream` must end in LF, the last one too.
    pub fn new(file: &str, stream: R, separator: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder
            .delimiter(separator)
            .terminator(Terminator::Any(b'\n'));
        Self {
            stream,
            parser: builder.build(),
            separator,
            file: file.to_owned(),
        }
    }

    /// Reads the next record that is not an empty line, and returns whether there was one.
    pub fn read(&mut self, record: &mut Record) -> Result<bool> {
        let first_line = self.parser.line();
        let (mut bytes, mut cells) = (0, 0);
        loop {
            let input = self
                .stream
                .fill_buf()
                .map_err(|e| read_error(&self.file, &e))?;
            let at_end = input.is_empty();
            let (output, ends) = (&mut record.bytes[bytes..], &mut record.ends[cells..]);
            let (result, read, written, ended) = self.parser.read_record(input, output, ends);
            self.stream.consume(read);
            bytes += written;
            cells += ended;
            match result {
                ReadRecordResult::End => {
                    record.line = self.parser.line();
                    record.empty_lines = record.line - first_line;
                    return Ok(false);
                }
                ReadRecordResult::Record if !at_end => break,
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull if bytes < LONGEST_RECORD => {
                    record.bytes.resize((2 * bytes).max(64), 0);
                }
                ReadRecordResult::OutputEndsFull if cells < LONGEST_RECORD => {
                    record.ends.resize((2 * cells).max(8), 0);
                }
                _ => return Err(self.unended(&record.bytes[..bytes], at_end)),
            }
        }
        record.line = self.parser.line() - 1;
        if record.line > first_line {
            record.line -= line_ends(&record.bytes[..bytes]);
        }
        record.empty_lines = record.line.saturating_sub(first_line);
        record.len = cells;
        record.separator = self.separator;
        Ok(true)
    }

    fn unended(&self, so_far: &[u8], at_end: bool) -> Error {
        let (line, file) = (self.parser.line() - line_ends(so_far), &self.file);
        let remedy = "close the quote, and write a quote within a quoted cell twice";
        if at_end {
            let cause = format!("a quote on line {line} of {file} is never closed");
            return Error::new("syntax", cause, remedy);
        }
        let limit = LONGEST_RECORD >> 20;
        let cause = format!("the row on line {line} of {file} is over the limit of {limit} MiB");
        Error::of(
            Fault::TooLarge,
            cause,
            "look for a quote that is never closed",
        )
    }
}

fn line_ends(bytes: &[u8]) -> u64 {
    bytes.iter().filter(|&&byte| byte == b'\n').count() as u64
}
