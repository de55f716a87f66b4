//! Where a command's result goes.

use std::path::Path;

use super::terminal;
use crate::{
    Result,
    files::{Output, is_standard_stream},
};

pub enum Destination {
    File(Output),
    StandardOutput,
}

impl Destination {
    /// The file at `path`, once it is found writable and none of `inputs`; or standard output if
    /// there is no path or it is `-`.
    pub fn prepare(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        match path.filter(|path| !is_standard_stream(path)) {
            Some(path) => Output::prepare(path, inputs).map(Self::File),
            None => Ok(Self::StandardOutput),
        }
    }

    pub fn is_file(&self) -> bool {
        matches!(self, Self::File(_))
    }

    pub fn write(&self, contents: impl AsRef<[u8]>) -> Result<()> {
        match self {
            Self::File(output) => output.write(contents.as_ref()),
            Self::StandardOutput => terminal::print_bytes(contents.as_ref()),
        }
    }
}
