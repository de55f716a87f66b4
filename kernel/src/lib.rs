//! An allocation-free scheduler for multi-product pipeline networks.
#![no_std]

mod arena;
mod bits;
mod error;
mod fitness;
pub mod image;
mod lanes;
mod model;
mod problem;
mod random;
mod schedule;
mod search;
mod settings;
mod solver;
mod validate;

pub use error::{Error, Table};
pub use fitness::{Evaluator, Fitness, Rule, Violation};
pub use problem::{
    Demand, Duct, Interface, MAX_DUCTS, MAX_HORIZON, MAX_NODES, MAX_PRODUCTS, MAX_VALUE, Node,
    Outage, Problem, Supply, Tank, Tariff, Transit,
};
pub use schedule::{Batch, Schedule};
pub use settings::{Bde, Crossover, Dde, Method, Mutation, Settings, Simd, Stop, StopReason};
pub use solver::Solver;
