//! The two-sided Wilcoxon signed-rank test, with the choices of SciPy's defaults.

use statrs::distribution::{ContinuousCDF, Normal};

/// The most pairs for which the p-value is exact: without ties or zeros, and with them.
const MOST_EXACT: usize = 50;
const MOST_EXACT_WITH_TIES: usize = 13;

#[derive(Debug, PartialEq)]
pub struct SignedRanks {
    /// The lesser of the two sums of ranks.
    pub statistic: f64,
    pub p: f64,
    pub is_exact: bool,
    /// Whether the negative differences outweigh the positive.
    pub leans_negative: bool,
}

/// Zeros are dropped and ties share their mean rank. `None` if no difference is left.
pub fn wilcoxon(differences: &[i128]) -> Option<SignedRanks> {
    let mut sorted: Vec<i128> = differences.iter().copied().filter(|&d| d != 0).collect();
    sorted.sort_by_key(|difference| difference.abs());
    // Ranks are doubled, which makes a mean rank whole.
    let mut ranks: Vec<usize> = Vec::new();
    let mut distinct = 0;
    for tie in sorted.chunk_by(|a, b| a.abs() == b.abs()) {
        ranks.extend(std::iter::repeat_n(2 * ranks.len() + tie.len() + 1, tie.len()));
        distinct += 1;
    }
    let positive: usize = ranks.iter().zip(&sorted).filter(|(_, d)| **d > 0).map(|(r, _)| r).sum();
    let negative = ranks.iter().sum::<usize>() - positive;
    let (least, pairs) = (positive.min(negative), differences.len());
    let is_exact = pairs <= if distinct == pairs { MOST_EXACT } else { MOST_EXACT_WITH_TIES };
    let tail = if is_exact { exact_tail } else { normal_tail };
    (distinct > 0).then(|| SignedRanks {
        statistic: least as f64 / 2.0,
        p: (2.0 * tail(&ranks, least)).min(1.0),
        is_exact,
        leans_negative: negative > positive,
    })
}

/// The chance that a random half of the ranks sums to `most` or less.
fn exact_tail(ranks: &[usize], most: usize) -> f64 {
    let mut ways = vec![0u64; most + 1];
    ways[0] = 1;
    for &rank in ranks {
        (rank..=most).rev().for_each(|sum| ways[sum] += ways[sum - rank]);
    }
    ways.iter().sum::<u64>() as f64 / (1u64 << ranks.len()) as f64
}

/// The variance comes from the ranks themselves, which corrects it for ties.
fn normal_tail(ranks: &[usize], most: usize) -> f64 {
    let halves = ranks.iter().map(|&rank| rank as f64 / 2.0);
    let (mean, variance): (f64, f64) = (halves.clone().sum(), halves.map(|h| h * h).sum());
    Normal::standard().cdf((most as f64 - mean) / variance.sqrt())
}

#[cfg(test)]
mod tests {
    use super::{super::assert_close, *};

    /// The expected values are those of `scipy.stats.wilcoxon` in SciPy 1.17.1.
    #[test]
    fn it_agrees_with_scipy() {
        let untied = |count| (0..count).map(|i| if i % 3 == 0 { -i - 1 } else { i + 1 }).collect();
        let tied = |count| (0..count).map(|i| i * i * 7 % 23 - 9).collect();
        let cases: [(Vec<i128>, f64, f64, bool); 8] = [
            (vec![1, 2, 3, 4, 5], 0.0, 0.0625, true),
            (untied(50), 425.0, 0.0399683465, true),
            (untied(51), 425.0, 0.02568874, false),
            (vec![1, -1, 2, 2, 0, 3, -2, 4, 0, 4, 5], 5.5, 0.05078125, true),
            (tied(30), 81.0, 0.0018096298, false),
            (tied(100), 738.0, 7.62656319e-10, false),
            (vec![3; 8], 0.0, 0.0078125, true),
            (vec![3; 60], 0.0, 9.48573757e-15, false),
        ];
        for (differences, statistic, p, is_exact) in cases {
            let ours = wilcoxon(&differences).unwrap();
            assert_eq!((ours.statistic, ours.is_exact), (statistic, is_exact));
            assert_close(ours.p, p);
            let mirrored: Vec<i128> = differences.iter().map(|difference| -difference).collect();
            assert_eq!(wilcoxon(&mirrored), Some(SignedRanks { leans_negative: true, ..ours }));
        }
    }

    #[test]
    fn equal_samples_are_not_tested() {
        assert_eq!((wilcoxon(&[0; 20]), wilcoxon(&[])), (None, None));
    }
}
