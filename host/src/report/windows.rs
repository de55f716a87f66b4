//! Outages and tariffs as stretches of hours.

use std::ops::Range;

use crate::{Amount, Instance};

/// The stretches in which a duct's pipe is closed.
pub fn outages(instance: &Instance, duct: u16) -> Vec<Range<u16>> {
    stretches(&instance.closed_hours(duct.into())).map(|(hours, _)| hours).collect()
}

/// The stretches of one price, of the tariffs on one duct or, for `None`, of those on all.
pub fn tariffs(instance: &Instance, duct: Option<u16>) -> Vec<(Range<u16>, Amount)> {
    let mut prices = vec![Amount::default(); instance.horizon.into()];
    for tariff in instance.tariffs.iter().filter(|tariff| tariff.duct == duct) {
        for price in prices.iter_mut().take(tariff.to.into()).skip(tariff.from.into()) {
            price.0 = price.0.saturating_add(tariff.cost);
        }
    }
    stretches(&prices).collect()
}

/// The stretches of equal values, other than the default.
fn stretches<T: Copy + Default + PartialEq>(hourly: &[T]) -> impl Iterator<Item = (Range<u16>, T)> {
    let all = hourly.chunk_by(T::eq).scan(0, |end, equal| {
        let start = std::mem::replace(end, *end + equal.len() as u16);
        Some((start..*end, equal[0]))
    });
    all.filter(|(_, value)| *value != T::default())
}
