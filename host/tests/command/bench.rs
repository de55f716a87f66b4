//! `polyduct bench`.
