//! Names and numbers as labels.

use crate::words::printable;

/// A user's text with only the characters that XML allows. `html!` escapes the markup in it.
pub fn text(name: &str) -> String {
    printable(name).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// A number without the noise of binary fractions.
fn decimal(value: f64, places: usize) -> String {
    let scale = 10f64.powi(places as i32);
    // Adding zero turns -0 into 0.
    ((value * scale).round() / scale + 0.0).to_string()
}

/// A round number in few characters, such as 40k.
pub fn compact(value: f64) -> String {
    let scaled = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .filter(|(unit, _)| value.abs() >= *unit && value % (unit / 100.0) == 0.0)
        .map(|(unit, suffix)| decimal(value / unit, 2) + suffix);
    let is_long = value.abs() >= 1e4;
    scaled.take(is_long.into()).next().unwrap_or_else(|| decimal(value, 4))
}

/// Seconds to three figures, in the unit that suits them.
pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms")];
    let (unit, name) =
        units.into_iter().find(|(u, _)| seconds >= u * 0.9995).unwrap_or((1e-6, "µs"));
    let value = seconds / unit;
    format!("{} {name}", decimal(value, usize::from(value < 100.0) + usize::from(value < 10.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_short_and_exact() {
        let numbers = [0.1 + 0.2, 1500.0, 40_000.0, 1_047_818.0, -2.5e6];
        assert_eq!(numbers.map(compact), ["0.3", "1500", "40k", "1047818", "-2.5M"]);
        assert_eq!([1e-4, 0.01234, 1.0].map(duration), ["100 µs", "12.3 ms", "1 s"]);
    }
}
