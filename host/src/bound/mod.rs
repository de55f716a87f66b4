//! A quick lower bound on the cost.
