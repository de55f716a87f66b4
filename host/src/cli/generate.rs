//! `polyduct generate`

use std::{path::PathBuf, process::ExitCode};

use clap::{ValueEnum, builder::RangedI64ValueParser, value_parser};
use polyduct_kernel::{MAX_HORIZON, MAX_NODES, MAX_PRODUCTS, Transit};

use super::{
    destination::Destination,
    inputs::{one_of, up_to},
};
use crate::{
    Error, Result,
    generate::{Extra, Layout, Recipe, generate},
    instance::TRANSITS,
};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Network {
    /// The paper's network, with other duct lengths
    Paper,
    /// Refineries, a chain of depots and distribution centres, as in the example `week`
    Layered,
}

#[derive(clap::Args)]
pub struct Args {
    /// The seed; the same flags and seed give the same instance
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The kind of network [default: layered if a size is given, else paper]
    #[arg(long, value_enum)]
    network: Option<Network>,
    /// The refineries of a layered network [default: 3]
    #[arg(long, value_name = "N", value_parser = count(MAX_NODES))]
    refineries: Option<u16>,
    /// The depots of a layered network [default: 4]
    #[arg(long, value_name = "N", value_parser = count(MAX_NODES))]
    depots: Option<u16>,
    /// The distribution centres of a layered network [default: 6]
    #[arg(long, alias = "centers", value_name = "N", value_parser = count(MAX_NODES))]
    centres: Option<u16>,
    /// The number of products [default: 3 for paper, 6 for layered]
    #[arg(long, value_name = "N", value_parser = count(MAX_PRODUCTS))]
    products: Option<u16>,
    /// The horizon [default: 48 for paper, 168 for layered]
    #[arg(long, value_name = "HOURS", value_parser = count(MAX_HORIZON))]
    horizon: Option<u16>,
    /// The share of the horizon for which the busiest pipe would pump, on shortest routes
    #[arg(long, value_name = "SHARE", value_parser = up_to(2.0), default_value_t = 0.6)]
    load: f32,
    /// How batches move
    #[arg(long, value_parser = one_of(&TRANSITS), default_value = "through")]
    transit: Transit,
    /// Operating rules to add, separated by commas
    #[arg(long, value_enum, value_delimiter = ',')]
    rules: Vec<Extra>,
    /// Write the instance to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn count(most: usize) -> RangedI64ValueParser<u16> {
    value_parser!(u16).range(1..=most as i64)
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let is_sized = args.refineries.or(args.depots).or(args.centres).is_some();
    let (layout, products, horizon) = match (args.network, is_sized) {
        (Some(Network::Paper), true) => {
            return Err(Error::new("the paper's network has a fixed size; use --network layered"));
        }
        (Some(Network::Paper) | None, false) => (Layout::Paper, 3, 48),
        _ => {
            let refineries = args.refineries.unwrap_or(3);
            let (depots, centres) = (args.depots.unwrap_or(4), args.centres.unwrap_or(6));
            (Layout::Layered { refineries, depots, centres }, 6, 168)
        }
    };
    let instance = generate(&Recipe {
        seed: args.seed,
        layout,
        products: args.products.unwrap_or(products) as u8,
        horizon: args.horizon.unwrap_or(horizon),
        load: args.load.into(),
        transit: args.transit,
        extras: args.rules.clone(),
    })?;
    Destination::prepare(args.output.as_deref(), &[])?.write(instance.to_toml())?;
    Ok(ExitCode::SUCCESS)
}
