//! A problem that the controller has accepted.
//!
//! It is kept as its image, and unpacked on the stack only for the moments when it is needed.

use core::ops::Range;

use heapless::Vec;
use polyduct_kernel::{
    Demand, Duct, Interface, Node, Outage, Problem, Solver, Supply, Tank, Tariff,
    image::{ProblemImage, Storage},
};

use crate::protocol::{Change, Refusal, Search};

pub const MAX_DUCTS: usize = 16;
/// Enough for 16 ducts and 3 products, or 12 and 4, with up to 64 slots each.
pub const PLAN_WORDS: usize = 96;
const MAX_IMAGE: usize = 448;
const MAX_DEMANDS: usize = 24;
const MAX_OUTAGES: usize = 16;

pub struct Order {
    image: Vec<u8, MAX_IMAGE>,
    pub search: Search,
    /// For each duct, a window around the outages of refused changes: no search knows of them, but
    /// the pumps still heed them.
    unplanned: [Range<u16>; MAX_DUCTS],
}

impl Order {
    /// Refuses a problem that cannot be held, or solved in `workspace` bytes.
    pub fn check(image: &[u8], search: &Search, workspace: usize) -> Result<(), Refusal> {
        unpack(image, &mut |problem| check_fit(problem, search, workspace))?;
        (image.len() <= MAX_IMAGE).then_some(()).ok_or(Refusal::TooLarge)
    }

    /// Keeps a problem that has passed `check`. Never inlined, so the two do not share the stack.
    #[inline(never)]
    pub fn store(place: &mut Option<Self>, image: &[u8], search: Search) {
        let image = Vec::from_slice(image).ok();
        *place = image.map(|image| Self { image, search, unplanned: Default::default() });
    }

    pub fn with_problem(&self, look: Look<'_>) -> Result<(), Refusal> {
        unpack(&self.image, look)
    }

    /// Changes the problem. If that is refused, its outages still hold for the pumps.
    pub fn apply(&mut self, change: &Change, workspace: usize) -> Result<(), Refusal> {
        let mut buffer = [0; MAX_IMAGE];
        let image =
            self.changed(change, workspace, &mut buffer).inspect_err(|_| self.heed(change))?;
        self.image.clear();
        self.image.extend_from_slice(image).map_err(|_| Refusal::TooLarge)
    }

    fn changed<'b>(
        &self,
        change: &Change,
        workspace: usize,
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], Refusal> {
        let mut length = 0;
        self.with_problem(&mut |problem| {
            let (mut outages, mut demands) =
                (Vec::<_, MAX_OUTAGES>::new(), Vec::<_, MAX_DEMANDS>::new());
            let fits = change.outages_of(problem).all(|outage| outages.push(outage).is_ok())
                && change.demands_of(problem).all(|demand| demands.push(demand).is_ok());
            fits.then_some(()).ok_or(Refusal::TooLarge)?;
            let mut changed = *problem;
            (changed.outages, changed.demands) = (&outages, &demands);
            check_fit(&changed, &self.search, workspace)?;
            length = ProblemImage::write(&changed, buffer)?;
            Ok(())
        })?;
        buffer.get(..length).ok_or(Refusal::TooLarge)
    }

    fn heed(&mut self, change: &Change) {
        for outage in change.outages.iter().filter(|outage| outage.from < outage.to) {
            match self.unplanned.get_mut(usize::from(outage.duct)) {
                Some(known) if known.start == known.end => *known = outage.from..outage.to,
                Some(known) => *known = known.start.min(outage.from)..known.end.max(outage.to),
                None => {}
            }
        }
    }

    /// Whether the pipe of `duct` is closed in any of these hours.
    pub fn is_closed(&self, problem: &Problem<'_>, duct: u16, hours: Range<u16>) -> bool {
        let pipe =
            |duct: u16| Some(problem.ducts.get(usize::from(duct))?.reverse_of.unwrap_or(duct));
        let planned = problem.outages.iter().map(|outage| (outage.duct, outage.from..outage.to));
        planned.chain((0..).zip(self.unplanned.iter().cloned())).any(|(closed, window)| {
            pipe(closed) == pipe(duct) && window.start < hours.end && hours.start < window.end
        })
    }
}

pub type Look<'a> = &'a mut dyn FnMut(&Problem<'_>) -> Result<(), Refusal>;

/// Never inlined, so that the tables leave the stack before a search steps.
#[inline(never)]
fn unpack(image: &[u8], look: Look<'_>) -> Result<(), Refusal> {
    let mut nodes = [Node::default(); 10];
    let mut ducts = [Duct::default(); MAX_DUCTS];
    let mut tanks = [Tank::default(); 16];
    let mut demands = [Demand::default(); MAX_DEMANDS];
    let mut supplies = [Supply::default(); 6];
    let mut outages = [Outage::default(); MAX_OUTAGES];
    let mut tariffs = [Tariff::default(); 6];
    let mut interfaces = [Interface::default(); 6];
    let mut storage = Storage::default();
    (storage.nodes, storage.ducts, storage.tanks) = (&mut nodes, &mut ducts, &mut tanks);
    (storage.demands, storage.supplies) = (&mut demands, &mut supplies);
    (storage.outages, storage.tariffs) = (&mut outages, &mut tariffs);
    storage.interfaces = &mut interfaces;
    look(&ProblemImage::parse(image)?.load(storage)?)
}

fn check_fit(problem: &Problem<'_>, search: &Search, workspace: usize) -> Result<(), Refusal> {
    let needed = Solver::workspace_size(problem, &search.settings(problem))?;
    if needed > workspace {
        return Err(Refusal::Workspace(needed.try_into().unwrap_or(u32::MAX)));
    }
    (problem.schedule_words() <= PLAN_WORDS).then_some(()).ok_or(Refusal::TooLarge)
}
