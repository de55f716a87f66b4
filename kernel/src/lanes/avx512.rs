//! A block in four 512-bit registers.

use core::arch::x86_64::*;

use bytemuck::{cast, cast_mut, cast_ref};

use super::dispatch::LANE_HOURS;
use super::{Block, HOURS, MAX_CHARGED, Pricing, Ramp, Span, Weights};

type Slack = [__m512i; 4];
/// 16-bit lanes.
pub(super) type Flow = [__m512i; 2];

/// Block `index` of a row with the ramps added.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
fn add_ramps(old: &Slack, index: usize, ramps: &[Ramp]) -> Slack {
    let zero = _mm512_setzero_si512();
    let hours: Slack = cast(LANE_HOURS);
    let mut new = *old;
    for ramp in ramps {
        let before = _mm512_set1_epi32(i32::from(ramp.before) - (index * HOURS) as i32);
        let width = _mm512_set1_epi32(ramp.width.into());
        let step = _mm512_set1_epi32(ramp.step);
        for (slack, hours) in new.iter_mut().zip(hours) {
            let moving =
                _mm512_min_epi32(_mm512_max_epi32(_mm512_sub_epi32(hours, before), zero), width);
            *slack = _mm512_add_epi32(*slack, _mm512_mullo_epi32(moving, step));
        }
    }
    new
}

/// Each lane's share of a block's weighted shortage, negated.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
fn weigh(slack: &Slack, weights: &Weights, shift: u32) -> __m512i {
    let (zero, most) = (_mm512_setzero_si512(), _mm512_set1_epi32(-MAX_CHARGED));
    let shift = _mm512_set1_epi32(shift as i32);
    let mut sum = zero;
    for (slack, weights) in slack.iter().zip(cast_ref::<_, [__m256i; 4]>(weights)) {
        let short =
            _mm512_max_epi32(_mm512_min_epi32(_mm512_srav_epi32(*slack, shift), zero), most);
        // Both factors fit the low 16 bits, and the weight's high half is 0.
        sum = _mm512_add_epi32(sum, _mm512_madd_epi16(short, _mm512_cvtepu16_epi32(*weights)));
    }
    sum
}

#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
pub(super) fn charge(row: &[Block], pricing: Pricing<'_>) -> i64 {
    let mut charge = 0;
    for (block, weights) in row.iter().zip(pricing.weights) {
        charge -=
            i64::from(_mm512_reduce_add_epi32(weigh(cast_ref(block), weights, pricing.shift)));
    }
    charge
}

#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
pub(super) fn probe(row: &[Block], pricing: Pricing<'_>, span: Span, ramps: &[Ramp]) -> i64 {
    let mut growth = 0;
    for index in span.blocks() {
        let (old, weights) = (cast_ref(&row[index]), &pricing.weights[index]);
        let new = weigh(&add_ramps(old, index, ramps), weights, pricing.shift);
        growth += i64::from(_mm512_reduce_add_epi32(_mm512_sub_epi32(
            weigh(old, weights, pricing.shift),
            new,
        )));
    }
    growth
}

#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
pub(super) fn apply(row: &mut [Block], span: Span, ramps: &[Ramp]) -> i64 {
    let zero = _mm512_setzero_si512();
    let mut growth = 0;
    for index in span.blocks() {
        let slack: &mut Slack = cast_mut(&mut row[index]);
        let mut sum = zero;
        for (new, old) in add_ramps(slack, index, ramps).into_iter().zip(slack) {
            let more = _mm512_sub_epi32(_mm512_min_epi32(*old, zero), _mm512_min_epi32(new, zero));
            (sum, *old) = (_mm512_add_epi32(sum, more), new);
        }
        growth += i64::from(_mm512_reduce_add_epi32(sum));
    }
    growth
}

#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
pub(super) fn short_hours(block: &Block) -> u64 {
    let mut hours = 0;
    for (index, slack) in cast_ref::<_, Slack>(block).iter().enumerate() {
        hours |= u64::from(_mm512_cmplt_epi32_mask(*slack, _mm512_setzero_si512())) << (16 * index);
    }
    hours
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
pub(super) fn add_flow(flow: &mut Flow, hours: u64, step: i32) {
    let step = _mm512_set1_epi16(step as i16);
    flow[0] = _mm512_mask_add_epi16(flow[0], hours as u32, flow[0], step);
    flow[1] = _mm512_mask_add_epi16(flow[1], (hours >> 32) as u32, flow[1], step);
}

/// Prefix sums of 32 lanes: within each 128 bits by byte shifts, then across them.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
fn running_sum(mut sum: __m512i) -> __m512i {
    sum = _mm512_add_epi16(sum, _mm512_bslli_epi128::<2>(sum));
    sum = _mm512_add_epi16(sum, _mm512_bslli_epi128::<4>(sum));
    sum = _mm512_add_epi16(sum, _mm512_bslli_epi128::<8>(sum));
    let quarter_ends: [[i16; 8]; 4] = [[0; 8], [7; 8], [0; 8], [23; 8]];
    sum =
        _mm512_add_epi16(sum, _mm512_maskz_permutexvar_epi16(0xFF00_FF00, cast(quarter_ends), sum));
    _mm512_add_epi16(sum, _mm512_maskz_permutexvar_epi16(0xFFFF_0000, _mm512_set1_epi16(15), sum))
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
pub(super) fn shortage(flow: &Flow, idle: &Block, moved: &mut i32) -> u64 {
    let early = running_sum(flow[0]);
    let late = _mm512_add_epi16(
        running_sum(flow[1]),
        _mm512_permutexvar_epi16(_mm512_set1_epi16(31), early),
    );
    let (zero, before) = (_mm512_setzero_si512(), _mm512_set1_epi32(*moved));
    *moved += i32::from(cast::<_, [i16; 32]>(late)[31]);
    let mut lack = zero;
    for (idle, sum) in cast_ref::<_, Slack>(idle).iter().zip(cast::<_, [__m256i; 4]>([early, late]))
    {
        let slack = _mm512_add_epi32(_mm512_add_epi32(*idle, before), _mm512_cvtepi16_epi32(sum));
        lack = _mm512_sub_epi32(lack, _mm512_min_epi32(slack, zero));
    }
    _mm512_reduce_add_epi32(lack) as u64
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
pub(super) fn positive(numbers: &[i16; 32]) -> u32 {
    _mm512_cmpgt_epi16_mask(cast(*numbers), _mm512_setzero_si512())
}
