//! `compile` and `decode`.
