//! Follows the batches through each pipe: the rules of slots, and the cost.

use polyduct_kernel::{Batch, Transit};

use super::{Cost, Rule, Violation};
use crate::{Amount, Instance};

/// A batch as it runs.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub batch: Batch,
    pub start: u16,
    pub end: u16,
    /// The product that reaches the far end: under line fill, the one that stood in the pipe.
    pub delivers: u8,
}

/// The batches by start, and their cost.
pub fn pump(
    instance: &Instance,
    batches: &[Batch],
    violations: &mut Vec<Violation>,
) -> (Vec<Run>, Cost) {
    let run = |&batch: &Batch| {
        let hours = instance.span(batch);
        Run { batch, start: hours.start, end: hours.end, delivers: batch.product }
    };
    let mut runs: Vec<Run> = batches.iter().map(run).collect();
    runs.sort_by_key(|run| (instance.pipe(run.batch.duct), run.start, run.batch));
    let mut interfaces = 0;
    for pipe in runs.chunk_by_mut(|a, b| instance.pipe(a.batch.duct) == instance.pipe(b.batch.duct))
    {
        check_slots(instance, pipe, violations);
        interfaces += follow_contents(instance, pipe, violations);
    }
    let ends: i128 = runs.iter().map(|run| i128::from(run.end)).sum();
    let cost = Cost {
        delay: Amount::clamped(ends * i128::from(instance.delay_cost)),
        tariffs: Amount::clamped(tariffs(instance, &runs)),
        interfaces: Amount::clamped(interfaces),
    };
    runs.sort_by_key(|run| run.start);
    (runs, cost)
}

fn broken(instance: &Instance, rule: Rule, run: &Run, fault: &str) -> Violation {
    Violation::of_batch(instance, rule, run.batch.duct, run.batch.product, run.start.into(), fault)
}

/// Checks that one pipe's batches have their slots to themselves, and that those are open.
fn check_slots(instance: &Instance, pipe: &[Run], violations: &mut Vec<Violation>) {
    for (first, run) in pipe.iter().zip(&pipe[1..]).filter(|(a, b)| a.start == b.start) {
        let product = instance.product_names.show(first.batch.product);
        violations.push(if first.batch.duct == run.batch.duct {
            let fault = format!("but that slot already holds a batch of {product}");
            broken(instance, Rule::Uniqueness, run, &fault)
        } else {
            let duct = instance.duct_names.show(first.batch.duct);
            let fault = format!("while {duct} pumps {product} the other way in the same pipe");
            broken(instance, Rule::Reversible, run, &fault)
        });
    }
    let closed = instance.closed_hours(pipe[0].batch.duct.into());
    for run in pipe {
        if let Some(hour) = (run.start..run.end).find(|&hour| closed[usize::from(hour)]) {
            let fault = format!("but the pipe is closed at hour {hour}");
            violations.push(broken(instance, Rule::Outage, run, &fault));
        }
    }
}

/// Finds what each batch of one pipe touches and pushes out, and returns the interfaces' cost.
fn follow_contents(instance: &Instance, pipe: &mut [Run], violations: &mut Vec<Violation>) -> i128 {
    let mut contents = instance.ducts[instance.pipe(pipe[0].batch.duct)].contains;
    let mut cost = 0;
    for run in pipe {
        let pumped = run.batch.product;
        let Some(ahead) = contents.replace(pumped) else { continue };
        if instance.transit == Transit::Linefill {
            run.delivers = ahead;
        }
        let pairs = [[ahead, pumped], [pumped, ahead]];
        let interface = instance.interfaces.iter().find(|pair| pairs.contains(&pair.products));
        match interface.map_or(Some(0), |pair| pair.cost) {
            Some(price) => cost += i128::from(price),
            None => {
                let ahead = instance.product_names.show(ahead);
                let fault = format!("right behind {ahead}, which it is forbidden to touch");
                violations.push(broken(instance, Rule::Interface, run, &fault));
            }
        }
    }
    cost
}

fn tariffs(instance: &Instance, runs: &[Run]) -> i128 {
    if instance.tariffs.is_empty() {
        return 0;
    }
    // The pumping hours before each hour, for each duct and, in the last row, for all together.
    let (all, horizon) = (instance.ducts.len(), usize::from(instance.horizon));
    let mut pumped = vec![vec![0u64; horizon + 1]; all + 1];
    for run in runs {
        for hour in usize::from(run.start)..usize::from(run.end) {
            pumped[usize::from(run.batch.duct)][hour + 1] += 1;
            pumped[all][hour + 1] += 1;
        }
    }
    for row in &mut pumped {
        (0..horizon).for_each(|hour| row[hour + 1] += row[hour]);
    }
    let charges = instance.tariffs.iter().map(|tariff| {
        let row = &pumped[tariff.duct.map_or(all, usize::from)];
        let [from, to] = [tariff.from, tariff.to].map(|hour| row[usize::from(hour).min(horizon)]);
        i128::from(to - from) * i128::from(tariff.cost)
    });
    charges.sum()
}
