//! Each node's stocks: order, demands and tanks.
//!
//! A column holds only what new batches have added to a stock, in the largest volume that divides
//! all that the node's ducts move. All else is known, and goes into the column's bounds, rounded
//! exactly. So the model has whole numbers only, and the same ones in any unit.

use std::collections::BTreeSet;

use super::{
    model::{Label, Model, Sense, Term},
    pipes::Stream,
};
use crate::infeasible::{Event, Outlook, batch_volume, gcd};

/// `streams` are by `Instance::stock_index`.
pub fn add(model: &mut Model, outlook: &Outlook<'_>, streams: &[Vec<Stream>]) {
    let instance = outlook.instance;
    let mut events = outlook.events.clone();
    events.sort_by_key(|event| event.node);
    let closing = outlook.closing_levels();
    for node in 0..instance.nodes.len() as u16 {
        let products = (0..instance.products()).filter(|&product| !instance.makes(node, product));
        let stocks: Vec<usize> =
            products.map(|product| instance.stock_index(node, product)).collect();
        let [first, end] = [node, node + 1].map(|node| events.partition_point(|e| e.node < node));
        follow_node(model, outlook, node, &stocks, streams, &events[first..end]);
        for stock in stocks {
            balance_counts(model, outlook, stock, &streams[stock], closing[stock]);
        }
    }
}

fn follow_node(
    model: &mut Model,
    outlook: &Outlook<'_>,
    node: u16,
    stocks: &[usize],
    streams: &[Vec<Stream>],
    mut events: &[Event],
) {
    let own: Vec<&Stream> = stocks.iter().flat_map(|&stock| &streams[stock]).collect();
    let unit = own.iter().map(|stream| step(outlook, stream)).fold(0, gcd).max(1);
    let hours = checkpoints(outlook, &own, events);
    let track = |&stock: &usize| Track::new(outlook, stock, &streams[stock], &hours, unit);
    let mut tracks: Vec<Track> = stocks.iter().map(track).collect();
    let mut levels = outlook.opening_levels();
    for (index, &hour) in hours.iter().enumerate() {
        let (now, later) = events.split_at(events.partition_point(|event| event.hour <= hour));
        outlook.apply(now, &mut levels);
        events = later;
        for track in &mut tracks {
            let tank = outlook.tanks[track.stock];
            let label = |kind| Label::node(kind, node).of(tank.product).at(hour);
            track.advance(model, index, label);
            if !track.confine(model, outlook.leeway(track.stock, levels[track.stock], unit)) {
                model.contradict(label("limit"));
            }
        }
        if let Some(capacity) = outlook.instance.nodes[usize::from(node)].capacity {
            let given: i128 = stocks.iter().map(|&stock| levels[stock]).sum();
            let room = (i128::from(capacity) - given).div_euclid(unit);
            let columns = tracks.iter().filter_map(|track| track.column);
            if columns.clone().map(|c| i128::from(model.columns[c].upper)).sum::<i128>() > room {
                let label = Label::node("capacity", node).at(hour);
                model.require(label, columns.map(|column| (column, 1)), Sense::AtMost, room as i64);
            }
        }
    }
}

/// The volume that a batch moves at once.
fn step(outlook: &Outlook<'_>, stream: &Stream) -> i128 {
    let duct = &outlook.instance.ducts[stream.duct];
    if outlook.is_stored() { batch_volume(duct) } else { duct.rate.into() }
}

/// The hours at which a node's stocks can be at their lowest or highest. Between two of them,
/// each stock and their sum only rise or only fall.
fn checkpoints(outlook: &Outlook<'_>, streams: &[&Stream], events: &[Event]) -> Vec<u16> {
    let mut hours = BTreeSet::from([0, outlook.instance.horizon]);
    hours.extend(events.iter().flat_map(|event| [event.hour.saturating_sub(1), event.hour]));
    if streams.iter().any(|stream| stream.arrives != streams[0].arrives) {
        for duct in streams.iter().map(|stream| stream.duct).collect::<BTreeSet<_>>() {
            let length = outlook.instance.ducts[duct].hours;
            hours.extend(outlook.open[duct].iter().flat_map(|&start| [start, start + length]));
        }
    }
    hours.into_iter().collect()
}

/// One stock on its way through the checkpoints.
struct Track {
    stock: usize,
    /// For each checkpoint, what has moved since the one before.
    moves: Vec<Vec<Term>>,
    /// The latest column; none while nothing can have moved.
    column: Option<usize>,
}

impl Track {
    fn new(
        outlook: &Outlook<'_>,
        stock: usize,
        streams: &[Stream],
        hours: &[u16],
        unit: i128,
    ) -> Self {
        let mut moves = vec![Vec::new(); hours.len()];
        for stream in streams {
            let length = outlook.instance.ducts[stream.duct].hours;
            let step = (step(outlook, stream) / unit) as i64 * if stream.arrives { 1 } else { -1 };
            for (&start, &column) in outlook.open[stream.duct].iter().zip(&stream.columns) {
                let (mut first, last) = match (outlook.is_stored(), stream.arrives) {
                    (true, true) => (start + length, start + length),
                    (true, false) => (start, start),
                    (false, _) => (start + 1, start + length),
                };
                while first <= last {
                    let index = hours.partition_point(|&hour| hour < first);
                    let next = hours[index].min(last) + 1;
                    moves[index].push((column, step * i64::from(next - first)));
                    first = next;
                }
            }
        }
        Self { stock, moves, column: None }
    }

    /// Starts a new column at the checkpoint, if anything can have moved.
    fn advance(
        &mut self,
        model: &mut Model,
        checkpoint: usize,
        label: impl Fn(&'static str) -> Label,
    ) {
        let mut terms = std::mem::take(&mut self.moves[checkpoint]);
        if terms.is_empty() {
            return;
        }
        let (mut lower, mut upper) = self.range(model);
        lower += terms.iter().map(|term| term.1.min(0)).sum::<i64>();
        upper += terms.iter().map(|term| term.1.max(0)).sum::<i64>();
        let column = model.integer(label("net"), lower, upper, 0);
        terms.extend(self.column.replace(column).map(|before| (before, 1)));
        terms.push((column, -1));
        model.require(label("stock"), terms, Sense::Exactly, 0);
    }

    fn range(&self, model: &Model) -> (i64, i64) {
        self.column
            .map_or((0, 0), |column| (model.columns[column].lower, model.columns[column].upper))
    }

    /// Narrows the latest column to the leeway, unless that would leave it no value.
    fn confine(&self, model: &mut Model, (least, most): (i128, Option<i128>)) -> bool {
        let (lower, upper) = self.range(model);
        let (lower, upper) = (least.max(lower.into()), most.unwrap_or(i128::MAX).min(upper.into()));
        if let Some(column) = self.column.filter(|_| lower <= upper) {
            let column = &mut model.columns[column];
            (column.lower, column.upper) = (lower as i64, upper as i64);
        }
        lower <= upper
    }
}

/// The balance at the horizon once more, in whole batches. It forbids no plan, but branching and
/// cutting on the counts closes most of the gap.
fn balance_counts(
    model: &mut Model,
    outlook: &Outlook<'_>,
    stock: usize,
    streams: &[Stream],
    level: i128,
) {
    let volume = |stream: &Stream| batch_volume(&outlook.instance.ducts[stream.duct]);
    let Some(unit) = streams.iter().map(volume).reduce(gcd) else { return };
    let term = |stream: &Stream| {
        (stream.count, (volume(stream) / unit) as i64 * if stream.arrives { 1 } else { -1 })
    };
    let tank = outlook.tanks[stock];
    let label = |kind| Label::node(kind, tank.node).of(tank.product);
    let (least, most) = outlook.leeway(stock, level, unit);
    model.require(label("least"), streams.iter().map(term), Sense::AtLeast, least as i64);
    if let Some(most) = most {
        model.require(label("most"), streams.iter().map(term), Sense::AtMost, most as i64);
    }
}
