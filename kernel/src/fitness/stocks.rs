//! The part of a full evaluation that follows the stocks, 64 hours to a word.

use crate::Fitness;
use crate::bits::{self, Pair, join, low_bits, ones};
use crate::lanes::{Block, HOURS, Lanes};
use crate::model::{Link, Model, Row, TO};

/// A schedule as the two ends of its ducts see it: what leaves, and what arrives.
pub(super) type Movements<'a> = [&'a [Pair]; 2];

/// The hours of a block in which the slots move volume at one end of their duct.
#[inline(always)]
fn moving_hours<L: Lanes>(lanes: L, link: &Link, end: usize, slots: &[Pair], block: usize) -> u64 {
    let (gap, width, lag) =
        (usize::from(link.hours), usize::from(link.width), usize::from(link.lag[end]));
    let runs = |starts: u64, offset: usize| {
        let runs = lanes.spread(starts, link.slot_starts, gap).wrapping_mul(low_bits(width));
        runs.unbounded_shl(offset as u32)
    };
    let hour = block * HOURS;
    let first = hour.saturating_sub(lag).div_ceil(gap);
    let offset = first * gap + lag - hour;
    let straddles = first > 0 && bits::test(slots, first - 1);
    let tail = if straddles { low_bits((offset + width).saturating_sub(gap)) } else { 0 };
    runs(bits::window(slots, first), offset) | tail
}

/// Reports each block of a row: its flow, its idle slack, and the volume moved before it.
#[inline(always)]
pub(super) fn walk_row<L: Lanes>(
    lanes: L,
    model: &Model<'_>,
    movements: Movements<'_>,
    index: usize,
    mut report: impl FnMut(usize, &L::Flow, &Block, i32),
) {
    let row = &model.rows[index];
    let ports = model.ports(row.node);
    let mut carry = 0;
    for block in 0..model.row_blocks {
        let (mut flow, before) = (lanes.no_flow(), carry);
        for product in ones(row.products.into()) {
            for port in ports {
                let (duct, end) = (usize::from(port.duct), usize::from(port.end) & 1);
                let link = &model.links[duct];
                let slots = model.shape.row(movements[end], duct, product);
                let hours = moving_hours(lanes, link, end, slots, block);
                let step =
                    if (end == TO) == (row.kind == Row::FLOOR) { link.step } else { -link.step };
                lanes.add_flow(&mut flow, hours, step);
                carry += step * hours.count_ones() as i32;
            }
        }
        report(block, &flow, &model.idle_slack[index * model.row_blocks + block], before);
    }
}

/// A product's slack at a node at the horizon.
#[inline(always)]
pub(super) fn balance(
    model: &Model<'_>,
    movements: Movements<'_>,
    node: u16,
    product: usize,
) -> i32 {
    let mut balance = model.cells[model.cell(node, product)].balance;
    for port in model.ports(node) {
        let (duct, end) = (usize::from(port.duct), usize::from(port.end) & 1);
        let slots = model.shape.row(movements[end], duct, product);
        let batches: u32 = slots.iter().map(|&pair| join(pair).count_ones()).sum();
        let volume = model.links[duct].volume * batches as i32;
        balance += if end == TO { volume } else { -volume };
    }
    balance
}

/// The penalty that a row's shortage counts towards.
#[inline(always)]
pub(super) fn penalty_of<'f>(
    model: &Model<'_>,
    row: usize,
    fitness: &'f mut Fitness,
) -> &'f mut u64 {
    let row = &model.rows[row];
    match (row.kind, model.pumps_onward(row.node)) {
        (Row::FLOOR, true) => &mut fitness.order,
        (Row::FLOOR, false) => &mut fitness.demand,
        _ => &mut fitness.tank,
    }
}

#[inline(always)]
pub(super) fn add_stocks<L: Lanes>(
    lanes: L,
    model: &Model<'_>,
    movements: Movements<'_>,
    fitness: &mut Fitness,
) {
    for row in 0..model.rows.len() {
        let mut shortage = 0;
        walk_row(
            lanes,
            model,
            movements,
            row,
            #[inline(always)]
            |block, flow, idle, carry| {
                shortage += lanes.shortage(flow, idle, carry, model.horizon + 1 - block * HOURS);
            },
        );
        *penalty_of(model, row, fitness) += shortage;
    }
    for (node, site) in model.sites.iter().enumerate() {
        for product in ones(site.untimed.into()) {
            let balance = balance(model, movements, node as u16, product);
            fitness.demand += u64::from(balance.min(0).unsigned_abs());
        }
    }
}
