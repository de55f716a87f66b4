//! The controller on a Cortex-M4. `firmware-example/run` builds and boots it.
#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(target_os = "none")]
mod board;

#[cfg(not(target_os = "none"))]
fn main() -> Result<(), &'static str> {
    Err("this is firmware: start it with firmware-example/run")
}
