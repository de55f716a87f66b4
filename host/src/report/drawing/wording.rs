//! Names and numbers as labels.

use unicode_width::UnicodeWidthChar;

use crate::words::printable;

/// A user's text with only the characters that XML allows. `html!` escapes the markup in it.
pub fn text(name: &str) -> String {
    printable(name).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// About how wide a label is in a chart. The reader's font is unknown, so this errs wide.
pub fn text_width(label: &str) -> f64 {
    label.chars().map(letter_width).sum()
}

fn letter_width(letter: char) -> f64 {
    match letter {
        'i' | 'j' | 'l' | 'I' | 'J' | ' ' | '.' | ',' | ':' | ';' | '\'' => 3.6,
        'f' | 'r' | 't' | '-' | '/' | '(' | ')' => 4.5,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '→' | '…' => 10.5,
        '&' | '+' | '<' | '=' | '>' => 9.2,
        _ if letter.is_uppercase() => 8.2,
        _ => 7.0 * letter.width().unwrap_or(0) as f64,
    }
}

/// A user's text as a label, with its middle cut out if it is wider than `width`.
pub fn fit(name: &str, width: f64) -> String {
    let letters: Vec<char> = text(name).chars().collect();
    let within = |letters: &mut dyn Iterator<Item = &char>, room: f64| {
        let ends = letters.scan(0.0, |end, &letter| {
            *end += letter_width(letter);
            Some(*end)
        });
        ends.take_while(|&end| end <= room).count()
    };
    if within(&mut letters.iter(), width) == letters.len() {
        return letters.into_iter().collect();
    }
    let half = (width - letter_width('…')) / 2.0;
    let (head, tail) = (within(&mut letters.iter(), half), within(&mut letters.iter().rev(), half));
    letters[..head].iter().chain(&['…']).chain(&letters[letters.len() - tail..]).collect()
}

/// A number without the noise of binary fractions.
pub fn decimal(value: f64, places: usize) -> String {
    let scale = 10f64.powi(places as i32);
    // Adding zero turns -0 into 0.
    ((value * scale).round() / scale + 0.0).to_string()
}

/// A round number with a prefix, such as 2.5k, if that loses nothing.
pub fn prefixed(value: f64) -> Option<String> {
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (unit, prefix) = units.into_iter().find(|(unit, _)| value.abs() >= *unit)?;
    (value % (unit / 100.0) == 0.0).then(|| decimal(value / unit, 2) + prefix)
}

/// A number in few characters.
pub fn compact(value: f64) -> String {
    prefixed(value).unwrap_or_else(|| decimal(value, 4))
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
        assert_eq!(numbers.map(compact), ["0.3", "1.5k", "40k", "1047818", "-2.5M"]);
        assert_eq!([1e-4, 0.01234, 1.0].map(duration), ["100 µs", "12.3 ms", "1 s"]);
        assert_eq!(["São", "Santos 123456789"].map(|name| fit(name, 55.0)), ["São", "San…789"]);
    }
}
