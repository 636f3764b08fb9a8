//! One test binary, so that each algorithm is compiled once for each field.

mod factorizations;
mod kinds;
mod refinement;
mod solvers;
