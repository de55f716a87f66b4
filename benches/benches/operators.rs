//! One trial of each evolution and one move of `auto`, evaluation included.

use criterion::{Criterion, Throughput};
use polyduct_benches::{instance, paths, settings, solver};
use polyduct_kernel::{Bde, Crossover, Dde, Method, Mutation, Simd};

/// The evaluations in one timed step: a generation of Table III.
const STEP: u64 = 300;
const MUTATIONS: [Mutation; 5] =
    [Mutation::Rand1, Mutation::Best1, Mutation::RandToBest1, Mutation::Rand2, Mutation::Best2];

fn operators() -> Vec<(String, Method, Simd)> {
    let (mut bde, mut dde) = (Bde::default(), Dde::default());
    let mut operators = Vec::new();
    for simd in paths() {
        operators.push((format!("auto/{simd:?}"), Method::Auto, simd));
        for (name, repair) in [("repair", true), ("no repair", false)] {
            (bde.repair, dde.repair) = (repair, repair);
            operators.push((format!("bde/{name}/{simd:?}"), Method::Bde(bde), simd));
            operators.push((format!("dde/{name}/{simd:?}"), Method::Dde(dde), simd));
        }
    }
    for mutation in MUTATIONS {
        for crossover in [Crossover::Binomial, Crossover::Exponential] {
            let mut dde = Dde::default();
            (dde.mutation, dde.crossover) = (mutation, crossover);
            operators.push((
                format!("dde/{mutation:?}/{crossover:?}"),
                Method::Dde(dde),
                Simd::Widest,
            ));
        }
    }
    operators
}

fn main() {
    let instance = instance("J09");
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("operators/J09");
    group.throughput(Throughput::Elements(STEP));
    for (name, method, simd) in operators() {
        let (mut settings, mut workspace) = (settings(method, 1), Vec::new());
        settings.simd = simd;
        let mut solver = solver(&instance.problem(), &settings, &mut workspace);
        // The first generation is drawn, not bred.
        solver.step(STEP);
        group.bench_function(name, |bencher| bencher.iter(|| solver.step(STEP)));
    }
    group.finish();
    criterion.final_summary();
}
