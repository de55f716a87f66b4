//! Loads pipeline instances, solves them and checks the plans.
