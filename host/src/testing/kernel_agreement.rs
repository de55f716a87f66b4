//! The kernel's evaluations against the checker's simulation.

use polyduct_kernel::{Batch, Evaluator, Fitness, Simd};

use super::{Size, random_batches, random_instances};
use crate::{Instance, Rule, check::simulate, generate::Dice, plan::schedule_of};

fn assert_agrees(instance: &Instance, batches: &[Batch], fitness: Fitness) {
    let verdict = simulate(instance, batches);
    let breaks = |rules: &[Rule]| verdict.violations.iter().any(|v| rules.contains(&v.rule));
    let context = || format!("{batches:?}\n{fitness:?}\n{verdict:?}\n{}", instance.to_toml());
    assert_eq!(fitness.is_valid(), verdict.is_valid(), "{}", context());
    // With two batches in a pipe at once, what touches and what arrives is not defined.
    if breaks(&[Rule::Uniqueness, Rule::Reversible]) {
        assert!(fitness.uniqueness + fitness.reversible > 0, "{}", context());
        return;
    }
    assert_eq!(fitness.cost, verdict.cost.total().thousandths(), "{}", context());
    let penalties =
        [fitness.order + fitness.demand, fitness.tank, fitness.outage, fitness.interface];
    let broken = [
        breaks(&[Rule::Order, Rule::Demand, Rule::Minimum]),
        breaks(&[Rule::Maximum, Rule::Capacity]),
        breaks(&[Rule::Outage]),
        breaks(&[Rule::Interface]),
    ];
    assert_eq!(penalties.map(|penalty| penalty > 0), broken, "{}", context());
}

/// Flips random bits, and keeps a flip mostly when it does no harm, so that valid plans come up.
/// Returns how many did.
fn walk(instance: &Instance, simd: Simd, dice: &mut Dice) -> usize {
    let problem = instance.problem();
    let mut workspace = vec![0; Evaluator::workspace_size(&problem).unwrap()];
    let mut evaluator = Evaluator::new(&problem, simd, &mut workspace).unwrap();
    let start = random_batches(instance, 2 + dice.below(30), dice);
    let mut held = evaluator.load(schedule_of(instance, &start).unwrap().view()).unwrap();
    assert_agrees(instance, &start, held);
    let choices = random_batches(instance, 1, dice);
    let mut valid = 0;
    for _ in 0..choices.len().min(6) * 5 {
        let present: Vec<Batch> = evaluator.schedule().batches().collect();
        let batch = if present.is_empty() || dice.one_in(2) {
            let product = dice.below(instance.products().into()) as u8;
            Batch { product, ..choices[dice.below(choices.len())] }
        } else {
            present[dice.below(present.len())]
        };
        let fitness = evaluator.flip(batch).unwrap();
        let batches: Vec<Batch> = evaluator.schedule().batches().collect();
        assert_agrees(instance, &batches, fitness);
        assert_eq!(
            evaluator.evaluate(schedule_of(instance, &batches).unwrap().view()),
            Ok(fitness)
        );
        valid += usize::from(fitness.is_valid());
        if fitness.penalty() <= held.penalty() || dice.one_in(5) {
            evaluator.commit();
            held = fitness;
        } else {
            assert_eq!(evaluator.undo(), held);
        }
    }
    valid
}

#[test]
fn incremental_and_full_evaluation_agree_with_the_checker() {
    let mut dice = Dice::new(1);
    for size in [Size::Tiny, Size::Small] {
        let mut valid = 0;
        for instance in random_instances(size, 198) {
            for simd in [Simd::Portable, Simd::Widest] {
                valid += walk(&instance, simd, &mut dice);
            }
        }
        assert!(valid > 100, "only {valid} valid plans were compared");
    }
}
