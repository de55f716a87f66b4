//! What ties a plan to its problem.

use super::envelope::checksum_of;
use super::fields::Field;
use super::problem::{put_rules, put_table};
use crate::Problem;

/// Tells problems apart by accident, not against an attacker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Fingerprint {
    /// Of the horizon, the number of products, and each duct's ends and hours. While it stays the
    /// same, a plan means the same batches, and can be kept in replanning.
    pub network: u32,
    /// Of everything. Records that nothing names by index may stand in any order, so a controller
    /// that appends an outage agrees with a file that lists it elsewhere.
    pub problem: u64,
}

impl Fingerprint {
    /// The fingerprint of a problem.
    pub fn of(problem: &Problem<'_>) -> Self {
        let network = checksum_of(&|out| {
            problem.horizon.put(out);
            problem.products.put(out);
            for duct in problem.ducts {
                [duct.from, duct.to, duct.hours].iter().for_each(|number| number.put(out));
            }
        });
        let ordered = checksum_of(&|out| {
            put_rules(problem, out);
            put_table(problem.nodes, out);
            put_table(problem.ducts, out);
        });
        let sums = [
            unordered(2, problem.tanks),
            unordered(3, problem.demands),
            unordered(4, problem.supplies),
            unordered(5, problem.outages),
            unordered(6, problem.tariffs),
            unordered(7, problem.interfaces),
        ];
        Self { network, problem: sums.into_iter().fold(ordered.into(), u64::wrapping_add) }
    }
}

/// A CRC is linear, so without the squares two records could trade a field unnoticed.
fn unordered(table: u8, records: &[impl Field]) -> u64 {
    records.iter().fold(0, |sum: u64, record| {
        let checksum = checksum_of(&|out| {
            out(table);
            record.put(out);
        });
        sum.wrapping_add(u64::from(checksum).pow(2))
    })
}
