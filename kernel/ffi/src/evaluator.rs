//! Evaluation of a caller's own schedules.

use core::ffi::c_void;

use polyduct_kernel::{Evaluator, Problem, Simd};

use crate::findings::{polyduct_fitness, polyduct_violation};
use crate::pointers::{Buffer, List, Object, Output, apart, object, object_mut, table_size};
use crate::problem::polyduct_problem;
use crate::result::*;
use crate::schedule::{batch_of, network_of, polyduct_schedule};

/// Holds one schedule, and keeps its fitness up to date as bits are flipped.
pub struct polyduct_evaluator {
    held: Evaluator<'static>,
    network: u32,
}

impl Object for polyduct_evaluator {
    const KIND: usize = 4;
}

impl polyduct_evaluator {
    fn size(problem: &Problem<'_>) -> Result<usize> {
        Ok(table_size::<u8>(Evaluator::workspace_size(problem)?).saturating_add(Self::HEAD))
    }
}

/// The bytes for an evaluator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_evaluator_size(
    problem: *const polyduct_problem,
    size: *mut usize,
) -> polyduct_result {
    boundary! { Output::new(size)?.set(polyduct_evaluator::size(&object(problem)?.view())?); }
}

/// Makes an evaluator that holds the idle schedule. It copies what it needs of the problem.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_evaluator_init(
    buffer: *mut c_void,
    size: usize,
    problem: *const polyduct_problem,
    evaluator: *mut *mut polyduct_evaluator,
) -> polyduct_result {
    boundary! {
        apart(buffer, problem)?;
        let (problem, output) = (object(problem)?.view(), Output::new(evaluator)?);
        let needed = polyduct_evaluator::size(&problem)?;
        let mut buffer = Buffer::claim(buffer, size, needed)?;
        let workspace = buffer.table(needed - polyduct_evaluator::HEAD)?;
        let held = Evaluator::new(&problem, Simd::Widest, workspace)?;
        output.set(buffer.install(polyduct_evaluator { held, network: network_of(&problem) }));
    }
}

/// Evaluates a schedule in full, and holds a copy of it from now on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_evaluator_load(
    evaluator: *mut polyduct_evaluator,
    schedule: *const polyduct_schedule,
    fitness: *mut polyduct_fitness,
) -> polyduct_result {
    boundary! {
        let (evaluator, output) = (object_mut(evaluator)?, Output::new(fitness)?);
        output.set(evaluator.held.load(object(schedule)?.view(evaluator.network)?)?.into());
    }
}

/// Flips one bit of the held schedule, and updates only what it touches.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_evaluator_flip(
    evaluator: *mut polyduct_evaluator,
    duct: u32,
    product: u32,
    slot: u32,
    fitness: *mut polyduct_fitness,
) -> polyduct_result {
    boundary! {
        let (evaluator, output) = (object_mut(evaluator)?, Output::new(fitness)?);
        output.set(evaluator.held.flip(batch_of(duct, product, slot)?)?.into());
    }
}

/// Takes back every flip since the last commit or load.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_evaluator_undo(
    evaluator: *mut polyduct_evaluator,
    fitness: *mut polyduct_fitness,
) -> polyduct_result {
    boundary! { Output::new(fitness)?.set(object_mut(evaluator)?.held.undo().into()); }
}

/// Keeps the flips so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_evaluator_commit(
    evaluator: *mut polyduct_evaluator,
) -> polyduct_result {
    boundary! { object_mut(evaluator)?.held.commit(); }
}

/// Copies the held schedule to `schedule`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_evaluator_schedule(
    evaluator: *const polyduct_evaluator,
    schedule: *mut polyduct_schedule,
) -> polyduct_result {
    boundary! {
        let evaluator = object(evaluator)?;
        object_mut(schedule)?.edit(evaluator.network)?.copy_from(evaluator.held.schedule())?;
    }
}

/// Lists where the held schedule breaks a rule, in the way of polyduct_schedule_batches.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_evaluator_violations(
    evaluator: *mut polyduct_evaluator,
    violations: *mut polyduct_violation,
    capacity: usize,
    count: *mut usize,
) -> polyduct_result {
    boundary! {
        let mut list = List::new(violations, capacity, count)?;
        object_mut(evaluator)?.held.violations(|violation| list.push(violation.into()));
        list.finish()?;
    }
}
