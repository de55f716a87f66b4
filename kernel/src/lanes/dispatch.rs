//! Picks an instruction set at run time.
#![allow(unsafe_code, reason = "vector code may only be called where the processor has it")]

use super::{Block, Job, Portable, Pricing, Ramp, Span, portable};
use crate::Simd;
#[cfg(target_arch = "x86_64")]
use {
    super::{HOURS, Lanes, Rhythm, avx2, avx512},
    crate::bits::low_bits,
    core::arch::x86_64::_pdep_u64,
};

#[cfg(target_arch = "x86_64")]
cpufeatures::new!(has_avx2, "avx2", "bmi1", "bmi2", "popcnt");
#[cfg(target_arch = "x86_64")]
cpufeatures::new!(has_avx512, "avx2", "avx512f", "avx512bw", "bmi1", "bmi2", "popcnt");

#[cfg(target_arch = "x86_64")]
pub(super) const LANE_HOURS: [i32; HOURS] = {
    let (mut hours, mut lane) = ([0; HOURS], 0);
    while lane < HOURS {
        hours[lane] = lane as i32;
        lane += 1;
    }
    hours
};

/// An instruction set that this processor has: only [`Isa::detect`] makes one that is not portable.
#[derive(Clone, Copy)]
pub(crate) struct Isa(Simd);

impl Simd {
    /// The instructions that this limit selects on this processor.
    pub fn available(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if self >= Self::Avx512 && has_avx512::get() {
            return Self::Avx512;
        } else if self >= Self::Avx2 && has_avx2::get() {
            return Self::Avx2;
        }
        Self::Portable
    }
}

macro_rules! dispatch {
    ($isa:expr, $function:ident($($argument:expr),*)) => {
        match $isa.0 {
            // SAFETY: `Isa::detect` found these instructions.
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512 => unsafe { avx512::$function($($argument),*) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2 => unsafe { avx2::$function($($argument),*) },
            _ => portable::$function($($argument),*),
        }
    };
}

impl Isa {
    pub const PORTABLE: Self = Self(Simd::Portable);

    pub fn detect(limit: Simd) -> Self {
        Self(limit.available())
    }

    /// Whether AVX2, BMI1, BMI2 and POPCNT may be used.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn has_avx2(self) -> bool {
        self.0 >= Simd::Avx2
    }

    /// The row's weighted shortage.
    #[inline(always)]
    pub fn charge(self, row: &[Block], pricing: Pricing<'_>) -> i64 {
        dispatch!(self, charge(row, pricing))
    }

    /// How much the ramps would add to the row's weighted shortage.
    #[inline(always)]
    pub fn probe(self, row: &[Block], pricing: Pricing<'_>, span: Span, ramps: &[Ramp]) -> i64 {
        dispatch!(self, probe(row, pricing, span, ramps))
    }

    /// Adds the ramps to the row, and returns how much its shortage grew.
    #[inline(always)]
    pub fn apply(self, row: &mut [Block], span: Span, ramps: &[Ramp]) -> i64 {
        dispatch!(self, apply(row, span, ramps))
    }

    /// The hours of a block whose slack is negative.
    #[inline(always)]
    pub fn short_hours(self, block: &Block) -> u64 {
        dispatch!(self, short_hours(block))
    }

    pub fn run<J: Job>(self, job: J) -> J::Output {
        match self.0 {
            // SAFETY: `Isa::detect` found these instructions.
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512 => unsafe { Avx512::run(job) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2 => unsafe { Avx2::run(job) },
            _ => job.run(Portable),
        }
    }
}

/// Declares a proof that the processor has `$features`: only code compiled for them can make one.
#[cfg(target_arch = "x86_64")]
macro_rules! vector_lanes {
    ($name:ident, $module:ident, $features:literal) => {
        #[derive(Clone, Copy)]
        struct $name;

        impl $name {
            #[target_feature(enable = $features)]
            fn run<J: Job>(job: J) -> J::Output {
                job.run(Self)
            }
        }

        impl Lanes for $name {
            type Flow = $module::Flow;

            #[inline(always)]
            fn no_flow(self) -> Self::Flow {
                bytemuck::Zeroable::zeroed()
            }

            #[inline(always)]
            fn add_flow(
                self,
                flow: &mut Self::Flow,
                slots: u64,
                rhythm: &Rhythm,
                tail: usize,
                step: i32,
            ) {
                // SAFETY: `self` proves BMI2.
                let hours = rhythm.hours(|starts| unsafe { _pdep_u64(slots, starts) });
                // SAFETY: `self` proves the instructions.
                unsafe { $module::add_flow(flow, hours | low_bits(tail), step) }
            }

            #[inline(always)]
            fn shortage(self, flow: &Self::Flow, idle: &Block, moved: &mut i32, _: usize) -> u64 {
                // SAFETY: `self` proves the instructions.
                unsafe { $module::shortage(flow, idle, moved) }
            }

            #[inline(always)]
            fn positive(self, numbers: &[i16; 32]) -> u32 {
                // SAFETY: `self` proves the instructions.
                unsafe { $module::positive(numbers) }
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
vector_lanes!(Avx2, avx2, "avx2,bmi1,bmi2,popcnt");
#[cfg(target_arch = "x86_64")]
vector_lanes!(Avx512, avx512, "avx512f,avx512bw,bmi1,bmi2,popcnt");
