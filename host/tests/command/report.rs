//! `polyduct report`.
