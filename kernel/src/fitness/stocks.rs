//! The part of a full evaluation that follows the stocks, 64 hours to a word.

use crate::Fitness;
use crate::bits::{self, Pair, join, low_bits, ones};
use crate::lanes::{Block, HOURS, Job, Lanes, Portable};
use crate::model::{Link, Model, Row, TO};

/// A schedule as the two ends of its ducts see it: what leaves, and what arrives.
pub(crate) type Movements<'a> = [&'a [Pair]; 2];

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
pub(crate) fn walk_row<L: Lanes>(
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

/// Reports each row and hour at which the slack turns negative.
pub(crate) fn for_each_fault(
    model: &Model<'_>,
    movements: Movements<'_>,
    report: &mut dyn FnMut(usize, usize),
) {
    for row in 0..model.rows.len() {
        let mut was_short = false;
        walk_row(Portable, model, movements, row, |block, flow, idle, carry| {
            for (hour, slack) in
                (block * HOURS..=model.horizon).zip(Portable::slack(flow, idle, carry))
            {
                if slack < 0 && !was_short {
                    report(row, hour);
                }
                was_short = slack < 0;
            }
        });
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

/// Every cell's slack at the horizon; 0 where the product is made.
pub(crate) fn balances(model: &Model<'_>, movements: Movements<'_>, balances: &mut [i32]) {
    model.isa.run(Balances { model, movements, balances });
}

struct Balances<'a, 'm> {
    model: &'a Model<'m>,
    movements: Movements<'a>,
    balances: &'a mut [i32],
}

impl Job for Balances<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let Self { model, movements, balances } = self;
        for (node, site) in model.sites.iter().enumerate() {
            for product in ones(site.stocked.into()) {
                balances[model.cell(node as u16, product)] =
                    balance(model, movements, node as u16, product);
            }
        }
    }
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
