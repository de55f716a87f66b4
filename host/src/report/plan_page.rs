//! A plan as one HTML page.

use maud::{Markup, html};

use super::{
    Column::{Number, Text},
    Scene, Table, deliveries, gantt,
    legend::{gantt_keys, legend, product_keys},
    network, page, stocks, text,
    timeline::WIDTH,
    windows,
};
use crate::{Amount, Status, words::counted};

/// A longer list or table is folded away.
const MOST_OPEN: usize = 30;

pub fn plan_page(scene: &Scene) -> String {
    let map = network::draw(scene);
    let body = html! {
        svg.definitions width="0" height="0" aria-hidden="true" { (scene.palette.definitions()) }
        (heading(scene))
        (faults(scene))
        @if scene.has_plan() { (costs(scene)) (schedule(scene)) }
        section {
            h2 { "Network" }
            div.scroll.wide[map.size[0] > 1.3 * WIDTH] { (map.svg("The nodes and ducts")) }
        }
        @if scene.has_plan() { (stock_curves(scene)) (demands(scene)) }
        (calendar(scene))
    };
    page(scene.instance.name(), &body)
}

fn heading(scene: &Scene) -> Markup {
    let Scene { plan, verdict, .. } = scene;
    let is_as_solved = verdict.is_valid() && plan.cost == Some(verdict.cost.total());
    html! {
        header {
            h1 { (text(scene.instance.name())) }
            p.lead {
                strong.invalid[!verdict.is_valid()] { (scene.headline()) }
                @if is_as_solved && plan.status == Status::Optimal {
                    " The plan file states that it is optimal."
                } @else if let Some(bound) = plan.bound.filter(|_| is_as_solved) {
                    " The plan file states that no plan costs less than " (bound) "."
                }
            }
            @for warning in scene.warnings().iter().take(MOST_OPEN) {
                p.note { "Note: " (text(warning)) "." }
            }
        }
    }
}

fn faults(scene: &Scene) -> Markup {
    let faults = scene.faults();
    let (first, rest) = faults.split_at(faults.len().min(MOST_OPEN));
    let list = |faults: &[String], start: usize| {
        html! { ol.faults start=(start) { @for fault in faults { li { (text(fault)) } } } }
    };
    let title = match scene.plan.status {
        _ if scene.has_plan() => "Violations",
        Status::Infeasible => "Why there is no plan",
        _ => "What the nearest plan left unmet",
    };
    html! {
        @if !faults.is_empty() {
            section {
                h2 { (title) }
                (list(first, 1))
                @if !rest.is_empty() {
                    details { summary { (rest.len()) " more" } (list(rest, MOST_OPEN + 1)) }
                }
            }
        }
    }
}

fn costs(scene: &Scene) -> Markup {
    let cost = scene.verdict.cost;
    let parts = [("Delay", cost.delay), ("Tariffs", cost.tariffs), ("Interfaces", cost.interfaces)];
    let share = |part: Amount| 100.0 * part.0 as f64 / cost.total().0.max(1) as f64;
    html! {
        dl.costs {
            div { dt { "Total cost" } dd { (cost.total()) } }
            @for (name, part) in parts {
                div {
                    dt { (name) }
                    dd { (part) " " small { (format!("{:.0}%", share(part))) } }
                    dd.meter { span style=(format!("width: {:.1}%", share(part))) {} }
                }
            }
        }
    }
}

fn schedule(scene: &Scene) -> Markup {
    let key = legend(scene, gantt_keys(scene)).svg("Legend");
    html! {
        section {
            h2 { "Schedule" }
            // The legend is repeated, since a tall chart fills a screen or a printed page.
            @for (index, strip) in gantt::strips(scene).iter().enumerate() {
                figure {
                    @if index == 0 || strip.size[1] > 400.0 { (key) }
                    (strip.svg("Batches by duct and hour"))
                }
            }
        }
    }
}

fn stock_curves(scene: &Scene) -> Markup {
    let (figures, until) = stocks::figures(scene);
    html! {
        section {
            h2 { "Stocks" }
            @if figures.is_empty() {
                p.note { "No node holds any stock at the end of an hour." }
            } @else {
                p.note {
                    "Levels after each hour's movements and demands. A node's products are piled \
                     up, and a tank with limits of its own is also shown alone."
                    @if until < scene.instance.horizon {
                        " From hour " (until) ", no stock changes before hour "
                        (scene.instance.horizon) "."
                    }
                }
                (legend(scene, product_keys(scene)).svg("Legend"))
                div.plots { @for figure in figures { (figure) } }
            }
        }
    }
}

fn demands(scene: &Scene) -> Markup {
    let all = &scene.verdict.deliveries;
    let met = all.iter().filter(|delivery| deliveries::is_met(delivery)).count();
    let count = counted(all.len(), "demand", "demands");
    html! {
        @if !all.is_empty() {
            section {
                h2 { "Deliveries" }
                p.note {
                    (met) " of " (count) " met in time. Bars show when a product arrives by pipe."
                }
                (legend(scene, deliveries::keys(scene)).svg("Legend"))
                @for chart in deliveries::charts(scene) {
                    figure { (chart.svg("Arrivals and due hours")) }
                }
                (folded(&deliveries::table(scene), all.len(), &format!("All {count}")))
            }
        }
    }
}

fn calendar(scene: &Scene) -> Markup {
    let instance = scene.instance;
    let mut events = Vec::new();
    for duct in std::iter::once(None).chain((0..instance.ducts.len() as u16).map(Some)) {
        let name = duct.map_or("all ducts", |duct| instance.duct_names.raw(duct));
        let outages = duct.into_iter().flat_map(|duct| windows::outages(instance, duct));
        events.extend(outages.map(|hours| (hours, name, "closed".to_owned())));
        let tariffs = windows::tariffs(instance, duct).into_iter();
        events.extend(
            tariffs.map(|(hours, price)| (hours, name, format!("tariff of {price} an hour"))),
        );
    }
    events.sort_by_key(|(hours, ..)| hours.start);
    let mut table =
        Table::new([Text("Duct"), Number("From hour"), Number("To hour"), Text("What")]);
    for (hours, name, what) in &events {
        table.row([(*name).into(), hours.start.to_string(), hours.end.to_string(), what.clone()]);
    }
    html! {
        @if !events.is_empty() {
            section {
                h2 { "Outages and tariffs" }
                (folded(&table, events.len(), &format!("All {} windows", events.len())))
            }
        }
    }
}

fn folded(table: &Table, rows: usize, summary: &str) -> Markup {
    html! { @if rows <= MOST_OPEN { (table) } @else { details { summary { (summary) } (table) } } }
}
