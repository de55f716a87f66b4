//! One instance's box plot, convergence curves and time-to-target plot.

use maud::{Markup, html};

use crate::{
    experiment::{
        results::{Case, Series},
        run::Run,
        statistics::Sample,
    },
    report::{Axis, Block, Plot, compact, duration, line, path, px, rect, tag, text},
};

const SIZE: [f64; 2] = [350.0, 240.0];
/// A colour of Okabe and Ito's palette and a dash pattern, so that neither has to do alone.
const STROKES: [(&str, &str); 6] = [
    ("#0072b2", "none"),
    ("#d55e00", "7 3"),
    ("#009e73", "2 2"),
    ("#cc79a7", "9 3 2 3"),
    ("#e69f00", "4 4"),
    ("#333333", "12 3"),
];

fn stroke(series: &Series) -> (&'static str, &'static str) {
    STROKES[series.place % STROKES.len()]
}

fn curve(series: &Series, points: impl IntoIterator<Item = [f64; 2]>) -> Markup {
    let (colour, dashes) = stroke(series);
    html! { path.curve d=(path(points)) stroke=(colour) stroke-dasharray=(dashes) {} }
}

pub fn legend(case: &Case) -> Markup {
    html! {
        ul.legend {
            @for series in &case.series {
                li {
                    svg width="30" height="10" { (curve(series, [[0.0, 5.0], [30.0, 5.0]])) }
                    (text(series.method))
                }
            }
        }
    }
}

fn figure(title: &str, contents: Markup) -> Markup {
    Block { size: SIZE, contents }.figure(title)
}

fn frame(x: Axis, y: Axis, left: f64) -> Plot {
    Plot { x: x.over(left, SIZE[0] - 24.0), y: y.over(SIZE[1] - 40.0, 10.0) }
}

pub fn boxes(case: &Case) -> Markup {
    let costs = case.series.iter().flat_map(|series| &series.runs).filter_map(|run| run.cost);
    let most = costs.max().unwrap_or_default().to_f64();
    let least = case.reference.cost.unwrap_or_default().to_f64();
    let margin = ((most - least) * 0.04).max(most * 0.001);
    let names = case.series.iter().map(|series| series.method.to_owned());
    let plot = frame(Axis::linear(least - margin, most + margin, 4), Axis::rows(names), 68.0);
    let (reference, rows) = (plot.x.at(least), case.series.len());
    let contents = html! {
        (plot.grid("cost (dashed: the reference)"))
        (line("limit", [reference, plot.y.start], [reference, plot.y.end]))
        @for (row, series) in case.series.iter().enumerate() {
            @let y = plot.y.at((rows - row) as f64 - 0.5);
            @if let Some(costs) = series.costs() { (one_box(&costs, &plot.x, y, stroke(series).0)) }
            @else { (tag("no valid run", [reference + 48.0, y])) }
        }
    };
    figure("Final cost", contents)
}

fn one_box(costs: &Sample, x: &Axis, y: f64, colour: &str) -> Markup {
    let [low, median, high] = [0.25, 0.5, 0.75].map(|share| x.at(costs.quantile(share)));
    let [first, last] = costs.whiskers().map(|cost| x.at(cost));
    let mut outliers: Vec<f64> = costs.values().iter().map(|&cost| x.at(cost)).collect();
    outliers.retain(|at| !(first..=last).contains(at));
    outliers.dedup();
    html! {
        g stroke=(colour) fill=(colour) fill-opacity="0.25" stroke-width="1.3" {
            @for (end, edge) in [(first, low), (last, high)] {
                (line("whisker", [end, y], [edge, y]))
                (line("whisker", [end, y - 5.0], [end, y + 5.0]))
            }
            (rect("box", [low, high], [y - 10.0, y + 10.0]))
            (line("median", [median, y - 10.0], [median, y + 10.0]))
            @for at in outliers { circle cx=(px(at)) cy=(px(y)) r="2.5" {} }
        }
    }
}

/// The quartiles of the gap after some evaluations; infinite where too few runs are valid.
type Stage = (f64, [f64; 3]);

fn stages(case: &Case, series: &Series) -> Vec<Stage> {
    const STEPS: i32 = 160;
    let last = series.runs.iter().map(|run| run.evaluations).max().unwrap_or(0).max(1) as f64;
    let stage = |step: i32| {
        let evaluations = last.powf(f64::from(step) / f64::from(STEPS));
        let gap = |run: &Run| case.reference.gap(run.cost_after(evaluations)?.to_f64());
        let gaps = Sample::of(series.runs.iter().map(|run| gap(run).unwrap_or(f64::INFINITY)))?;
        let quartiles = [0.25, 0.5, 0.75].map(|share| gaps.quantile(share));
        quartiles[1].is_finite().then_some((evaluations, quartiles))
    };
    (0..=STEPS).filter_map(stage).collect()
}

pub fn convergence(case: &Case) -> Markup {
    let all: Vec<Vec<Stage>> = case.series.iter().map(|series| stages(case, series)).collect();
    let spent = all.iter().flatten().map(|(evaluations, _)| *evaluations);
    let widest = all.iter().flatten().map(|(_, gaps)| gaps[1]).fold(0.0, f64::max);
    let plot = frame(Axis::logarithmic(spent, compact), Axis::percentages(widest), 50.0);
    let contents = html! {
        (plot.grid("evaluations"))
        @for (series, stages) in case.series.iter().zip(&all) {
            @let quartile = |index: usize| {
                let plot = &plot;
                stages.iter().map(move |(evaluations, gaps)| plot.at(*evaluations, gaps[index]))
            };
            @let band = path(quartile(0).chain(quartile(2).rev()));
            path d=(band) fill=(stroke(series).0) opacity="0.14" {}
            (curve(series, quartile(1)))
        }
    };
    figure("Gap to the reference", contents)
}

pub fn time_to_target(case: &Case, gap: f64) -> Markup {
    let target = case.reference.within(gap).unwrap_or_default();
    let all: Vec<Vec<f64>> = case.series.iter().map(|series| series.seconds_to(target)).collect();
    let lengths = case.series.iter().flat_map(|series| &series.runs).map(|run| run.seconds);
    let x = Axis::logarithmic(all.iter().flatten().copied().chain(lengths), duration);
    let plot = frame(x, Axis::linear(0.0, 100.0, 5).labelled(|share| format!("{share}%")), 50.0);
    let contents = html! {
        (plot.grid("time"))
        @for (series, times) in case.series.iter().zip(&all) {
            @let share = |runs: usize| 100.0 * runs as f64 / series.runs.len() as f64;
            @let steps = times.iter().enumerate().flat_map(|(before, &time)| {
                [plot.at(time, share(before)), plot.at(time, share(before + 1))]
            });
            @let ends = [plot.at(0.0, 0.0), plot.at(f64::INFINITY, share(times.len()))];
            (curve(series, [ends[0]].into_iter().chain(steps).chain([ends[1]])))
        }
    };
    figure(&format!("Runs within {gap}% of the reference"), contents)
}
