//! The bytes of a table, in memory or left in their file.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use crate::{Error, Result};

/// The least that is read from a file at once.
pub const READ_AHEAD: usize = 1 << 16;

/// The bytes of UTF-8. A large file's text outweighs its numbers, so it is not kept.
#[derive(Debug, Clone, Copy)]
pub enum Text<'a> {
    /// Text that had to be unpacked or converted.
    Memory(&'a [u8]),
    /// A file, and the size that it had when it was first seen.
    File(&'a Path, usize),
}

impl<'a> Text<'a> {
    /// Whether it can be read, and is UTF-8 with no zero byte.
    pub fn is_plain(self) -> bool {
        let (mut window, mut checked) = (self.window(), 0);
        while checked < self.len() {
            let Ok(bytes) = window.get(checked..self.len().min(checked + READ_AHEAD)) else {
                return false;
            };
            // A character that is cut off begins the next stretch.
            let valid = str::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len);
            if valid == 0 || bytes.contains(&0) {
                return false;
            }
            checked += valid;
        }
        true
    }

    pub(super) fn len(self) -> usize {
        match self {
            Self::Memory(bytes) => bytes.len(),
            Self::File(_, size) => size,
        }
    }

    pub(super) fn window(self) -> Window<'a> {
        Window {
            text: self,
            file: None,
            start: 0,
            buffer: Vec::new(),
        }
    }
}

/// One thread's view of a [`Text`]. It is quickest when moved forwards.
pub struct Window<'a> {
    text: Text<'a>,
    file: Option<File>,
    start: usize,
    buffer: Vec<u8>,
}

impl Window<'_> {
    /// # Errors
    /// If a file is no longer as it was, or the memory cannot be had.
    #[inline]
    pub fn get(&mut self, range: Range<usize>) -> Result<&[u8]> {
        match self.text {
            Text::Memory(bytes) => Ok(&bytes[range]),
            Text::File(path, size) => {
                if range.start < self.start || range.end > self.start + self.buffer.len() {
                    let end = range.end.max(size.min(range.start + READ_AHEAD));
                    self.load(path, size, range.start..end)?;
                }
                Ok(&self.buffer[range.start - self.start..range.end - self.start])
            }
        }
    }

    #[cold]
    fn load(&mut self, path: &Path, size: usize, range: Range<usize>) -> Result<()> {
        self.start = range.start;
        self.buffer.clear();
        let bytes = range.len();
        (self.buffer.try_reserve_exact(bytes)).map_err(|_| Error::Memory { bytes })?;
        let mut read = || {
            let file = match &mut self.file {
                Some(file) => file,
                unopened => unopened.insert(File::open(path)?),
            };
            file.seek(SeekFrom::Start(range.start as u64))?;
            file.take(bytes as u64).read_to_end(&mut self.buffer)?;
            file.metadata().map(|now| now.len() == size as u64)
        };
        match read() {
            Ok(true) if self.buffer.len() == bytes => Ok(()),
            _ => Err(Error::FileChanged),
        }
    }
}
