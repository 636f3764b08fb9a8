//! The Python package, conversions included, beside mpmath and beside the Rust call.

use crate::measure::{heading, on_threads, once, python_within, random, rounds, row, share, share_doubles};
use eigenfield::{Precision, rug::Float};

pub fn run() {
    heading("call | n | eigenfield, s | mpmath with gmpy2, s | times faster");
    for (kind, function) in [("symmetric", "eigsy"), ("general", "eig")] {
        share(&random::<Float>(&Precision::new(256), 100, kind, 1));
        let [ours, peer] =
            ["eigenfield.mp", "mpmath"].map(|module| python_within(600, "mp_call", &[&module, &function, &256], 1)[0]);
        row(format!("`mp.{function}`, 256 bits | 100"), &[ours, peer, peer / ours]);
    }
    heading("f64 with vectors | n | from Python, ms | from Rust | ratio");
    for kind in ["symmetric", "general"] {
        let a = random::<f64>(&(), 1000, kind, 1);
        share_doubles(&a);
        let rust = || match kind {
            "general" => once(|| eigenfield::eig(&a).expect("it converges")),
            _ => once(|| eigenfield::eigh(&a).expect("it converges")),
        };
        let times = on_threads(1, || rounds(20.0, ("package_eig", &[]), &[&rust]));
        let [package, rust] = [0, 1].map(|k| times.median(|round| 1e3 * round[k]));
        row(format!("{kind} | 1000"), &[package, rust, times.median(|round| round[0] / round[1])]);
    }
}
