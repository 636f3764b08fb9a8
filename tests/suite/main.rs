//! One test binary, so that each algorithm is compiled once for each field.

mod accuracy;
mod axioms;
mod commands;
mod dependency;
mod factorizations;
mod faults;
mod few;
mod formats;
mod inputs;
mod iterations;
mod kinds;
mod lecture;
mod outputs;
mod pencils;
mod proofs;
mod refinement;
mod sheets;
mod singular_values;
mod solvers;
mod spectra;
mod subspaces;
mod surds;
mod textbooks;
mod theorems;
mod troublemakers;
