//! Races `auto` against cold HiGHS, one thread each, and prints Markdown tables.
//!
//! Arguments name the instances to run; without any, all that have a proven optimum run.

use std::time::Duration;

use polyduct::{Amount, Instance, Method, Options, solve_with_progress};
use polyduct_benches::{
    OPERATING, PAPER, Reference, SEEDS, geometric_mean, instance, median, percent_above, seconds_to,
};

/// HiGHS's times vary with its seed too, but its runs are long.
const HIGHS_SEEDS: std::ops::RangeInclusive<u64> = 1..=3;
/// A HiGHS run that misses a target counts as this long, which favours it.
const HIGHS_LIMIT: Duration = Duration::from_secs(60);

/// Any valid plan, one within 1%, and the optimum.
type Targets = [Amount; 3];

fn highs_seconds(instance: &Instance, seed: u64, targets: Targets) -> [f64; 3] {
    let mut options = Options::default();
    (options.method, options.cold, options.seed) = (Method::Milp, true, seed);
    (options.target, options.time_limit) = (Some(targets[2]), Some(HIGHS_LIMIT));
    let mut seconds = [HIGHS_LIMIT.as_secs_f64(); 3];
    let mut note = |cost: Option<Amount>, at: f64| {
        for (seconds, target) in seconds.iter_mut().zip(targets) {
            if cost.is_some_and(|cost| cost <= target) {
                *seconds = seconds.min(at);
            }
        }
    };
    let plan =
        solve_with_progress(instance, &options, |progress| note(progress.cost, progress.seconds))
            .unwrap_or_else(|error| panic!("{error}"));
    note(plan.cost, plan.seconds);
    seconds
}

/// Prints an instance's row, and returns how many times sooner `auto` reaches each target.
fn race(name: &str) -> [f64; 3] {
    let (instance, optimum) = (instance(name), Reference::of(name).cost);
    let targets = [Amount::from_thousandths(u64::MAX), percent_above(optimum, 1), optimum];
    let ours = targets
        .map(|target| SEEDS.map(|seed| seconds_to(&instance, seed, target, 1)).collect::<Vec<_>>());
    let theirs: Vec<_> = HIGHS_SEEDS.map(|seed| highs_seconds(&instance, seed, targets)).collect();
    print!("| {name} |");
    let ratios = [0, 1, 2].map(|goal| {
        let (auto, highs) =
            (median(ours[goal].iter().copied()), median(theirs.iter().map(|run| run[goal])));
        print!(" {:.2} | {:.0} | {:.0} |", auto * 1e3, highs * 1e3, highs / auto);
        highs / auto
    });
    println!(" {} |", ours[2].iter().filter(|seconds| seconds.is_finite()).count());
    ratios
}

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for group in [&PAPER[..], &OPERATING] {
        let mut names = group.to_vec();
        names.retain(|name| chosen.is_empty() || chosen.iter().any(|word| word == name));
        if names.is_empty() {
            continue;
        }
        println!(
            "| Milliseconds to | valid: auto | HiGHS | × | 1%: auto | HiGHS | × | optimum: auto | HiGHS | × | Optimal seeds |"
        );
        println!("|---|{}", "--:|".repeat(10));
        let rows: Vec<_> = names.into_iter().map(race).collect();
        print!("| Geometric mean |");
        for goal in 0..3 {
            print!(
                " | | **{:.0}** |",
                geometric_mean(&rows.iter().map(|row| row[goal]).collect::<Vec<_>>())
            );
        }
        println!(" |\n");
    }
}
