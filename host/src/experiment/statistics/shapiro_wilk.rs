//! The Shapiro–Wilk test of normality, by Royston's approximations (algorithm AS R94).

use std::f64::consts::PI;

use statrs::distribution::{ContinuousCDF, Normal};

use super::Sample;

#[derive(Debug, PartialEq)]
pub struct Normality {
    pub w: f64,
    pub p: f64,
}

/// The test, or why it does not apply.
pub fn shapiro_wilk(sample: &Sample) -> Result<Normality, &'static str> {
    let values = sample.values();
    match values.len() {
        ..3 => Err("fewer than 3 values"),
        5001.. => Err("more than 5,000 values"),
        n if values[0] == values[n - 1] => Err("all values are equal"),
        n => {
            let spreads = (0..n / 2).map(|i| values[n - 1 - i] - values[i]);
            let slope: f64 = weights(n).iter().zip(spreads).map(|(a, spread)| a * spread).sum();
            let w = (slope * slope / sample.sum_of_squares()).min(1.0);
            Ok(Normality { w, p: p_value(w, n) })
        }
    }
}

/// The weights of the upper half of the sample, the outermost first.
fn weights(n: usize) -> Vec<f64> {
    const CORRECTIONS: [[f64; 6]; 2] = [
        [0.0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056],
        [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
    ];
    if n == 3 {
        return vec![0.5f64.sqrt()];
    }
    let score = |i| -Normal::standard().inverse_cdf((i as f64 + 0.625) / (n as f64 + 0.25));
    let scores: Vec<f64> = (0..n / 2).map(score).collect();
    let squares = |half: &[f64]| 2.0 * half.iter().map(|value| value * value).sum::<f64>();
    let (outer, inner) = scores.split_at(if n > 5 { 2 } else { 1 });
    let corrected = outer.iter().zip(CORRECTIONS).map(|(score, correction)| {
        score / squares(&scores).sqrt() + polynomial(&correction, (n as f64).sqrt().recip())
    });
    let mut weights: Vec<f64> = corrected.collect();
    let scale = ((1.0 - squares(&weights)) / squares(inner)).sqrt();
    weights.extend(inner.iter().map(|score| score * scale));
    weights
}

fn p_value(w: f64, n: usize) -> f64 {
    let (size, misfit) = (n as f64, (1.0 - w).ln());
    let (value, mean, log_deviation) = match n {
        3 => return (1.0 - 6.0 / PI * w.sqrt().acos()).max(0.0),
        ..12 => (
            -(0.459 * size - 2.273 - misfit).max(0.0).ln(),
            polynomial(&[0.544, -0.39978, 0.025054, -0.0006714], size),
            polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], size),
        ),
        _ => (
            misfit,
            polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], size.ln()),
            polynomial(&[-0.4803, -0.082676, 0.0030302], size.ln()),
        ),
    };
    Normal::standard().sf((value - mean) / log_deviation.exp())
}

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

#[cfg(test)]
mod tests {
    use super::{super::assert_close, *};

    fn test(values: &[u32]) -> Result<Normality, &'static str> {
        shapiro_wilk(&Sample::of(values.iter().map(|&value| value.into())).unwrap())
    }

    /// The expected values are those of `scipy.stats.shapiro` in SciPy 1.17.1.
    #[test]
    fn it_agrees_with_scipy() {
        let residues = |count: u32, modulus: u32| (0..count).map(|i| i * i * 7 % modulus).collect();
        let cases: [(Vec<u32>, f64, f64); 7] = [
            (vec![1, 2, 4], 0.964285714, 0.636886845),
            (vec![1, 2, 4, 9], 0.894686271, 0.405147211),
            (vec![21, 34, 19, 56, 44], 0.932084939, 0.610655902),
            (vec![648, 648, 650, 652, 648, 660, 655, 648], 0.784787727, 0.0196319448),
            (vec![148, 154, 158, 160, 161, 162, 166, 170, 182, 195, 236], 0.788814695, 0.006703814),
            (residues(12, 31), 0.942454982, 0.530516122),
            (residues(100, 101), 0.966027036, 0.0110689301),
        ];
        for (values, w, p) in cases {
            let ours = test(&values).unwrap();
            assert_close(ours.w, w);
            assert_close(ours.p, p);
        }
    }

    #[test]
    fn constant_and_tiny_samples_are_not_tested() {
        assert_eq!(test(&[648; 10]), Err("all values are equal"));
        assert_eq!(test(&[1, 2]), Err("fewer than 3 values"));
    }
}
