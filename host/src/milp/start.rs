//! A plan as a value for every column, so that a solver can take it without any work.

use std::collections::HashSet;

use polyduct_kernel::Batch;

use super::model::{BATCH, CONTACT, Label, Model, ONE, PUSHED_OUT, Sense};
use crate::{Instance, check::simulate};

impl Model {
    /// The values satisfy the model exactly if the batches are a valid plan.
    pub fn values_of(&self, instance: &Instance, batches: &[Batch]) -> Vec<i64> {
        let ones = decisions(instance, batches);
        let decided = |label: Label| {
            [ONE, BATCH, PUSHED_OUT, CONTACT]
                .contains(&label.kind)
                .then(|| ones.contains(&label).into())
        };
        let mut values: Vec<Option<i64>> = self.columns.iter().map(|c| decided(c.label)).collect();
        // Every other column comes with an equation that gives it from earlier ones.
        for row in self.rows.iter().filter(|row| row.sense == Sense::Exactly) {
            if let Some(&(column, coefficient)) = row.terms.iter().find(|t| values[t.0].is_none()) {
                let known: i64 = row.terms.iter().filter_map(|t| Some(values[t.0]? * t.1)).sum();
                values[column] = Some((row.limit - known) / coefficient);
            }
        }
        values.into_iter().map(Option::unwrap_or_default).collect()
    }
}

/// The batches, and what each pushes out and touches.
fn decisions(instance: &Instance, batches: &[Batch]) -> HashSet<Label> {
    let mut contents: Vec<Option<u8>> = instance.ducts.iter().map(|duct| duct.contains).collect();
    let mut ones = HashSet::from([Label::new(ONE)]);
    for run in simulate(instance, batches).runs {
        let Batch { duct, product, .. } = run.batch;
        let pipe = instance.pipe(duct);
        let ahead = contents[pipe].replace(product);
        ones.extend([
            Label::batch(instance, run.batch),
            Label::duct(PUSHED_OUT, duct.into()).of(ahead).at(run.start),
            Label::duct(CONTACT, pipe).of_pair(ahead, product).at(run.start),
        ]);
    }
    ones
}
