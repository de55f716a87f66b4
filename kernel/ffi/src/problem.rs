//! A problem in a lent buffer.

use core::ffi::c_void;

use polyduct_kernel::{
    Demand, Duct, Error, Interface, MAX_HORIZON, MAX_PRODUCTS, MAX_VALUE, Node, Outage, Problem,
    Supply, Table, Tank, Tariff, Transit,
    image::{ProblemImage, Storage},
};

use crate::pointers::{Buffer, Object, Output, bytes, input, object, table_size};
use crate::result::*;

/// Each pumping hour moves the duct's rate from one end to the other.
pub const POLYDUCT_TRANSIT_THROUGH: u32 = 0;
/// A batch leaves whole when its slot starts, and arrives whole when it ends.
pub const POLYDUCT_TRANSIT_STORED: u32 = 1;
/// The pipe is always full: what arrives is the batch that stood in it.
pub const POLYDUCT_TRANSIT_LINEFILL: u32 = 2;

/// A number of records for each table of a problem.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct polyduct_counts {
    pub nodes: usize,
    pub ducts: usize,
    pub tanks: usize,
    pub demands: usize,
    pub supplies: usize,
    pub outages: usize,
    pub tariffs: usize,
    pub interfaces: usize,
}

/// The record that polyduct_problem_check refuses.
#[repr(C)]
pub struct polyduct_fault {
    /// The table: 0 to 7 in the order of polyduct_counts, or POLYDUCT_NONE32.
    pub table: u32,
    /// The record, or POLYDUCT_NONE32 if it is the table's size.
    pub index: u32,
}

const TABLES: [Table; 8] = [
    Table::Nodes,
    Table::Ducts,
    Table::Tanks,
    Table::Demands,
    Table::Supplies,
    Table::Outages,
    Table::Tariffs,
    Table::Interfaces,
];

/// A table with room to grow.
pub(crate) struct Records<R: 'static> {
    pub room: &'static mut [R],
    pub count: usize,
}

impl<R: Default> Records<R> {
    fn cut(buffer: &mut Buffer<polyduct_problem>, room: usize) -> Result<Self> {
        Ok(Self { room: buffer.table(room)?, count: 0 })
    }

    pub fn all(&self) -> &[R] {
        self.room.get(..self.count).unwrap_or_default()
    }

    pub fn push(&mut self, record: R) -> Result<()> {
        *self.room.get_mut(self.count).ok_or(Refusal(POLYDUCT_ERROR_FULL))? = record;
        self.count += 1;
        Ok(())
    }
}

/// A network, its demands and its operating rules.
pub struct polyduct_problem {
    /// The horizon and the other fields that are not tables.
    pub(crate) rules: Problem<'static>,
    pub(crate) nodes: Records<Node>,
    pub(crate) ducts: Records<Duct>,
    pub(crate) tanks: Records<Tank>,
    pub(crate) demands: Records<Demand>,
    pub(crate) supplies: Records<Supply>,
    pub(crate) outages: Records<Outage>,
    pub(crate) tariffs: Records<Tariff>,
    pub(crate) interfaces: Records<Interface>,
}

impl Object for polyduct_problem {
    const KIND: usize = 1;
}

impl polyduct_problem {
    pub(crate) fn view(&self) -> Problem<'_> {
        let mut problem = self.rules;
        (problem.nodes, problem.ducts) = (self.nodes.all(), self.ducts.all());
        (problem.tanks, problem.demands) = (self.tanks.all(), self.demands.all());
        (problem.supplies, problem.outages) = (self.supplies.all(), self.outages.all());
        (problem.tariffs, problem.interfaces) = (self.tariffs.all(), self.interfaces.all());
        problem
    }

    fn size(room: &polyduct_counts) -> Result<usize> {
        let tables = [
            table_size::<Node>(room.nodes),
            table_size::<Duct>(room.ducts),
            table_size::<Tank>(room.tanks),
            table_size::<Demand>(room.demands),
            table_size::<Supply>(room.supplies),
            table_size::<Outage>(room.outages),
            table_size::<Tariff>(room.tariffs),
            table_size::<Interface>(room.interfaces),
        ];
        let size = tables.into_iter().try_fold(Self::HEAD, usize::checked_add);
        size.ok_or(Refusal(POLYDUCT_ERROR_VALUE))
    }

    fn empty(buffer: &mut Buffer<Self>, room: &polyduct_counts) -> Result<Self> {
        Ok(Self {
            rules: Problem::new(0, 0, &[], &[]),
            nodes: Records::cut(buffer, room.nodes)?,
            ducts: Records::cut(buffer, room.ducts)?,
            tanks: Records::cut(buffer, room.tanks)?,
            demands: Records::cut(buffer, room.demands)?,
            supplies: Records::cut(buffer, room.supplies)?,
            outages: Records::cut(buffer, room.outages)?,
            tariffs: Records::cut(buffer, room.tariffs)?,
            interfaces: Records::cut(buffer, room.interfaces)?,
        })
    }

    fn load(&mut self, image: &ProblemImage<'_>) -> Result<()> {
        let mut storage = Storage::default();
        (storage.nodes, storage.ducts) = (&mut *self.nodes.room, &mut *self.ducts.room);
        (storage.tanks, storage.demands) = (&mut *self.tanks.room, &mut *self.demands.room);
        (storage.supplies, storage.outages) = (&mut *self.supplies.room, &mut *self.outages.room);
        (storage.tariffs, storage.interfaces) =
            (&mut *self.tariffs.room, &mut *self.interfaces.room);
        let loaded = image.load(storage)?;
        (self.rules.horizon, self.rules.products) = (loaded.horizon, loaded.products);
        (self.rules.transit, self.rules.delay_cost) = (loaded.transit, loaded.delay_cost);
        [
            self.nodes.count,
            self.ducts.count,
            self.tanks.count,
            self.demands.count,
            self.supplies.count,
            self.outages.count,
            self.tariffs.count,
            self.interfaces.count,
        ] = TABLES.map(|table| image.count(table));
        Ok(())
    }
}

/// The bytes for a problem with room for this many records.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_problem_size(
    room: *const polyduct_counts,
    size: *mut usize,
) -> polyduct_result {
    boundary! { Output::new(size)?.set(polyduct_problem::size(&input(room)?)?); }
}

/// Starts a problem without records. `delay_cost` is charged for each hour until a batch ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_problem_init(
    buffer: *mut c_void,
    size: usize,
    room: *const polyduct_counts,
    horizon: u32,
    products: u32,
    transit: u32,
    delay_cost: u64,
    problem: *mut *mut polyduct_problem,
) -> polyduct_result {
    boundary! {
        let (room, output) = (input(room)?, Output::new(problem)?);
        let in_range = (1..=MAX_HORIZON as u32).contains(&horizon)
            && (1..=MAX_PRODUCTS as u32).contains(&products)
            && delay_cost <= MAX_VALUE;
        require(in_range, POLYDUCT_ERROR_VALUE)?;
        let mut rules = Problem::new(horizon as u16, products as u8, &[], &[]);
        rules.delay_cost = delay_cost;
        rules.transit = match transit {
            POLYDUCT_TRANSIT_THROUGH => Transit::Through,
            POLYDUCT_TRANSIT_STORED => Transit::Stored,
            POLYDUCT_TRANSIT_LINEFILL => Transit::Linefill,
            _ => return Err(Refusal(POLYDUCT_ERROR_VALUE)),
        };
        let mut buffer = Buffer::claim(buffer, size, polyduct_problem::size(&room)?)?;
        let problem = polyduct_problem { rules, ..polyduct_problem::empty(&mut buffer, &room)? };
        output.set(buffer.install(problem));
    }
}

/// The records in a problem image: the least room that polyduct_problem_load needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_image_counts(
    image: *const u8,
    length: usize,
    counts: *mut polyduct_counts,
) -> polyduct_result {
    boundary! {
        let image = ProblemImage::parse(bytes(image, length)?)?;
        let [nodes, ducts, tanks, demands, supplies, outages, tariffs, interfaces] =
            TABLES.map(|table| image.count(table));
        Output::new(counts)?.set(polyduct_counts {
            nodes, ducts, tanks, demands, supplies, outages, tariffs, interfaces,
        });
    }
}

/// Makes a problem from an image, which is not needed afterwards and must lie outside the buffer.
/// An undamaged image that is refused ends the life of any object that was in the buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_problem_load(
    buffer: *mut c_void,
    size: usize,
    room: *const polyduct_counts,
    image: *const u8,
    length: usize,
    problem: *mut *mut polyduct_problem,
) -> polyduct_result {
    boundary! {
        let (room, output) = (input(room)?, Output::new(problem)?);
        let image = ProblemImage::parse(bytes(image, length)?)?;
        let mut buffer = Buffer::claim(buffer, size, polyduct_problem::size(&room)?)?;
        let mut problem = polyduct_problem::empty(&mut buffer, &room)?;
        problem.load(&image)?;
        output.set(buffer.install(problem));
    }
}

/// Checks the problem as a whole, as every call that uses it does. Only if it is refused, this
/// writes where to `fault`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_problem_check(
    problem: *const polyduct_problem,
    fault: *mut polyduct_fault,
) -> polyduct_result {
    boundary! {
        let output = Output::new(fault)?;
        if let Err(error) = object(problem)?.view().validate() {
            let (table, index) = match error {
                Error::Limit(table) => (Some(table), u32::MAX),
                Error::Record(table, index) => (Some(table), index as u32),
                Error::VolumeOverflow(node) => (Some(Table::Nodes), node.into()),
                _ => (None, u32::MAX),
            };
            let table = TABLES.iter().position(|&known| Some(known) == table);
            output.set(polyduct_fault { table: table.map_or(u32::MAX, |at| at as u32), index });
            return Err(error.into());
        }
    }
}
