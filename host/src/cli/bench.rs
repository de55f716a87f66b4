//! `polyduct bench`

use std::process::ExitCode;

use crate::{Error, Result};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> Result<ExitCode> {
    Err(Error::new("this command is not built yet"))
}
