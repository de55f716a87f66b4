//! A station controller.
