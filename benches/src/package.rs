//! The Python package, conversions included, beside mpmath and beside the Rust call.

use crate::measure::{best, heading, on_threads, python, python_within, random, row, share, share_doubles};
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
            "general" => best(|| eigenfield::eig(&a).expect("it converges")),
            _ => best(|| eigenfield::eigh(&a).expect("it converges")),
        };
        let rounds = [(); 3].map(|()| [python("package_eig", &[], 1), on_threads(1, rust)]);
        let [package, rust] = [0, 1].map(|k| rounds.iter().map(|round| round[k]).fold(f64::NAN, f64::min));
        row(format!("{kind} | 1000"), &[1e3 * package, 1e3 * rust, package / rust]);
    }
}
