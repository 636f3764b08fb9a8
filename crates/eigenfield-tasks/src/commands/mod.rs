//! One file for each command: its options, its call of the library, and the items of its report.
//! `eig` has a folder, and `shared` holds what several commands use.

mod charpoly;
mod deflate;
mod eig;
mod gershgorin;
mod hessenberg;
mod info;
mod inverse;
mod jacobi;
mod jordan;
mod matrix_exp;
mod matrix_power;
mod polyeig;
mod power;
mod qr;
mod qr_algorithm;
mod roots;
mod rqi;
mod schur;
mod shared;
mod simultaneous;
mod solve;
mod sturm;
mod subspace;
mod svd;

use crate::catalog::Entry;

/// Every command but `check`, in the order of the help.
pub const COMMANDS: &[Entry] = &[
    Entry::of::<eig::Eig>(),
    Entry::of::<schur::Schur>(),
    Entry::of::<polyeig::Polyeig>(),
    Entry::of::<svd::Svd>(),
    Entry::of::<roots::Roots>(),
    Entry::of::<solve::Solve>(),
    Entry::of::<charpoly::Charpoly>(),
    Entry::of::<jordan::Jordan>(),
    Entry::of::<matrix_power::MatrixPower>(),
    Entry::of::<matrix_exp::MatrixExp>(),
    Entry::of::<gershgorin::Gershgorin>(),
    Entry::of::<info::Info>(),
    Entry::of::<hessenberg::Hessenberg>(),
    Entry::of::<qr::Qr>(),
    Entry::of::<qr_algorithm::QrAlgorithm>(),
    Entry::of::<simultaneous::Simultaneous>(),
    Entry::of::<power::Power>(),
    Entry::of::<inverse::Inverse>(),
    Entry::of::<rqi::Rqi>(),
    Entry::of::<deflate::Deflate>(),
    Entry::of::<jacobi::Jacobi>(),
    Entry::of::<sturm::Sturm>(),
    Entry::of::<subspace::Subspace>(),
];
