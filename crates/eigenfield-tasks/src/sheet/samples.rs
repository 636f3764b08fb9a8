//! Values for the letters in formulas. Two formulas are taken as equal if they are at each of several values that no book would choose.

use crate::report::{Report, Value};
use eigenfield_core::Seeded;
use eigenfield_io::Letters;

/// Two recurrences of order n agree if they do at 2n consecutive powers. These many more allow for a claim of a higher order.
const SPARE_POWERS: usize = 6;
/// One power this much further out catches a formula that only starts right.
const FAR_POWER: usize = 41;
/// The sets of values for free letters: all positive, all negative, and the two alternations of sign.
const ROUNDS: usize = 4;

/// The letters with their values, once for each time that the claims are judged.
pub(super) fn all(report: &Report, letters: &Letters, command: &str) -> Vec<Letters> {
    let mut random = Seeded::new(7);
    let mut fraction =
        |sign: &str| format!("{sign}{}/{}", 300_007 + random.bits() % 900_000, 500_009 + random.bits() % 100_000);
    let order = report.result.get("formula").and_then(Value::cells).map(|cells| cells.shape().0);
    match (command, order) {
        ("matrix-exp", _) => ["", "-", ""]
            .map(|sign| letters.clone().with("t", &fraction(sign)).with("e", "exp(1)").with("E", "exp(1)"))
            .into(),
        // The true side follows a linear recurrence of order n, and so does any formula that a book would print.
        ("matrix-power", Some(n)) => (n..3 * n + SPARE_POWERS)
            .chain([3 * n + FAR_POWER])
            .map(|k| letters.clone().with("k", &k.to_string()).with("n", &k.to_string()))
            .collect(),
        _ if letters.free().is_empty() => vec![letters.clone()],
        _ => (0..ROUNDS)
            .map(|round| {
                letters.with_values(&Vec::from_iter(
                    (0..letters.free().len()).map(|k| fraction(["", "-"][(round + k * (round / 2)) % 2])),
                ))
            })
            .collect(),
    }
}
