//! One pipe's batches: a product a slot, and what each touches and pushes out.

use std::collections::BTreeSet;

use polyduct_kernel::{Duct, Transit};

use super::model::{BATCH, CONTACT, Label, Model, PUSHED_OUT, Sense, Term, times};
use crate::{Instance, infeasible::Outlook};

/// One product at one end of a duct: the columns that move it there, and the stock they change.
pub struct Stream {
    pub duct: usize,
    pub product: u8,
    /// By `Instance::stock_index`.
    pub stock: usize,
    pub arrives: bool,
    /// One for each of the duct's open slots.
    pub columns: Vec<usize>,
    /// The column that is their sum.
    pub count: usize,
}

/// Adds the pipe of `ducts`, and returns all that leaves and reaches its ends.
pub fn add(
    model: &mut Model,
    outlook: &Outlook<'_>,
    ducts: &[usize],
    cargoes: &[Vec<u8>],
) -> Vec<Stream> {
    let (instance, pipe) = (outlook.instance, ducts[0]);
    let starts = &outlook.open[pipe];
    if starts.is_empty() {
        return Vec::new();
    }
    let mut pumped = Vec::new();
    for &duct in ducts {
        let costs = outlook.slot_costs(duct);
        for &product in &cargoes[duct] {
            let label = Label::duct(BATCH, duct).of(product);
            let column = |(&start, &cost)| model.integer(label.at(start), 0, 1, cost);
            let columns = starts.iter().zip(&costs).map(column).collect();
            pumped.push(Stream::new(model, instance, (duct, product), false, columns));
        }
    }
    let mut pipe = Pipe::new(outlook, ducts, pumped);
    if instance.transit == Transit::Linefill {
        pipe.push_out(model);
    }
    if instance.transit == Transit::Linefill || pipe.minds_contacts() {
        pipe.follow_contents(model);
    } else {
        for (slot, &start) in starts.iter().enumerate() {
            let batches = in_slot(&pipe.pumped, slot, 1, |_| true);
            model.require(Label::duct("slot", ducts[0]).at(start), batches, Sense::AtMost, 1);
        }
    }
    pipe.into_streams()
}

impl Stream {
    fn new(
        model: &mut Model,
        instance: &Instance,
        (duct, product): (usize, u8),
        arrives: bool,
        columns: Vec<usize>,
    ) -> Self {
        let Duct { from, to, .. } = instance.ducts[duct];
        let (node, kind, row) =
            if arrives { (to, "outs", "sum_out") } else { (from, "batches", "sum_x") };
        let count = model.count(Label::duct(kind, duct).of(product), row, &columns, columns.len());
        Self { duct, product, stock: instance.stock_index(node, product), arrives, columns, count }
    }
}

/// The columns that the chosen streams have in one slot.
fn in_slot(
    streams: &[Stream],
    slot: usize,
    coefficient: i64,
    chosen: impl Fn(&Stream) -> bool,
) -> Vec<Term> {
    let chosen = streams.iter().filter(|stream| chosen(stream));
    chosen.map(|stream| (stream.columns[slot], coefficient)).collect()
}

/// A column that is 1 if `pumped` follows `ahead` in a slot.
struct Contact {
    ahead: Option<u8>,
    pumped: u8,
    column: usize,
}

struct Pipe<'a> {
    instance: &'a Instance,
    ducts: &'a [usize],
    starts: &'a [u16],
    /// What it holds before the first open slot.
    opening: Option<u8>,
    /// All that it can hold. `None` is an empty pipe.
    holdings: BTreeSet<Option<u8>>,
    products: BTreeSet<u8>,
    pumped: Vec<Stream>,
    /// Under line fill, what the batches push out.
    pushed: Vec<Stream>,
}

impl<'a> Pipe<'a> {
    fn new(outlook: &'a Outlook<'_>, ducts: &'a [usize], pumped: Vec<Stream>) -> Self {
        let (starts, opening) = (&outlook.open[ducts[0]], outlook.last_pumped[ducts[0]]);
        let products: BTreeSet<u8> = pumped.iter().map(|stream| stream.product).collect();
        let holdings = products.iter().copied().map(Some).chain([opening]).collect();
        let instance = outlook.instance;
        Self { instance, ducts, starts, opening, holdings, products, pumped, pushed: Vec::new() }
    }

    fn label(&self, kind: &'static str) -> Label {
        Label::duct(kind, self.ducts[0])
    }

    /// The pairs that may follow each other, with the cost of that.
    fn allowed_pairs(&self) -> Vec<(Option<u8>, u8, u64)> {
        let priced = |ahead: Option<u8>, pumped: u8| {
            let pair = self.instance.interfaces.iter().find(|pair| {
                ahead.is_some_and(|ahead| {
                    [[ahead, pumped], [pumped, ahead]].contains(&pair.products)
                })
            });
            Some((ahead, pumped, pair.map_or(Some(0), |pair| pair.cost)?))
        };
        let after = |&ahead| self.products.iter().filter_map(move |&pumped| priced(ahead, pumped));
        self.holdings.iter().flat_map(after).collect()
    }

    fn minds_contacts(&self) -> bool {
        let free = self.allowed_pairs().iter().filter(|&&(.., cost)| cost == 0).count();
        free < self.holdings.len() * self.products.len()
    }

    /// Each batch pushes exactly one product out at its duct's far end.
    fn push_out(&mut self, model: &mut Model) {
        for &duct in self.ducts {
            for &product in self.holdings.iter().flatten() {
                let label = Label::duct(PUSHED_OUT, duct).of(product);
                let columns =
                    self.starts.iter().map(|&start| model.share(label.at(start), 0)).collect();
                self.pushed.push(Stream::new(model, self.instance, (duct, product), true, columns));
            }
            for (slot, &start) in self.starts.iter().enumerate() {
                let mut terms = in_slot(&self.pumped, slot, 1, |stream| stream.duct == duct);
                terms.extend(in_slot(&self.pushed, slot, -1, |stream| stream.duct == duct));
                model.require(Label::duct("push", duct).at(start), terms, Sense::Exactly, 0);
            }
        }
    }

    /// The contents are one unit of flow through the slots: in each, they stay or a batch
    /// replaces them. That also leaves room for only one batch a slot.
    fn follow_contents(&self, model: &mut Model) {
        let pairs = self.minds_contacts().then(|| self.allowed_pairs());
        let mut held: Vec<Vec<Term>> = vec![Vec::new(); self.holdings.len()];
        let mut changes = Vec::new();
        for (slot, &start) in self.starts.iter().enumerate() {
            let contacts = pairs.as_ref().map(|pairs| self.contacts(model, pairs, slot));
            for (&holding, held) in self.holdings.iter().zip(&mut held) {
                let is_it = |stream: &Stream| Some(stream.product) == holding;
                let mut terms = in_slot(&self.pushed, slot, 1, is_it);
                if let Some(contacts) = &contacts {
                    let behind = contacts.iter().filter(|contact| contact.ahead == holding);
                    let touched: Vec<usize> = behind.map(|contact| contact.column).collect();
                    if self.instance.transit == Transit::Linefill {
                        let label = self.label("ahead").of(holding).at(start);
                        model.require(label, times(-1, &touched).chain(terms), Sense::Exactly, 0);
                    }
                    terms = times(1, &touched).collect();
                }
                let stays = model.share(self.label("stay").of(holding).at(start), 0);
                terms.push((stays, 1));
                terms.append(held);
                let opening = i64::from(slot == 0 && holding == self.opening);
                model.require(
                    self.label("hold").of(holding).at(start),
                    terms,
                    Sense::Exactly,
                    opening,
                );
                *held = in_slot(&self.pumped, slot, -1, is_it);
                held.push((stays, -1));
            }
            changes.extend(contacts.into_iter().flatten().filter(|c| c.ahead != Some(c.pumped)));
        }
        if pairs.is_some() {
            self.count_changes(model, &changes);
        }
    }

    /// Each batch of the slot touches exactly one thing ahead of it.
    fn contacts(
        &self,
        model: &mut Model,
        pairs: &[(Option<u8>, u8, u64)],
        slot: usize,
    ) -> Vec<Contact> {
        let start = self.starts[slot];
        let contact = |&(ahead, pumped, cost): &(_, _, _)| {
            let column = model.share(self.label(CONTACT).of_pair(ahead, pumped).at(start), cost);
            Contact { ahead, pumped, column }
        };
        let contacts: Vec<Contact> = pairs.iter().map(contact).collect();
        for &product in &self.products {
            let mut terms = in_slot(&self.pumped, slot, -1, |stream| stream.product == product);
            terms.extend(contacts.iter().filter(|c| c.pumped == product).map(|c| (c.column, 1)));
            model.require(self.label("behind").of(product).at(start), terms, Sense::Exactly, 0);
        }
        contacts
    }

    /// A product that is pumped at all takes a whole change to it. Without this, the relaxation
    /// keeps a little of each product in the pipe, and hardly pays for any interface.
    fn count_changes(&self, model: &mut Model, changes: &[Contact]) {
        let slots = self.starts.len();
        for &product in self.products.iter().filter(|&&product| Some(product) != self.opening) {
            let to_it = changes.iter().filter(|change| change.pumped == product);
            let to_it: Vec<usize> = to_it.map(|change| change.column).collect();
            let count = model.count(self.label("changes").of(product), "sum_touch", &to_it, slots);
            let streams = self.pumped.iter().filter(|stream| stream.product == product);
            let terms = streams.map(|stream| (stream.count, 1)).chain([(count, -(slots as i64))]);
            model.require(self.label("change").of(product), terms, Sense::AtMost, 0);
        }
    }

    fn into_streams(mut self) -> Vec<Stream> {
        if self.instance.transit != Transit::Linefill {
            let arrival = |stream: &Stream| {
                let stock =
                    self.instance.stock_index(self.instance.ducts[stream.duct].to, stream.product);
                Stream { stock, arrives: true, columns: stream.columns.clone(), ..*stream }
            };
            self.pushed = self.pumped.iter().map(arrival).collect();
        }
        self.pumped.into_iter().chain(self.pushed).collect()
    }
}
