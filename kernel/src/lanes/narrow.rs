//! AVX2 arithmetic on 64 hours of small volumes: flows in 8 bits, and levels in 16.
//!
//! Lane `j` of a level's register `k` is hour `4j + k`, so that most of a running sum is plain
//! additions of registers. A flow holds two of those registers in one, a byte each.

use core::arch::x86_64::*;

use bytemuck::{Pod, Zeroable, cast};

use super::{Block, HOURS, Rhythm};

/// The volume that moves in each hour.
pub(crate) type Flow = [__m256i; 2];
/// A volume at each hour.
pub(crate) type Level = [__m256i; 4];
/// Parts of a sum of shortages. All rows of the largest problem fit.
pub(crate) type Lack = __m256i;

/// For each hour of a flow: where its slot is in a word of slots, and what it moves.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Picker {
    byte: Flow,
    /// 0 for an hour that belongs to no slot.
    bit: Flow,
    step: Flow,
}

impl Picker {
    pub fn new(rhythm: &Rhythm, step: i8) -> Self {
        let [mut bytes, mut bits, mut steps] = [[0_i8; HOURS]; 3];
        for lane in 0..HOURS {
            let hour = lane % 32 / 2 * 4 + lane / 32 * 2 + lane % 2;
            if let Some(slot) = rhythm.slot_at(hour) {
                (bytes[lane], bits[lane]) = (slot as i8 / 8, 1 << (slot % 8));
                // A byte's top bit reads as negative, which will turn the step back.
                steps[lane] = step * bits[lane].signum();
            }
        }
        Self { byte: cast(bytes), bit: cast(bits), step: cast(steps) }
    }

    /// Adds what the slots move to a flow.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn add(&self, flow: &mut Flow, slots: u64) {
        let slots = _mm256_set1_epi64x(slots as i64);
        for (half, flow) in flow.iter_mut().enumerate() {
            let bits =
                _mm256_and_si256(_mm256_shuffle_epi8(slots, self.byte[half]), self.bit[half]);
            *flow = _mm256_add_epi8(*flow, _mm256_sign_epi8(self.step[half], bits));
        }
    }
}

/// A block's slack, cut off at what 16 bits hold.
pub(crate) fn level(block: &Block) -> Level {
    let slack = |lane: usize| block.0[lane % 16 * 4 + lane / 16];
    cast::<[i16; HOURS], _>(core::array::from_fn(|lane| {
        slack(lane).clamp(i16::MIN.into(), i16::MAX.into()) as i16
    }))
}

/// The volume that has moved by each hour.
#[inline]
#[target_feature(enable = "avx2")]
pub(crate) fn running_sum([early, late]: Flow) -> Level {
    let (first, both) = (_mm256_set1_epi16(0x0001), _mm256_set1_epi16(0x0101));
    let early_pair = _mm256_maddubs_epi16(both, early);
    let four = _mm256_add_epi16(early_pair, _mm256_maddubs_epi16(both, late));
    let mut sum = _mm256_add_epi16(four, _mm256_bslli_epi128::<2>(four));
    sum = _mm256_add_epi16(sum, _mm256_bslli_epi128::<4>(sum));
    sum = _mm256_add_epi16(sum, _mm256_bslli_epi128::<8>(sum));
    // The upper 128 bits still lack the last sum of the lower.
    let last = _mm256_shuffle_epi8(sum, _mm256_set1_epi16(0x0F0E));
    sum = _mm256_add_epi16(sum, _mm256_permute2x128_si256::<0x08>(last, last));
    let before = _mm256_sub_epi16(sum, four);
    let middle = _mm256_add_epi16(before, early_pair);
    [
        _mm256_add_epi16(before, _mm256_maddubs_epi16(first, early)),
        middle,
        _mm256_add_epi16(middle, _mm256_maddubs_epi16(first, late)),
        sum,
    ]
}

/// Takes `volume` from a slack.
#[inline]
#[target_feature(enable = "avx2")]
pub(crate) fn subtract(slack: &mut Level, volume: &Level) {
    for (slack, volume) in slack.iter_mut().zip(volume) {
        *slack = _mm256_sub_epi16(*slack, *volume);
    }
}

/// Adds what `idle + moved` lacks to be 0.
#[inline]
#[target_feature(enable = "avx2")]
pub(crate) fn add_lack(lack: &mut Lack, idle: &Level, moved: &Level) {
    for (idle, moved) in idle.iter().zip(moved) {
        let short = _mm256_min_epi16(_mm256_adds_epi16(*idle, *moved), _mm256_setzero_si256());
        *lack = _mm256_add_epi32(*lack, _mm256_madd_epi16(short, _mm256_set1_epi16(-1)));
    }
}

#[inline(always)]
pub(crate) fn total(lack: Lack) -> u64 {
    cast::<_, [u32; 8]>(lack).into_iter().map(u64::from).sum()
}
