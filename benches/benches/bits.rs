//! Operations on the bits of a schedule, through its public interface.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use polyduct_benches::{Workload, instance};

fn main() {
    let instance = instance("J09");
    let Workload { plans, flips } = Workload::new(&instance.problem());
    let mut plan = plans[0].clone();
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("bits/J09");
    group.throughput(Throughput::Elements(Workload::SIZE as u64));
    group.bench_function("get", |bencher| {
        bencher.iter(|| flips.iter().filter(|&&batch| black_box(&plan).get(batch)).count());
    });
    group.bench_function("set", |bencher| {
        bencher.iter(|| flips.iter().try_for_each(|&batch| black_box(&mut plan).set(batch, true)));
    });
    group.bench_function("copy", |bencher| {
        bencher
            .iter(|| plans.iter().try_for_each(|from| black_box(&mut plan).copy_from(from.view())));
    });
    group.bench_function("count", |bencher| {
        bencher
            .iter(|| black_box(&plans).iter().map(|plan| plan.bits().count_ones()).sum::<usize>());
    });
    group.bench_function("list", |bencher| {
        bencher.iter(|| plans.iter().flat_map(|plan| plan.batches()).map(black_box).count());
    });
    group.finish();
    criterion.final_summary();
}
