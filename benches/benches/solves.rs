//! Whole solves, set-up included, each on a fixed budget.

use criterion::{Criterion, SamplingMode};
use polyduct_benches::{instance, settings, solver};
use polyduct_kernel::{Bde, Dde, Method};

const EVALUATIONS: u64 = 300_000;

fn main() {
    let methods = [
        ("auto", Method::Auto),
        ("bde", Method::Bde(Bde::default())),
        ("dde", Method::Dde(Dde::default())),
    ];
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for instance in ["J01", "J05", "J09", "station"].map(instance) {
        let (problem, mut workspace) = (instance.problem(), Vec::new());
        let mut group = criterion.benchmark_group(format!("solves/{}", instance.name()));
        group.sampling_mode(SamplingMode::Flat);
        for (name, method) in methods {
            group.bench_function(name, |bencher| {
                bencher.iter(|| {
                    let mut solver = solver(&problem, &settings(method, 1), &mut workspace);
                    solver.step(EVALUATIONS);
                    solver.fitness()
                });
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
