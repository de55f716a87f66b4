//! The scheduling problem as a mixed-integer linear program, for HiGHS or any other solver.

mod build;
#[cfg(feature = "milp")]
pub mod highs;
mod model;
mod names;
mod pipes;
mod solution;
#[cfg(any(test, feature = "milp"))]
mod start;
mod stocks;
#[cfg(test)]
mod tests;
mod write;

#[cfg(feature = "milp")]
pub use build::check_size;
pub use build::formulate;
pub use solution::{Solution, read_solution};
pub use write::{Format, write};
