//! Descriptions of a sample, and the two tests that the paper uses.

mod shapiro_wilk;
mod wilcoxon;

pub use shapiro_wilk::shapiro_wilk;
pub use wilcoxon::wilcoxon;

/// At least one value, in rising order.
pub struct Sample(Vec<f64>);

impl Sample {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        (!values.is_empty()).then_some(Self(values))
    }

    pub fn values(&self) -> &[f64] {
        &self.0
    }

    pub fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    /// The sample standard deviation, which one value does not have.
    pub fn deviation(&self) -> Option<f64> {
        (self.0.len() > 1).then(|| (self.sum_of_squares() / (self.0.len() - 1) as f64).sqrt())
    }

    fn sum_of_squares(&self) -> f64 {
        let mean = self.mean();
        self.0.iter().map(|value| (value - mean).powi(2)).sum()
    }

    /// Interpolates between neighbours, as R and NumPy do. Infinite values are allowed.
    pub fn quantile(&self, share: f64) -> f64 {
        let place = share * (self.0.len() - 1) as f64;
        let [low, high] = [place.floor(), place.ceil()].map(|place| self.0[place as usize]);
        if low == high { low } else { low + (high - low) * place.fract() }
    }

    /// The outermost values within 1.5 interquartile ranges of the quartiles.
    pub fn whiskers(&self) -> [f64; 2] {
        let [low, high] = [0.25, 0.75].map(|share| self.quantile(share));
        let reach = 1.5 * (high - low);
        let inside = self.0.iter().copied().filter(|v| (low - reach..=high + reach).contains(v));
        [inside.clone().fold(low, f64::min), inside.fold(high, f64::max)]
    }
}

#[cfg(test)]
fn assert_close(ours: f64, theirs: f64) {
    assert!((ours - theirs).abs() <= 1e-6 * theirs.abs(), "{ours} is not {theirs}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_is_described_as_by_hand() {
        let sample = Sample::of([4.0, 1.0, 2.0, 3.0, 5.0, 21.0]).unwrap();
        assert_eq!([0.25, 0.5, 0.75].map(|share| sample.quantile(share)), [2.25, 3.5, 4.75]);
        assert_eq!((sample.mean(), sample.whiskers()), (6.0, [1.0, 5.0]));
        assert_close(sample.deviation().unwrap(), 56f64.sqrt());
        assert_eq!(Sample::of([1.0]).unwrap().deviation(), None);
    }
}
