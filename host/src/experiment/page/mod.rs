//! `report.html`.

mod plots;

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::{Results, settings::Settings, tables};
use crate::{
    report::{Column::Text, Table, page, text},
    words::counted,
};

pub fn draw(results: &Results) -> String {
    let gap = results.target_gap;
    let body = html! {
        header { h1 { "Experiment" } p.lead { (extent(results)) } }
        section {
            h2 { "Costs" }
            p.note {
                "As in the paper's Table IV. Best, mean and sample standard deviation are over the \
                 valid runs. A gap is the distance above the reference cost; * marks a reference \
                 that is not proven to be the optimum."
            }
            (tables::costs(results))
            @for line in tables::sources(results) { p.note { (text(&line)) } }
        }
        (pictures(results))
        section {
            h2 { "Time to target" }
            p.note {
                "The runs that reached a valid plan, the target of " (gap) "% above the reference, \
                 and the reference itself. A median is given where more than half did."
            }
            (tables::times_to_target(results))
        }
        (tests(results))
        section { h2 { "Settings" } (settings(results.settings)) }
    };
    page("Experiment", &body)
}

fn extent(results: &Results) -> String {
    let counts = results.cases.iter().flat_map(|case| &case.series).map(|series| series.runs.len());
    let (fewest, most) = (counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0));
    let each = if fewest == most { most.to_string() } else { format!("{fewest} to {most}") };
    let methods: BTreeSet<&String> = results.runs().map(|run| &run.method).collect();
    format!(
        "{} of {} on {}: {each} of each method on each instance.",
        counted(results.runs().count(), "run", "runs"),
        counted(methods.len(), "method", "methods"),
        counted(results.cases.len(), "instance", "instances"),
    )
}

fn pictures(results: &Results) -> Markup {
    html! {
        section {
            h2 { "Spread, convergence and speed" }
            p.note {
                "Boxes span the quartiles of the valid runs, with a line at the median; whiskers \
                 reach 1.5 box lengths at most. A convergence curve is the median run, and its \
                 band the middle half; it begins when most runs have a valid plan."
            }
            @for case in &results.cases {
                div.card {
                    h3 { (text(case.name)) }
                    @if case.series.iter().any(|series| series.best().is_some()) {
                        (plots::legend(case))
                        div.plots {
                            (plots::boxes(case))
                            (plots::convergence(case))
                            (plots::time_to_target(case, results.target_gap))
                        }
                    } @else { p.note { "No run found a valid plan." } }
                }
            }
        }
    }
}

fn tests(results: &Results) -> Markup {
    html! {
        section {
            h2 { "Shapiro–Wilk test" }
            p.note { "Whether the valid runs' costs are normally distributed, at the 5% level." }
            (tables::normality(results))
        }
        @if results.settings.methods.len() > 1 {
            section {
                h2 { "Wilcoxon signed-rank test" }
                p.note {
                    "Whether two methods differ in cost: two-sided, at the 5% level, with no \
                     correction for the number of tests. Runs are paired by seed where both are \
                     valid, and equal pairs are dropped. T is the lesser rank sum, and ≈ marks the \
                     normal approximation. Fewer than six unequal pairs can show no difference."
                }
                (tables::comparisons(results))
            }
        }
    }
}

fn settings(settings: &Settings) -> Table {
    let mut table = Table::new([Text("Setting"), Text("Value")]);
    let evaluations = settings.evaluations.map(|count| format!("{count} evaluations"));
    let seconds = settings.time_limit.map(|seconds| format!("{seconds} s"));
    let stops: Vec<String> = evaluations.into_iter().chain(seconds).collect();
    let budget = if stops.is_empty() { "each method's default".into() } else { stops.join(" or ") };
    table.row(["Budget of a run".into(), budget]);
    for method in settings.methods.iter().filter(|method| !method.parameters.is_empty()) {
        let values: Vec<String> =
            method.parameters.iter().map(|(k, v)| format!("{k} {v}")).collect();
        table.row([method.name.clone(), values.join(", ")]);
    }
    table.row(["Version".into(), format!("polyduct {}", settings.polyduct)]);
    table
}
