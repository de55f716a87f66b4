//! Pages, pictures and sheets for people to read.

mod drawing;

pub use drawing::*;
