//! The path for every processor, and for volumes too large for vector lanes.

use bytemuck::{cast_slice, cast_slice_mut};

use super::{Block, HOURS, Lanes, MAX_CHARGED, Pricing, Ramp, Span};
use crate::bits::{low_bits, ones};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Portable {
    /// The slack hour by hour.
    #[inline(always)]
    pub fn slack<'a>(
        flow: &'a [i32; HOURS],
        idle: &'a Block,
        carry: i32,
    ) -> impl Iterator<Item = i32> + 'a {
        let (mut rate, mut moved) = (0, carry);
        flow.iter().zip(&idle.0).map(move |(change, idle)| {
            rate += change;
            moved += rate;
            idle + moved
        })
    }
}

impl Lanes for Portable {
    /// Changes of the flow, so that a run of pumping hours costs two writes however long it is.
    type Flow = [i32; HOURS];

    #[inline(always)]
    fn no_flow(self) -> Self::Flow {
        [0; HOURS]
    }

    #[inline(always)]
    fn add_flow(self, flow: &mut Self::Flow, hours: u64, mut step: i32) {
        for edge in ones(hours ^ hours << 1) {
            flow[edge % HOURS] += step;
            step = -step;
        }
    }

    #[inline(always)]
    fn shortage(self, flow: &Self::Flow, idle: &Block, carry: i32, hours: usize) -> u64 {
        Self::slack(flow, idle, carry).take(hours).map(|slack| u64::from(lack(slack))).sum()
    }

    #[inline(always)]
    fn spread(self, bits: u64, places: u64, gap: usize) -> u64 {
        if gap == 1 {
            return bits;
        }
        let bits = bits & low_bits(places.count_ones() as usize);
        ones(bits).fold(0, |spread, bit| spread | 1 << (bit * gap))
    }
}

#[inline(always)]
fn lack(slack: i32) -> u32 {
    slack.min(0).unsigned_abs()
}

/// Cuts a span into stretches over which the ramps add up to a straight line, and reports each:
/// its hours, the sum just before it, and its slope. Stretches where the sum is 0 are skipped.
#[inline(always)]
fn stretches(
    span: Span,
    ramps: &[Ramp],
    mut report: impl FnMut(core::ops::Range<usize>, i32, i32),
) {
    let (mut hour, mut sum) = (i32::from(span.first), 0);
    while hour < i32::from(span.end) {
        let (mut end, mut slope) = (i32::from(span.end), 0);
        for ramp in ramps {
            let first = i32::from(ramp.before) + 1;
            let after = first + i32::from(ramp.width);
            if hour < first {
                end = end.min(first);
            } else if hour < after {
                end = end.min(after);
                slope += ramp.step;
            }
        }
        if sum | slope != 0 {
            report(hour as usize..end as usize, sum, slope);
        }
        sum += slope * (end - hour);
        hour = end;
    }
}

#[inline(always)]
fn charged(slack: i32, shift: u32) -> i32 {
    -(slack >> shift).clamp(-MAX_CHARGED, 0)
}

pub(super) fn charge(row: &[Block], pricing: Pricing<'_>) -> i64 {
    let (hours, weights): (&[i32], &[u16]) = (cast_slice(row), cast_slice(pricing.weights));
    let short = hours.iter().zip(weights).filter(|(slack, _)| **slack < 0);
    short
        .map(|(&slack, &weight)| i64::from(charged(slack, pricing.shift) * i32::from(weight)))
        .sum()
}

pub(super) fn probe(row: &[Block], pricing: Pricing<'_>, span: Span, ramps: &[Ramp]) -> i64 {
    let (hours, weights): (&[i32], &[u16]) = (cast_slice(row), cast_slice(pricing.weights));
    let mut growth = 0;
    stretches(span, ramps, |range, mut sum, slope| {
        for (&slack, &weight) in hours[range.clone()].iter().zip(&weights[range]) {
            sum += slope;
            if slack | (slack + sum) < 0 {
                let more = charged(slack + sum, pricing.shift) - charged(slack, pricing.shift);
                growth += i64::from(more * i32::from(weight));
            }
        }
    });
    growth
}

pub(super) fn apply(row: &mut [Block], span: Span, ramps: &[Ramp]) -> i64 {
    let hours: &mut [i32] = cast_slice_mut(row);
    let mut growth = 0;
    stretches(span, ramps, |range, mut sum, slope| {
        for slack in &mut hours[range] {
            sum += slope;
            growth += i64::from((*slack).min(0) - (*slack + sum).min(0));
            *slack += sum;
        }
    });
    growth
}

pub(super) fn short_hours(block: &Block) -> u64 {
    let signs =
        |half: &[i32]| half.iter().rev().fold(0, |bits, &slack| bits << 1 | slack as u32 >> 31);
    u64::from(signs(&block.0[..32])) | u64::from(signs(&block.0[32..])) << 32
}
