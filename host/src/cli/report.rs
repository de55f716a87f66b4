//! `polyduct report`

use std::{
    path::{Path, PathBuf},
    process::ExitCode,
};

use clap::ValueEnum;

use super::{destination::Destination, exit_status, inputs::InstanceArgs, terminal};
use crate::{
    Error, Plan, Result,
    report::{Scene, batch_sheet, picture, plan_page},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InstanceArgs,
    /// The plan file (JSON), or - for standard input
    plan: PathBuf,
    /// PAGE.html, CHART.svg or BATCHES.csv, or - for standard output; may be given several times
    #[arg(short, long, value_name = "FILE", required = true)]
    output: Vec<PathBuf>,
    /// What to write to an output whose name does not say
    #[arg(long, value_enum)]
    format: Option<Format>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// One page with every chart
    #[value(alias = "htm")]
    Html,
    /// The Gantt chart
    Svg,
    /// The batches of a valid plan
    Csv,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let outputs = args.output.iter().map(|path| args.prepare(path)).collect::<Result<Vec<_>>>()?;
    let instance = args.input.load()?;
    let plan = Plan::load(&args.plan)?;
    let scene = Scene::new(&instance, &plan)?;
    let is_valid = scene.is_valid();
    terminal::warn(scene.warnings());
    terminal::note(&(scene.headline() + "\n"));
    for (format, output) in outputs {
        let text = match format {
            Format::Html => plan_page(&scene),
            Format::Svg => picture(&scene),
            Format::Csv if is_valid => batch_sheet(&scene),
            // A bare list cannot show what is wrong, and someone might pump it.
            Format::Csv => {
                terminal::warn(&["no batch list is written, as there is no valid plan".into()]);
                continue;
            }
        };
        output.write(text)?;
    }
    Ok(exit_status(is_valid))
}

impl Args {
    /// What to write, and where.
    fn prepare(&self, path: &Path) -> Result<(Format, Destination)> {
        let named = path.extension().and_then(|end| Format::from_str(end.to_str()?, true).ok());
        let format = named.or(self.format).ok_or_else(|| {
            Error::new("end the output's name in .html, .svg or .csv, or give --format")
        })?;

        let inputs = [self.input.paths(), vec![&self.plan]].concat();
        Ok((format, Destination::prepare(Some(path), &inputs)?))
    }
}
