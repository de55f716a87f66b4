//! The cost that gaps are measured from, and where it comes from.

use serde::{Deserialize, Serialize};

use super::{
    run::Run,
    stored::{cost, optional_cost},
};
use crate::{Amount, Status, words::printable};

/// What is known of an instance's optimum apart from the runs.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Known {
    pub milp: Option<Solved>,
    pub listed: Option<Listed>,
}

/// The end of a MILP solve.
#[derive(Clone, Serialize, Deserialize)]
pub struct Solved {
    pub time_limit: f64,
    pub status: Status,
    #[serde(with = "optional_cost")]
    pub cost: Option<Amount>,
    #[serde(with = "optional_cost")]
    pub bound: Option<Amount>,
}

/// A row of a sheet of best known costs.
#[derive(Clone, Serialize, Deserialize)]
pub struct Listed {
    pub file: String,
    #[serde(with = "cost")]
    pub cost: Amount,
    #[serde(with = "optional_cost")]
    pub bound: Option<Amount>,
}

impl Solved {
    pub fn is_proof(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Infeasible)
    }
}

impl Known {
    /// Keeps the better of each.
    pub fn join(&mut self, other: Self) {
        let solves = self.milp.take().into_iter().chain(other.milp);
        self.milp = solves.min_by_key(|milp| (!milp.is_proof(), milp.cost.is_none(), milp.cost));
        let rows = self.listed.take().into_iter().chain(other.listed);
        self.listed = rows.min_by_key(|listed| listed.cost);
    }
}

pub struct Reference {
    /// The least cost known; `None` if no valid plan is.
    pub cost: Option<Amount>,
    pub is_optimum: bool,
    pub source: String,
}

impl Reference {
    pub fn choose(known: &Known, runs: &[&Run]) -> Self {
        let milp = known.milp.as_ref();
        let outcomes = runs.iter().map(|run| (run.status, run.cost, run.bound));
        let outcomes = outcomes.chain(milp.map(|milp| (milp.status, milp.cost, milp.bound)));
        if outcomes.clone().any(|(status, ..)| status == Status::Infeasible) {
            return Self { cost: None, is_optimum: false, source: "proven infeasible".into() };
        }
        let found = outcomes.clone().filter_map(|(_, cost, _)| cost).min();
        let bound = outcomes.filter_map(|(.., bound)| bound).max();
        let own = Self::found_here(milp, found, bound);
        let Some(listed) = &known.listed else { return own };
        let (file, cost) = (printable(&listed.file), listed.cost);
        let is_undercut = found.is_some_and(|found| Some(found) < listed.bound);
        if is_undercut || bound > Some(cost) {
            let source = format!("{}; the {cost} in {file} is for another instance", own.source);
            return Self { source, ..own };
        }
        if found.is_some_and(|found| found < cost) {
            return Self {
                source: format!("{}; it beats the {cost} in {file}", own.source),
                ..own
            };
        }
        if own.is_optimum {
            return own;
        }
        let is_optimum = listed.bound >= Some(cost);
        let claim = if is_optimum { "optimum" } else { "best known cost, not proven," };
        Self {
            cost: Some(cost),
            is_optimum,
            source: format!("{claim} from {file}, matched by name"),
        }
    }

    fn found_here(milp: Option<&Solved>, cost: Option<Amount>, bound: Option<Amount>) -> Self {
        let is_optimum = cost.is_some() && bound >= cost;
        let source = match milp.filter(|milp| milp.cost == cost) {
            _ if cost.is_none() => "no valid plan is known",
            Some(milp) if milp.is_proof() => "optimum, proven by the MILP",
            _ if is_optimum => "optimum: the best run meets a lower bound",
            Some(_) => "the MILP's best plan at its time limit, not proven",
            None => "the best run, not proven",
        };
        Self { cost, is_optimum, source: source.into() }
    }

    /// The percentage by which `cost` lies above the reference.
    pub fn gap(&self, cost: f64) -> Option<f64> {
        let base = self.cost?.to_f64();
        if cost <= base { Some(0.0) } else { (base > 0.0).then(|| (cost / base - 1.0) * 100.0) }
    }

    /// The highest cost with a gap of at most `percent`.
    pub fn within(&self, percent: f64) -> Option<Amount> {
        let slack = |cost: Amount| (cost.0 as f64 * percent / 100.0) as u64;
        self.cost.map(|cost| Amount(cost.0.saturating_add(slack(cost))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choose(milp: (Status, u64, u64), listed: (u64, u64)) -> (u64, bool, String) {
        let [cost, bound] = [milp.1, milp.2].map(|cost| Some(Amount(cost)));
        let milp = Some(Solved { time_limit: 1.0, status: milp.0, cost, bound });
        let (cost, bound) = (Amount(listed.0), Some(Amount(listed.1)));
        let listed = Some(Listed { file: "sheet".into(), cost, bound });
        let reference = Reference::choose(&Known { milp, listed }, &[]);
        (reference.cost.unwrap().0, reference.is_optimum, reference.source)
    }

    #[test]
    fn the_least_cost_that_can_be_true_is_chosen_and_named() {
        use Status::{Feasible, Optimal};
        let cases = [
            ((Optimal, 10, 10), (10, 10), 10, true, "proven by the MILP"),
            ((Optimal, 10, 10), (9, 9), 10, true, "another instance"),
            ((Feasible, 10, 5), (12, 12), 10, false, "another instance"),
            ((Feasible, 10, 5), (12, 5), 10, false, "time limit, not proven; it beats"),
            ((Feasible, 10, 5), (9, 9), 9, true, "optimum from sheet"),
            ((Feasible, 10, 5), (9, 5), 9, false, "not proven, from sheet"),
        ];
        for (milp, listed, cost, is_optimum, words) in cases {
            let chosen = choose(milp, listed);
            assert_eq!((chosen.0, chosen.1), (cost, is_optimum), "{}", chosen.2);
            assert!(chosen.2.contains(words), "{}", chosen.2);
        }
    }
}
