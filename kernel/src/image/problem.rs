//! The image of a problem.

use super::ImageError;
use super::envelope::{self, PROBLEM};
use super::fields::{Field, Sink};
use crate::{Demand, Duct, Interface, Node, Outage, Problem, Supply, Table, Tank, Tariff};

/// The room that a caller lends for a problem's records. A table left out has none.
#[derive(Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is room for the field of `Problem` with that name")]
pub struct Storage<'a> {
    pub nodes: &'a mut [Node],
    pub ducts: &'a mut [Duct],
    pub tanks: &'a mut [Tank],
    pub demands: &'a mut [Demand],
    pub supplies: &'a mut [Supply],
    pub outages: &'a mut [Outage],
    pub tariffs: &'a mut [Tariff],
    pub interfaces: &'a mut [Interface],
}

/// The undamaged, well-formed bytes of a problem.
#[derive(Clone, Copy, Debug)]
pub struct ProblemImage<'a> {
    body: &'a [u8],
    counts: [(Table, usize); 8],
}

impl<'a> ProblemImage<'a> {
    /// Writes the image of a valid problem, and returns its length.
    ///
    /// A short buffer, an empty one too, is refused with the length that is needed.
    pub fn write(problem: &Problem<'_>, buffer: &mut [u8]) -> Result<usize, ImageError> {
        problem.validate()?;
        let body = |out: Sink<'_>| {
            put_rules(problem, out);
            put_table(problem.nodes, out);
            put_table(problem.ducts, out);
            put_table(problem.tanks, out);
            put_table(problem.demands, out);
            put_table(problem.supplies, out);
            put_table(problem.outages, out);
            put_table(problem.tariffs, out);
            put_table(problem.interfaces, out);
        };
        envelope::seal(PROBLEM, &body, buffer)
    }

    /// Checks the version, the length, the checksum and the form of every record.
    pub fn parse(image: &'a [u8]) -> Result<Self, ImageError> {
        let body = envelope::open(PROBLEM, image)?;
        let rest = &mut { body };
        take_rules(rest)?;
        let counts = [
            (Table::Nodes, take_table::<Node>(rest, &mut [])?),
            (Table::Ducts, take_table::<Duct>(rest, &mut [])?),
            (Table::Tanks, take_table::<Tank>(rest, &mut [])?),
            (Table::Demands, take_table::<Demand>(rest, &mut [])?),
            (Table::Supplies, take_table::<Supply>(rest, &mut [])?),
            (Table::Outages, take_table::<Outage>(rest, &mut [])?),
            (Table::Tariffs, take_table::<Tariff>(rest, &mut [])?),
            (Table::Interfaces, take_table::<Interface>(rest, &mut [])?),
        ];
        rest.is_empty().then_some(Self { body, counts }).ok_or(ImageError::Malformed)
    }

    /// The records in a table: the room that [`ProblemImage::load`] needs for it.
    pub fn count(&self, table: Table) -> usize {
        self.counts.iter().find(|&&(which, _)| which == table).map_or(0, |&(_, count)| count)
    }

    /// Unpacks the records into the front of each table of `storage`, and validates the problem.
    pub fn load<'s>(&self, storage: Storage<'s>) -> Result<Problem<'s>, ImageError> {
        let rest = &mut { self.body };
        let mut problem = take_rules(rest)?;
        problem.nodes = fill(rest, storage.nodes, Table::Nodes)?;
        problem.ducts = fill(rest, storage.ducts, Table::Ducts)?;
        problem.tanks = fill(rest, storage.tanks, Table::Tanks)?;
        problem.demands = fill(rest, storage.demands, Table::Demands)?;
        problem.supplies = fill(rest, storage.supplies, Table::Supplies)?;
        problem.outages = fill(rest, storage.outages, Table::Outages)?;
        problem.tariffs = fill(rest, storage.tariffs, Table::Tariffs)?;
        problem.interfaces = fill(rest, storage.interfaces, Table::Interfaces)?;
        problem.validate()?;
        Ok(problem)
    }
}

pub(super) fn put_rules(problem: &Problem<'_>, out: Sink<'_>) {
    problem.horizon.put(out);
    problem.products.put(out);
    problem.transit.put(out);
    problem.delay_cost.put(out);
}

fn take_rules(bytes: &mut &[u8]) -> Result<Problem<'static>, ImageError> {
    let mut problem = Problem::new(Field::take(bytes)?, Field::take(bytes)?, &[], &[]);
    problem.transit = Field::take(bytes)?;
    problem.delay_cost = Field::take(bytes)?;
    Ok(problem)
}

pub(super) fn put_table(records: &[impl Field], out: Sink<'_>) {
    records.len().put(out);
    records.iter().for_each(|record| record.put(out));
}

/// Reads a table, stores the records that there is room for, and counts all.
#[inline(never)]
fn take_table<T: Field>(bytes: &mut &[u8], room: &mut [T]) -> Result<usize, ImageError> {
    let count = usize::take(bytes)?;
    for index in 0..count {
        let record = T::take(bytes)?;
        if let Some(place) = room.get_mut(index) {
            *place = record;
        }
    }
    Ok(count)
}

fn fill<'s, T: Field>(
    bytes: &mut &[u8],
    room: &'s mut [T],
    table: Table,
) -> Result<&'s [T], ImageError> {
    let count = take_table(bytes, room)?;
    room.get(..count).ok_or(ImageError::NoRoom(table))
}
