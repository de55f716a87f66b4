//! What reaches each customer, against the hours at which it is due.

use std::{collections::BTreeMap, ops::Range};

use maud::{Markup, html};
use polyduct_kernel::Transit;

use super::{
    Block,
    Column::{Number, Text},
    Scene, Table,
    legend::Key,
    palette::fill,
    path, rect,
    timeline::{Label, Layout, Timeline, rows_per_chart},
};
use crate::{Amount, check::Delivery};

/// One product at one node.
#[derive(Default)]
struct Order {
    product: u8,
    deliveries: Vec<Delivery>,
    arrivals: Vec<Range<u16>>,
}

fn orders(scene: &Scene) -> BTreeMap<(u16, u8), Order> {
    let mut orders = BTreeMap::<_, Order>::new();
    for delivery in &scene.verdict.deliveries {
        let (node, product) = (delivery.demand.node, delivery.demand.product);
        let order = orders.entry((node, product)).or_insert(Order { product, ..Order::default() });
        order.deliveries.push(*delivery);
    }
    for run in &scene.verdict.runs {
        let node = scene.instance.ducts[usize::from(run.batch.duct)].to;
        let Some(order) = orders.get_mut(&(node, run.delivers)) else { continue };
        let start = if scene.instance.transit == Transit::Stored { run.end } else { run.start };
        match order.arrivals.last_mut().filter(|last| (last.start..=last.end).contains(&start)) {
            Some(last) => last.end = last.end.max(run.end),
            None => order.arrivals.push(start..run.end),
        }
    }
    orders
}

pub fn charts(scene: &Scene) -> Vec<Block> {
    let instance = scene.instance;
    let (keys, orders): (Vec<(u16, u8)>, Vec<Order>) = orders(scene).into_iter().unzip();
    let label = |&(node, product): &(u16, u8)| {
        [instance.node_names.raw(node), instance.product_names.raw(product)].map(String::from)
    };
    let labels: Vec<Label> = keys.iter().map(label).collect();
    let horizon = instance.horizon.max(1);
    let layout = Layout::new(&labels, horizon).compact();
    let chart = |(labels, orders): (&[Label], &[Order])| {
        let timeline = Timeline::new(layout, labels, 0..horizon);
        timeline.frame(html! {
            @for (row, order) in orders.iter().enumerate() { (lane(&timeline, row, order)) }
        })
    };
    let rows = rows_per_chart(labels.len());
    labels.chunks(rows).zip(orders.chunks(rows)).map(chart).collect()
}

fn lane(timeline: &Timeline, row: usize, order: &Order) -> Markup {
    let y = timeline.middle(row);
    // A missed demand is drawn last, so that no other hides it.
    let (met, missed): (Vec<&Delivery>, Vec<_>) = order.deliveries.iter().partition(|d| is_met(d));
    html! {
        g fill=(fill(order.product)) {
            @for hours in &order.arrivals {
                @let [left, right] = [hours.start, hours.end].map(|h| timeline.x.at(h.into()));
                (rect("arrival", [left.min(right - 2.5), right], [y - 4.5, y + 4.5]))
            }
        }
        @for delivery in met.into_iter().chain(missed) {
            @let demand = delivery.demand;
            g {
                title {
                    (Amount(demand.volume)) " due at hour " (demand.due) ": " (result(delivery))
                }
                (due_mark([timeline.x.at(demand.due.into()), y], is_met(delivery)))
            }
        }
    }
}

fn due_mark([x, y]: [f64; 2], is_met: bool) -> Markup {
    let diamond = path([[x - 6.0, y], [x, y - 6.0], [x + 6.0, y], [x, y + 6.0]]) + "z";
    let cross = [5.0, -5.0].map(|dy| path([[x - 5.0, y - dy], [x + 5.0, y + dy]])).concat();
    html! { @if is_met { path.met d=(diamond) {} } @else { path.broken d=(cross) {} } }
}

pub fn keys(scene: &Scene) -> Vec<Key> {
    let centre = [scene.palette.swatch_width() / 2.0, 9.5];
    let kinds = [(true, "due, and met"), (false, "due, and short")].into_iter();
    let seen = kinds.filter(|(met, _)| scene.verdict.deliveries.iter().any(|d| is_met(d) == *met));
    seen.map(|(met, meaning)| (due_mark(centre, met), meaning.into())).collect()
}

pub fn is_met(delivery: &Delivery) -> bool {
    delivery.shortfall() == Amount::default()
}

fn result(delivery: &Delivery) -> String {
    if is_met(delivery) { "met".into() } else { format!("{} short", delivery.shortfall()) }
}

pub fn table(scene: &Scene) -> Table {
    let instance = scene.instance;
    let mut table = Table::new([
        Text("Node"),
        Text("Product"),
        Number("Due"),
        Number("Demand"),
        Number("On hand"),
        Text("Result"),
    ]);
    let mut deliveries = scene.verdict.deliveries.clone();
    deliveries.sort_by_key(|delivery| (delivery.demand.node, delivery.demand.product));
    let row = |delivery: &Delivery| {
        [
            instance.product_names.raw(delivery.demand.product).into(),
            delivery.demand.due.to_string(),
            Amount(delivery.demand.volume).to_string(),
            delivery.available.to_string(),
            result(delivery),
        ]
    };
    for all in deliveries.chunk_by(|a, b| a.demand.node == b.demand.node) {
        table.group([instance.node_names.raw(all[0].demand.node).into()], all.iter().map(row));
    }
    table
}
