//! Bounds on the entries of all powers of a matrix, which no diagonal scaling can spoil: step 3 of "The exponential" in
//! `docs/proofs.md`.
//!
//! (Aᵏ)ᵢⱼ is a sum over the walks of k steps from i to j, of the products of their entries. With each entry rounded up to a
//! power of two, the heaviest walks are found exactly, in integers.

use super::bound::Bound;

/// |(Aᵏ)ᵢⱼ| ≤ `growth`ᵏ·`weights`ᵢⱼ for every k ≥ 1.
pub(super) struct Walks {
    pub(super) growth: Bound,
    /// Column after column. One is zero just if there is no walk.
    pub(super) weights: Vec<Bound>,
}

impl Walks {
    /// From finite bounds on the moduli of the entries of a matrix of order `n`, column after column.
    pub(super) fn new(moduli: &[Bound], n: usize) -> Self {
        let logs: Vec<Option<i64>> = moduli.iter().map(|x| x.ceil_log2()).collect();
        // Bisection for the least g ≥ 0 for which no cycle of A/2ᵍ is heavier than 1.
        let mut low = 0;
        let mut high = logs.iter().flatten().fold(0, |high, &log| log.max(high));
        let mut found = heaviest(&logs, n, high).expect("no entry is heavier than 1");
        while low < high {
            let middle = low.midpoint(high);
            match heaviest(&logs, n, middle) {
                Some(lighter) => (high, found) = (middle, lighter),
                None => low = middle + 1,
            }
        }
        let choices = (0..n).map(|i| (0..n).filter(|j| logs[i + j * n].is_some()).count()).max().unwrap_or(0);
        Self {
            growth: choices * Bound::power_of_two(high),
            weights: found.into_iter().map(|log| log.map_or(Bound::ZERO, Bound::power_of_two)).collect(),
        }
    }
}

/// log₂ of the heaviest walks in A/2ᵍ, by Floyd and Warshall's algorithm. `None` if a cycle is heavier than 1.
fn heaviest(logs: &[Option<i64>], n: usize, g: i64) -> Option<Vec<Option<i64>>> {
    let mut best: Vec<Option<i64>> = logs.iter().map(|log| log.map(|log| log - g)).collect();
    for k in 0..n {
        // Each cycle shows here, at its highest vertex.
        if best[k + k * n] > Some(0) {
            return None;
        }
        for j in 0..n {
            let Some(second) = best[k + j * n] else { continue };
            for i in 0..n {
                best[i + j * n] = best[i + j * n].max(best[i + k * n].map(|first| first + second));
            }
        }
    }
    Some(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_growth_is_that_of_the_cycles_and_the_weights_follow_the_scaling() {
        let [zero, power] = [|_: i64| Bound::ZERO, Bound::power_of_two];
        let columns = [zero(0), power(-594), zero(0), power(600), zero(0), zero(0), zero(0), power(50), zero(0)];
        let walks = Walks::new(&columns, 3);
        assert_eq!(walks.growth, Bound::integer(2 * 8));
        let want = [power(0), power(-597), zero(0), power(597), power(0), zero(0), power(644), power(47), zero(0)];
        assert_eq!(walks.weights, want);
    }
}
