//! The default search: route the volumes, dispatch them in time, then anneal in cycles.

mod board;
mod cooling;
mod dispatching;
mod draft;
mod moves;
mod penalties;
mod placing;
mod routing;
mod slots;
mod tuning;

use super::Context;
use crate::Problem;
use crate::arena::Arena;
use crate::bits::Pair;
use crate::model::{Model, Sizes};
use crate::random::Random;
use board::Board;
use cooling::Cooling;
use dispatching::Dispatcher;
use routing::Routing;

/// Guidance is in floats, whose basic operations round alike everywhere; verdicts never are.
#[inline(always)]
fn real(value: i64) -> f32 {
    // 32-bit processors convert 64 bits in software. Both ways give the same float.
    match i32::try_from(value) {
        Ok(small) if cfg!(target_pointer_width = "32") => small as f32,
        _ => value as f32,
    }
}

enum Phase {
    /// Adds a batch, with its route, for each cell that is short, round after round.
    Route {
        cell: usize,
        progress: bool,
        rounds: u32,
    },
    /// Improves the counts.
    Refine {
        left: u32,
    },
    Dispatch,
    Anneal,
}

pub(crate) struct Auto<'w> {
    phase: Phase,
    board: Board<'w>,
    routing: Routing<'w>,
    dispatcher: Dispatcher<'w>,
    cooling: Cooling,
}

/// All that a move needs.
struct Mover<'m, 'w> {
    model: &'m Model<'w>,
    board: &'m mut Board<'w>,
    routing: &'m mut Routing<'w>,
    random: &'m mut Random,
    /// What a change of counts might save besides Eq. 3.
    hope: f32,
}

impl<'w> Auto<'w> {
    pub fn default_evaluations(problem: &Problem<'_>) -> u64 {
        let slots: u64 = (0..problem.ducts.len()).map(|duct| u64::from(problem.slots(duct))).sum();
        (slots * 20_000).clamp(100_000, 4_000_000)
    }

    pub fn carve(sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        Self {
            phase: Phase::Route { cell: 0, progress: false, rounds: 0 },
            board: Board::carve(sizes, arena),
            routing: Routing::carve(sizes, arena),
            dispatcher: Dispatcher::carve(sizes, arena),
            cooling: Cooling::default(),
        }
    }

    pub fn start(&mut self, context: &mut Context<'w>) {
        self.board.penalties.start(&context.model);
        self.board.load(&context.model, &mut context.full, &[], 0);
        self.mover(context).settle_prices();
    }

    pub fn warm_start(&mut self, context: &mut Context<'w>, x: &[Pair]) {
        self.board.load(&context.model, &mut context.full, x, context.kept_until);
        self.begin_annealing(context);
    }

    fn mover<'m>(&'m mut self, context: &'m mut Context<'w>) -> Mover<'m, 'w> {
        let Context { model, random, .. } = context;
        Mover {
            model,
            board: &mut self.board,
            routing: &mut self.routing,
            random,
            hope: self.cooling.hope,
        }
    }

    /// Spends up to `budget` evaluations, fewer if it improves on the best, and returns how many.
    pub fn run(&mut self, context: &mut Context<'w>, budget: u32) -> u32 {
        match self.phase {
            Phase::Route { cell, progress, rounds } => self.route(context, cell, progress, rounds),
            Phase::Refine { left } => self.refine(context, left),
            Phase::Dispatch => self.dispatch(context),
            Phase::Anneal => return self.anneal(context, budget),
        }
        1
    }

    fn route(&mut self, context: &mut Context<'w>, from: usize, progress: bool, rounds: u32) {
        let balance = &*self.board.ledger.balance;
        let Some(cell) = (from..balance.len()).find(|&cell| balance[cell] < 0) else {
            let shape = context.model.shape;
            self.phase = if progress && rounds < 4 * context.model.horizon as u32 {
                Phase::Route { cell: 0, progress: false, rounds: rounds + 1 }
            } else {
                self.routing.noise = tuning::PRICE_NOISE;
                self.cooling = Cooling::new(&context.model, &self.board, self.routing.prices);
                Phase::Refine {
                    left: (tuning::REFINE_MOVES * (shape.ducts * shape.products) as f32) as u32,
                }
            };
            return;
        };
        let (node, product) = routing::cell_parts(&context.model, cell);
        self.routing.noise = if progress || rounds > 0 { 0.05 } else { 0.0 };
        let mut mover = self.mover(context);
        let routed = mover.cover(node, product, 1).and_then(|()| mover.rebalance(false)).is_some();
        mover.conclude(routed);
        self.phase = Phase::Route { cell: cell + 1, progress: progress | routed, rounds };
    }

    fn refine(&mut self, context: &mut Context<'w>, left: u32) {
        let heat = self.cooling.count_heat * tuning::REFINE_HEAT;
        let mut mover = self.mover(context);
        let balanced = mover.perturb_counts().and_then(|_| mover.rebalance(true)).is_some();
        let accepted = balanced && mover.routing.estimate <= heat * mover.random.exponential();
        mover.conclude(accepted);
        self.phase = Phase::Refine { left: left.saturating_sub(1) };
        if left == 0 {
            self.dispatcher.start(&context.model, &mut self.board.slots);
            self.phase = Phase::Dispatch;
        }
    }

    fn dispatch(&mut self, context: &mut Context<'w>) {
        if !self.dispatcher.advance(&context.model, &mut self.board.slots, &self.board.ledger) {
            self.board.recount(&context.model, &mut context.full);
            context.best.offer(self.board.slots.x, self.board.score);
            self.begin_annealing(context);
        }
    }

    fn begin_annealing(&mut self, context: &mut Context<'w>) {
        self.routing.noise = tuning::PRICE_NOISE;
        self.mover(context).settle_prices();
        self.cooling = Cooling::new(&context.model, &self.board, self.routing.prices);
        self.cooling.begin_cycle(&mut self.board.penalties, &mut context.random);
        self.phase = Phase::Anneal;
    }

    fn anneal(&mut self, context: &mut Context<'w>, budget: u32) -> u32 {
        let Self { board, routing, cooling, .. } = self;
        let Context { model, best, random, .. } = context;
        let mut mover = Mover { model, board, routing, random, hope: cooling.hope };
        let (mut spent, budget) = (0, budget.min(cooling.moves_left));
        while spent < budget {
            spent += 1;
            if !mover.propose(cooling.heat, cooling.count_heat) {
                mover.board.roll_back(model);
                continue;
            }

            cooling.met_valid |= mover.board.score.penalty == 0;
            if best.offer(mover.board.slots.x, mover.board.score) {
                break;
            }
        }
        cooling.moves_left -= spent;
        if cooling.moves_left == 0 {
            board.penalties.learn(model, &board.ledger);
        }
        if cooling.moves_left == 0 && !cooling.cool(&mut board.penalties, board.score, best.score) {
            if best.score.penalty == 0 && random.chance(tuning::RETURN_TO_BEST) {
                board.load(model, &mut context.full, best.x, context.kept_until);
            }
            cooling.begin_cycle(&mut board.penalties, random);
        }
        spent
    }
}

impl Mover<'_, '_> {
    /// Keeps or discards a change of counts that gets no slots.
    fn conclude(&mut self, keep: bool) {
        if keep {
            self.settle();
        } else {
            self.withdraw();
            self.routing.transfers.clear();
            self.board.roll_back(self.model);
        }
    }
}
