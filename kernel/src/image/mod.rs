//! Binary images of problems and plans.
