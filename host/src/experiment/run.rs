//! The record of one run.

use serde::{Deserialize, Serialize};

use super::stored::{cost, optional_cost};
use crate::{Amount, Instance, Options, Result, Status, Stopped, solve_with_progress};

#[derive(Clone, Serialize, Deserialize)]
pub struct Run {
    pub instance: String,
    pub method: String,
    pub seed: u64,
    pub status: Status,
    #[serde(with = "optional_cost")]
    pub cost: Option<Amount>,
    #[serde(with = "optional_cost")]
    pub bound: Option<Amount>,
    pub evaluations: u64,
    pub seconds: f64,
    pub trace: Vec<Improvement>,
}

/// When a run was first seen to hold a valid plan of this cost.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Improvement {
    pub evaluations: u64,
    pub seconds: f64,
    #[serde(with = "cost")]
    pub cost: Amount,
}

impl Run {
    /// Solves the instance. A run that is cancelled is no result.
    pub fn make(instance: &Instance, options: &Options) -> Result<Option<Self>> {
        let mut trace = Vec::new();
        let plan = solve_with_progress(instance, options, |progress| {
            note(&mut trace, progress.evaluations, progress.seconds, progress.cost);
        })?;
        note(&mut trace, plan.evaluations, plan.seconds, plan.cost);
        Ok((plan.stopped != Some(Stopped::Cancelled)).then(|| Self {
            instance: instance.name().to_owned(),
            method: super::method_name(&options.method).to_owned(),
            seed: options.seed,
            status: plan.status,
            cost: plan.cost,
            bound: plan.bound,
            evaluations: plan.evaluations,
            seconds: to_microseconds(plan.seconds),
            trace,
        }))
    }

    pub fn cost_after(&self, evaluations: f64) -> Option<Amount> {
        let seen = self.trace.partition_point(|point| point.evaluations as f64 <= evaluations);
        self.trace[..seen].last().map(|point| point.cost)
    }

    pub fn seconds_to(&self, target: Amount) -> Option<f64> {
        self.trace.iter().find(|point| point.cost <= target).map(|point| point.seconds)
    }
}

fn note(trace: &mut Vec<Improvement>, evaluations: u64, seconds: f64, cost: Option<Amount>) {
    let is_better = |cost: &Amount| trace.last().is_none_or(|last| *cost < last.cost);
    let Some(cost) = cost.filter(is_better) else { return };
    // Two points in each 2% of a run are enough, and keep a long run's record small.
    if matches!(trace[..], [.., before, _] if seconds < before.seconds * 1.02) {
        trace.pop();
    }
    trace.push(Improvement { evaluations, seconds: to_microseconds(seconds), cost });
}

fn to_microseconds(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}
