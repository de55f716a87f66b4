//! The functions that `scipy_de.py` calls through ctypes.
#![allow(unsafe_code, reason = "a C boundary")]

use std::ffi::{CStr, c_char};

use polyduct::Instance;
use polyduct_benches::{Plan, evaluator, instance, settings, solver, variables};
use polyduct_kernel::{Batch, Bde, Dde, Evaluator, Method, Schedule, Simd};

/// An instance, and all that evaluating it needs. It lives until the process ends.
pub struct Bridge {
    instance: Instance,
    variables: Vec<Batch>,
    plan: Plan,
    evaluator: Evaluator<'static>,
}

/// Loads one of the project's instances.
///
/// # Safety
/// `name` is a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bridge_open(name: *const c_char) -> &'static mut Bridge {
    // SAFETY: the caller's promise.
    let instance = instance(&unsafe { CStr::from_ptr(name) }.to_string_lossy());
    let problem = instance.problem();
    let plan = Schedule::new(&problem, vec![0; problem.schedule_words()]).expect("enough words");
    let evaluator = evaluator(&problem, Simd::Widest, Box::leak(Box::default()));
    let variables = variables(&problem).collect();
    Box::leak(Box::new(Bridge { instance, variables, plan, evaluator }))
}

/// The number of variables in X.
#[unsafe(no_mangle)]
pub extern "C" fn bridge_variables(bridge: &Bridge) -> usize {
    bridge.variables.len()
}

/// Discretizes genes by Eq. 5, and returns the cost plus `weight` times the penalties.
///
/// # Safety
/// `genes` points at one number for each variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bridge_fitness(
    bridge: &mut Bridge,
    genes: *const f64,
    weight: f64,
) -> f64 {
    // SAFETY: the caller's promise.
    let genes = unsafe { std::slice::from_raw_parts(genes, bridge.variables.len()) };
    for (&batch, &gene) in bridge.variables.iter().zip(genes) {
        bridge.plan.set(batch, gene > 0.0).expect("a variable of this problem");
    }
    let fitness = bridge.evaluator.evaluate(bridge.plan.view()).expect("no bit in the padding");
    fitness.cost as f64 + weight * fitness.penalty() as f64
}

/// Runs the kernel's BDE or DDE with Table III's settings, and returns the trials it made.
#[unsafe(no_mangle)]
pub extern "C" fn bridge_evolve(bridge: &Bridge, binary: bool, repair: bool, trials: u64) -> u64 {
    let (mut bde, mut dde) = (Bde::default(), Dde::default());
    (bde.repair, dde.repair) = (repair, repair);
    let method = if binary { Method::Bde(bde) } else { Method::Dde(dde) };
    let mut workspace = Vec::new();
    let mut solver = solver(&bridge.instance.problem(), &settings(method, 1), &mut workspace);
    solver.step(trials);
    solver.evaluations()
}
