//! The runs on disk: one line each, only ever appended, so that a crash damages none.

use std::{
    fs::{self, File, TryLockError},
    io::{self, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use super::{run::Run, stored};
use crate::{Error, Result};

/// The file, locked against other processes.
pub struct Journal {
    path: PathBuf,
    file: File,
    /// The bytes that whole lines take.
    length: u64,
}

impl Journal {
    pub fn open(path: &Path) -> Result<(Self, Vec<Run>)> {
        let failed = |error| Error::io("open it", path, &error);
        let mut options = File::options();
        let mut file = options.read(true).write(true).create(true).open(path).map_err(failed)?;
        // Some cluster file systems have no locks at all, which is no reason to stop.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let message = "another bench is writing here; give each its own folder, then --merge";
            return Err(Error::new(message).in_file(path));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed)?;
        let length = whole_lines(&bytes).len() as u64;
        Ok((Self { path: path.to_owned(), file, length }, parse(&bytes, path)?))
    }

    /// Reads without a lock, so that a running experiment can be looked at.
    pub fn read(path: &Path) -> Result<Vec<Run>> {
        parse(&fs::read(path).map_err(|error| Error::io("read it", path, &error))?, path)
    }

    pub fn append(&mut self, runs: &[Run]) -> Result<()> {
        let lines: String = runs.iter().map(stored::line).collect();
        self.write(lines.as_bytes()).map_err(|error| Error::io("write it", &self.path, &error))
    }

    fn write(&mut self, lines: &[u8]) -> io::Result<()> {
        self.file.set_len(self.length)?;
        self.file.seek(SeekFrom::Start(self.length))?;
        self.file.write_all(lines)?;
        self.length += lines.len() as u64;
        self.file.sync_data()
    }
}

/// Drops a last line that a crash cut short.
fn whole_lines(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1)]
}

fn parse(bytes: &[u8], path: &Path) -> Result<Vec<Run>> {
    let lines = (1..).zip(whole_lines(bytes).split(|&byte| byte == b'\n'));
    lines
        .filter(|(_, line)| !line.trim_ascii().is_empty())
        .map(|(number, line)| stored::parse(line).map_err(|e| e.on_line(number).in_file(path)))
        .collect()
}
