//! Reads numbers as spreadsheets write them, and refuses those that can be read in two ways.

use crate::{Amount, Error, Result, words::quoted};

/// Marks that only ever group thousands.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// What a sheet shows about its way of writing numbers.
pub struct NumberStyle {
    /// The mark that is known to be decimal, even before three digits.
    decimal: Option<char>,
}

impl NumberStyle {
    /// Learns from the cells that can be read in one way only.
    pub fn detect<'a>(delimiter: u8, cells: impl Iterator<Item = &'a str>) -> Self {
        let plain = cells.filter(|cell| ambiguous_mark(cell).is_none());
        let marks: Vec<char> = plain.filter_map(decimal_mark).collect();
        let decimal = match (marks.contains(&'.'), marks.contains(&','), delimiter) {
            (true, false, _) | (false, false, b',') => Some('.'),
            (false, true, _) => Some(','),
            _ => None,
        };
        Self { decimal }
    }

    pub fn read(&self, cell: &str) -> Result<Amount> {
        if let Some(mark) = ambiguous_mark(cell).filter(|&mark| Some(mark) != self.decimal) {
            return Err(Error::new(format!(
                "{} is ambiguous: \"{mark}\" may separate thousands or decimals; write {} or {cell}0",
                quoted(cell),
                cell.replace(mark, ""),
            )));
        }
        let (whole, fraction) = match decimal_mark(cell).and_then(|mark| cell.rsplit_once(mark)) {
            Some((whole, fraction)) => (whole, format!(".{fraction}")),
            None => (cell, String::new()),
        };
        let whole = ungrouped(whole)
            .ok_or_else(|| Error::new(format!("{} is not a number", quoted(cell))))?;
        Amount::parse_input(&(whole + &fraction))
    }
}

fn is_digits(text: &str, counts: std::ops::RangeInclusive<usize>) -> bool {
    counts.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The mark in a number such as `1,200` or `1.200`.
fn ambiguous_mark(cell: &str) -> Option<char> {
    let (head, tail) = cell.trim_start_matches('+').split_once(['.', ','])?;
    let could_be_grouped =
        is_digits(head, 1..=3) && !head.starts_with('0') && is_digits(tail, 3..=3);
    decimal_mark(cell).filter(|_| could_be_grouped)
}

/// The last point or comma, unless it is repeated and so groups thousands.
fn decimal_mark(cell: &str) -> Option<char> {
    let mark = cell.chars().rfind(|c| matches!(c, '.' | ','))?;
    (cell.matches(mark).count() == 1).then_some(mark)
}

/// The whole part of a number without its thousands marks, if they stand where they should.
fn ungrouped(whole: &str) -> Option<String> {
    let Some(mark) = whole.chars().find(|c| matches!(c, '.' | ',') || SPACERS.contains(c)) else {
        return Some(whole.to_owned());
    };
    let mut groups = whole.trim_start_matches(['+', '-']).split(mark);
    (is_digits(groups.next()?, 1..=3) && groups.all(|group| is_digits(group, 3..=3)))
        .then(|| whole.replace(mark, ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first(delimiter: u8, cells: &[&str]) -> String {
        let style = NumberStyle::detect(delimiter, cells.iter().copied());
        style.read(cells[0]).map_or_else(|error| error.to_string(), |amount| amount.to_string())
    }

    #[test]
    fn numbers_with_one_reading_are_read() {
        for cell in ["1200,5", "1.200,5", "1,200.5", "1 200,5", "1'200.50", "1,2005E+03"] {
            assert_eq!(first(b';', &[cell]), "1200.5", "{cell}");
        }
        assert_eq!(first(b';', &["1.200.000"]), "1200000");
        assert_eq!(first(b';', &["0,125"]), "0.125");
        assert_eq!(first(b';', &["1,125", "12,5"]), "1.125");
        assert_eq!(first(b',', &["1.125"]), "1.125");
    }

    #[test]
    fn numbers_with_two_readings_or_none_are_refused() {
        assert!(first(b',', &["1,200"]).contains("ambiguous"));
        assert!(first(b';', &["1,200"]).contains("ambiguous"));
        assert!(first(b';', &["1.200"]).contains("ambiguous"));
        assert!(first(b';', &["1.200", "12,5"]).contains("ambiguous"));
        assert!(first(b';', &["1,2,3"]).contains("not a number"));
        assert!(first(b';', &["12 m3"]).contains("not a number"));
    }
}
