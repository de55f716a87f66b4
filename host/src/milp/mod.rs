//! The model as a mixed-integer linear program.
