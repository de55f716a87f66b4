//! Pages, pictures and sheets for people to read.

mod batches;
mod deliveries;
mod drawing;
mod gantt;
mod legend;
mod network;
mod palette;
mod picture;
mod plan_page;
mod scene;
mod stocks;
#[cfg(test)]
mod tests;
mod timeline;
mod windows;

pub use batches::batch_sheet;
pub use drawing::*;
pub use picture::picture;
pub use plan_page::plan_page;
pub use scene::Scene;
