//! Writes a file whole or not at all.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use crate::{Error, Result};

/// A path that has been found writable, before the work that fills it begins.
pub struct Output {
    path: PathBuf,
}

/// Whether both paths lead to one existing file.
pub fn same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

impl Output {
    /// Checks that `path` can be written and is none of `inputs`. It leaves nothing on disk.
    pub fn prepare(path: &Path, inputs: &[&Path]) -> Result<Self> {
        if inputs.iter().any(|input| same_file(input, path)) {
            return Err(Error::new("this is an input file; choose another output").in_file(path));
        }
        let output = Self { path: path.to_owned() };
        output.probe().map_err(|error| Error::io("write it", path, &error))?;
        Ok(output)
    }

    pub fn write(&self, contents: &[u8]) -> Result<()> {
        let written =
            if self.is_stream() { fs::write(&self.path, contents) } else { self.replace(contents) };
        written.map_err(|error| Error::io("write it", &self.path, &error))
    }

    /// A device or a pipe, which a rename would destroy.
    fn is_stream(&self) -> bool {
        self.path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
    }

    /// The file behind any symbolic links.
    fn target(&self) -> PathBuf {
        self.path.canonicalize().unwrap_or_else(|_| self.path.clone())
    }

    fn probe(&self) -> io::Result<()> {
        if self.is_stream() {
            return Ok(());
        }
        let text = self.path.to_string_lossy();
        if self.path.is_dir() || text.is_empty() || text.ends_with(std::path::is_separator) {
            return Err(io::Error::other("it names a folder, not a file"));
        }
        match File::options().append(true).open(&self.path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => self.draft().map(drop),
        }
    }

    /// An empty file beside the target, with the permissions that any new file would get.
    fn draft(&self) -> io::Result<NamedTempFile> {
        let target = self.target();
        let folder = target.parent().unwrap_or(Path::new("."));
        tempfile::Builder::new().prefix(".polyduct-").make_in(folder, |path| File::create_new(path))
    }

    fn replace(&self, contents: &[u8]) -> io::Result<()> {
        let mut draft = self.draft()?;
        if let Ok(old) = self.path.metadata() {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.write_all(contents)?;
        draft.as_file().sync_all()?;
        draft.persist(self.target())?;
        Ok(())
    }
}
