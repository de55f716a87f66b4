//! Exact decimal numbers.

use std::{fmt, str::FromStr};

use polyduct_kernel::MAX_VALUE;
use serde::{Serialize, Serializer, ser};
use serde_json::value::RawValue;

use crate::{Error, Result, words::quoted};

/// The thousandths in one unit of volume or cost.
pub(crate) const UNIT: u64 = 1000;

/// A volume, rate or cost: exact to three decimals, and never negative.
///
/// ```
/// let volume: polyduct::Amount = "12.50".parse()?;
/// assert_eq!((volume.thousandths(), volume.to_string().as_str()), (12_500, "12.5"));
/// # Ok::<(), polyduct::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Amount(pub(crate) u64);

impl Amount {
    /// The amount that the kernel counts as `thousandths`.
    pub const fn from_thousandths(thousandths: u64) -> Self {
        Self(thousandths)
    }

    /// The kernel's integer for this amount.
    pub const fn thousandths(self) -> u64 {
        self.0
    }

    /// The nearest floating-point number.
    pub fn to_f64(self) -> f64 {
        self.0 as f64 / UNIT as f64
    }

    /// The nearest amount to a sum that may be negative or, in a broken plan, huge.
    pub(crate) fn clamped(thousandths: i128) -> Self {
        Self(thousandths.clamp(0, u64::MAX.into()) as u64)
    }

    /// The amount as a whole number, if it is one.
    pub(crate) fn whole(self) -> Option<u64> {
        self.0.is_multiple_of(UNIT).then_some(self.0 / UNIT)
    }

    /// Reads one number of an instance, which has a lower limit than a plan's total cost.
    pub(crate) fn parse_input(text: &str) -> Result<Self> {
        Self::parse_up_to(text, MAX_VALUE)
    }

    fn parse_up_to(text: &str, most: u64) -> Result<Self> {
        let refuse = |cause: &str| Error::new(format!("{} {cause}", quoted(text)));
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (digits, exponent) =
            split_decimal(unsigned).ok_or_else(|| refuse("is not a number"))?;
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Ok(Self(0));
        }
        if text.starts_with('-') {
            return Err(refuse("is negative; it must be 0 or more"));
        }
        let zeros = exponent + 3 + (digits.len() - significant.len()) as i64;
        if zeros < 0 {
            return Err(refuse("has more than three decimals"));
        }
        let scale = u32::try_from(zeros).ok().and_then(|zeros| 10u64.checked_pow(zeros));
        let value = scale.and_then(|scale| significant.parse::<u64>().ok()?.checked_mul(scale));
        value
            .filter(|&value| value <= most)
            .map(Self)
            .ok_or_else(|| refuse(&format!("is too large; the limit is {}", most / UNIT)))
    }
}

/// The digits of a decimal number, and the power of ten that they are multiplied by.
fn split_decimal(text: &str) -> Option<(String, i64)> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then_some((digits, exponent))
}

impl FromStr for Amount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_up_to(text, u64::MAX)
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{}.{:03}", self.0 / UNIT, self.0 % UNIT);
        f.pad_integral(true, "", text.trim_end_matches('0').trim_end_matches('.'))
    }
}

/// An amount as a JSON number with every digit, which a float would not keep.
pub(crate) struct JsonAmount(pub Amount);

impl Serialize for JsonAmount {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.to_string()).map_err(ser::Error::custom)?.serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_read_and_printed_exactly() {
        let cases = [
            ("648.0", "648"),
            ("0.001", "0.001"),
            ("+12.5000", "12.5"),
            ("4e4", "40000"),
            ("1250E-3", "1.25"),
            ("-0.0", "0"),
            ("999999999999.999", "999999999999.999"),
        ];
        for (text, printed) in cases {
            assert_eq!(Amount::parse_input(text).unwrap().to_string(), printed);
        }
    }

    #[test]
    fn each_refusal_names_its_cause() {
        let cases = [
            ("0.0005", "three decimals"),
            ("1e-400", "three decimals"),
            ("-1", "negative"),
            ("1000000000000.001", "too large"),
            ("1e400", "too large"),
            ("nan", "not a number"),
            (".", "not a number"),
            ("1.2.3", "not a number"),
        ];
        for (text, cause) in cases {
            assert!(Amount::parse_input(text).unwrap_err().to_string().contains(cause), "{text}");
        }
    }
}
