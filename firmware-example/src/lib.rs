//! A station controller that knows no board: it plans, pumps and replans behind [`Hardware`].
//!
//! `examples/firmware` runs it on a Cortex-M4, and `examples/control-room` talks to it.
#![no_std]

mod controller;
pub mod frame;
mod hardware;
mod order;
pub mod protocol;
mod pumping;
mod station;

pub use controller::Controller;
pub use hardware::{Event, Hardware};
