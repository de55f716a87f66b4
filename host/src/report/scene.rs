//! A plan with the checker's view of it: what every picture is drawn from.

use super::palette::Palette;
use crate::{Instance, Plan, Result, Status, Verdict, Violation, check, words::counted};

pub struct Scene<'a> {
    pub(super) instance: &'a Instance,
    pub(super) plan: &'a Plan,
    pub(super) verdict: Verdict,
    pub(super) palette: Palette,
}

impl<'a> Scene<'a> {
    pub fn new(instance: &'a Instance, plan: &'a Plan) -> Result<Self> {
        let palette = Palette::new(instance.product_names());
        Ok(Self { instance, plan, verdict: check(instance, plan)?, palette })
    }

    pub fn is_valid(&self) -> bool {
        self.verdict.is_valid()
    }

    /// What the plan states wrongly about itself.
    pub fn warnings(&self) -> &[String] {
        if self.has_plan() { &self.verdict.warnings } else { &[] }
    }

    /// False if the file only records that a run found no plan.
    pub(super) fn has_plan(&self) -> bool {
        self.plan.status.has_plan() || !self.plan.batches.is_empty() || self.verdict.is_valid()
    }

    /// The violations with the numbers that mark them in the charts.
    pub(super) fn violations(&self) -> impl Iterator<Item = (usize, &Violation)> {
        (1..).zip(&self.verdict.violations).filter(|_| self.has_plan())
    }

    /// The verdict in one sentence.
    pub fn headline(&self) -> String {
        let batches = counted(self.plan.batches.len(), "batch", "batches");
        let extent =
            format!("{batches} in {}", counted(self.instance.horizon.into(), "hour", "hours"));
        let violations = counted(self.verdict.violations.len(), "violation", "violations");
        match self.plan.status {
            _ if self.verdict.is_valid() => {
                format!("Valid plan: {extent}, cost {}.", self.verdict.cost.total())
            }
            _ if self.has_plan() => format!("Invalid plan: {extent}, with {violations}."),
            Status::Infeasible => "No plan: the file says that none exists.".into(),
            _ => "No plan: none was found, though one may exist.".into(),
        }
    }

    /// What is wrong, in sentences: the violations in order, or the file's reasons for no plan.
    pub(super) fn faults(&self) -> Vec<String> {
        if self.has_plan() {
            self.verdict.violations.iter().map(Violation::to_string).collect()
        } else {
            self.plan.reasons.clone()
        }
    }
}
