//! The kernel lives in the bytes that it is lent, and in no others.
#![allow(unsafe_code, reason = "counting allocations takes an allocator")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use polyduct_kernel::{Error, Evaluator, Simd, Solver};

use crate::network::for_networks;
use crate::{any_plan, each_method, idle_plan, variables};

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn solving_and_evaluating_allocate_nothing() {
    for_networks(44, |network, dice| {
        let problem = network.problem();
        let at_first = ALLOCATIONS.get();
        let (mut workspace, variables) = (vec![0; 4 << 20], variables(&problem));
        let (plan, idle) = (any_plan(&problem, dice), idle_plan(&problem));
        let before = ALLOCATIONS.get();
        assert!(before > at_first, "the allocator does not count");
        for settings in each_method(dice) {
            let mut solver = Solver::new(&problem, &settings, &mut workspace).unwrap();
            solver.warm_start(plan.view()).unwrap();
            solver.step(200);
            solver.keep(idle.view(), problem.horizon / 4).unwrap();
            solver.step(200);
            solver.violations(|_| ());
        }
        let mut evaluator = Evaluator::new(&problem, Simd::Widest, &mut workspace).unwrap();
        evaluator.load(plan.view()).unwrap();
        variables.iter().take(10).for_each(|&batch| _ = evaluator.flip(batch).unwrap());
        evaluator.undo();
        assert_eq!(ALLOCATIONS.get(), before);
    });
}

#[test]
fn the_size_asked_for_is_enough_at_any_address_and_a_byte_less_is_refused() {
    for_networks(44, |network, dice| {
        let problem = network.problem();
        for settings in each_method(dice) {
            let needed = Solver::workspace_size(&problem, &settings).unwrap();
            let mut bytes = vec![0; needed + 64];
            let aligned = bytes.as_ptr().align_offset(64);
            let plans = [0, 1, 63, dice.within(2..=62_u8).into()].map(|offset: usize| {
                bytes.fill(dice.within(0..=u8::MAX));
                let workspace = &mut bytes[(aligned + offset) % 64..][..needed];
                let refusal = Solver::new(&problem, &settings, &mut workspace[1..]).err();
                assert_eq!(refusal, Some(Error::TooSmall(needed)));
                let mut solver = Solver::new(&problem, &settings, workspace).unwrap();
                solver.step(50);
                solver.best().words().to_vec()
            });
            assert!(plans.iter().all(|plan| *plan == plans[0]));
        }
        let needed = Evaluator::workspace_size(&problem).unwrap();
        let refusal = Evaluator::new(&problem, Simd::Widest, &mut vec![0; needed - 1]).err();
        assert_eq!(refusal, Some(Error::TooSmall(needed)));
    });
}
