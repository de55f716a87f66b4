//! `firmware-example/run`

use std::{
    path::{Path, PathBuf},
    process::ExitCode,
    time::Instant,
};

use anyhow::{Context, Result, ensure};
use polyduct::{Amount, Instance, Plan};
use polyduct_firmware::protocol::{Method, Request, Search};

use crate::{emulator::Emulator, news::News, note, print};

/// The populations with which the paper's instances fit the workspace.
pub const BDE: Method = Method::Bde(8);
pub const DDE: Method = Method::Dde(6);

#[derive(clap::Args)]
pub struct Args {
    /// The instance file (TOML)
    instance: PathBuf,
    /// Replace the instance's demands with those of a sheet
    #[arg(long, value_name = "CSV")]
    demand: Option<PathBuf>,
    /// How to search
    #[arg(long, value_parser = ["auto", "bde", "dde"], default_value = "auto")]
    method: String,
    /// The individuals of BDE [default: 8] or DDE [default: 6]
    #[arg(long, value_name = "N")]
    population: Option<u16>,
    /// The seed of the random generator
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Stop after this many evaluations [default: as polyduct solve]
    #[arg(long, value_name = "N")]
    evaluations: Option<u64>,
    /// Stop at a valid plan that costs this much or less
    #[arg(long, value_name = "COST")]
    target: Option<Amount>,
    #[command(flatten)]
    news: News,
}

impl Args {
    fn search(&self) -> Result<Search> {
        let method = match self.method.as_str() {
            "bde" => self.population.map_or(BDE, Method::Bde),
            "dde" => self.population.map_or(DDE, Method::Dde),
            _ => Method::Auto,
        };
        ensure!(
            method != Method::Auto || self.population.is_none(),
            "--population needs bde or dde"
        );
        let target = self.target.map(Amount::thousandths);
        Ok(Search { method, seed: self.seed, evaluations: self.evaluations, target })
    }

    fn load(&self) -> Result<Instance> {
        let mut instance = Instance::load(&self.instance)?;
        if let Some(sheet) = &self.demand {
            instance = instance.load_demands(sheet)?;
        }
        instance.warnings().iter().for_each(|warning| note(&format!("warning: {warning}")));
        Ok(instance)
    }
}

pub fn run(firmware: &Path, args: &Args) -> Result<ExitCode> {
    let (instance, search) = (args.load()?, args.search()?);
    let revision = args.news.revise(&instance)?;
    let (ducts, products) = (instance.duct_names(), instance.product_names());
    note(&format!("The log counts ducts {ducts:?} and products {products:?} from 0."));
    note("Its costs are in thousandths.");

    let mut emulator = Emulator::boot(firmware, true)?;
    let mut plan = ask(&mut emulator, &instance, &Request::Solve(search, &instance.to_image()?))
        .with_context(|| args.instance.display().to_string())?;
    if let Some(revision) = revision.filter(|_| plan.status.has_plan()) {
        emulator.tell(&Request::Advance(revision.hour - 1))?;
        plan = ask(&mut emulator, &revision.instance, &Request::Change(revision.change))?;
    }
    if plan.status.has_plan() {
        emulator.tell(&Request::Advance(instance.problem().horizon))?;
    }
    let stack = emulator.status()?.stack;
    drop(emulator);
    note(&format!("peak stack: {stack} bytes"));
    plan.reasons.iter().for_each(|reason| note(&format!("the nearest plan fails: {reason}")));
    print(&plan.to_json())?;
    Ok(ExitCode::from(u8::from(!plan.status.has_plan())))
}

/// Lets the controller search, and puts its plan through the checker.
fn ask(emulator: &mut Emulator, instance: &Instance, request: &Request<'_>) -> Result<Plan> {
    let began = Instant::now();
    let mut plan = Plan::from_image(instance, &emulator.search(request)?)?;
    plan.seconds = began.elapsed().as_secs_f64();
    Ok(plan)
}
