//! `export`, `import` and the MILP method.
