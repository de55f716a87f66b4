//! Looks for the prices that give the highest bound: subgradient ascent with Adam's steps.

use super::market::Market;

const STEPS: u32 = 1500;
/// The first step's length, as a share of the market's price scale.
const FIRST_STEP: f64 = 0.1;
/// Over all the steps, this shortens them about ten thousand times.
const SHRINK: f64 = 0.994;
/// The weights of the newest slope in the running means of the slopes and of their squares.
const SLOPE_WEIGHT: f64 = 0.1;
const SQUARE_WEIGHT: f64 = 0.02;

#[derive(Clone, Copy, Default)]
struct Climber {
    price: f64,
    slope: f64,
    square: f64,
}

/// The highest value found, and its prices.
pub fn climb(market: &Market, in_time: &dyn Fn() -> bool) -> (i128, Vec<i64>) {
    let ranges = market.price_ranges();
    let mut climbers = vec![Climber::default(); ranges.len()];
    let (mut prices, mut lacks) = (vec![0; ranges.len()], vec![0; ranges.len()]);
    let mut best = (0, prices.clone());
    let mut length = FIRST_STEP * market.price_scale();
    for _ in (0..STEPS).take_while(|step| step % 16 != 0 || in_time()) {
        let value = market.value(&prices, &mut lacks);
        if value > best.0 {
            best.0 = value;
            best.1.copy_from_slice(&prices);
        }
        for (index, climber) in climbers.iter_mut().enumerate() {
            climber.step(lacks[index] as f64, length, ranges[index]);
            prices[index] = climber.price as i64;
        }
        length *= SHRINK;
    }
    best
}

impl Climber {
    fn step(&mut self, slope: f64, length: f64, (lowest, highest): (f64, f64)) {
        self.slope += SLOPE_WEIGHT * (slope - self.slope);
        self.square += SQUARE_WEIGHT * (slope * slope - self.square);
        if self.square > 0.0 {
            let price = self.price + length * self.slope / self.square.sqrt();
            self.price = price.clamp(lowest, highest);
        }
    }
}
