//! The assignment problem, by shortest augmenting paths (Jonker and Volgenant, 1987).

/// One entry in each row and column, with the largest sum of weights, and the dual variables that prove it largest:
/// wᵢⱼ + rowsᵢ + columnsⱼ is zero on these entries, and nowhere positive.
pub(super) struct Assignment {
    /// The row that is assigned to each column.
    pub(super) row_of: Vec<usize>,
    pub(super) rows: Vec<i64>,
    pub(super) columns: Vec<i64>,
}

const UNASSIGNED: usize = usize::MAX;
const UNREACHED: i64 = i64::MAX;

impl Assignment {
    /// For the n×n `weights`, column after column, in which `None` is an entry that may not be chosen.
    /// `None` if every assignment would take such an entry.
    pub(super) fn best(n: usize, weights: &[Option<i64>]) -> Option<Self> {
        let column = |j: usize| &weights[j * n..(j + 1) * n];
        let columns: Vec<i64> = (0..n).map(|j| Some(-(*column(j).iter().max()?)?)).collect::<Option<_>>()?;
        let mut largest = vec![None; n];
        for j in 0..n {
            for (largest, weight) in largest.iter_mut().zip(column(j)) {
                *largest = weight.map(|weight| weight + columns[j]).max(*largest);
            }
        }
        let rows = largest.into_iter().map(|largest| Some(-largest?)).collect::<Option<_>>()?;
        let mut assignment = Self { row_of: vec![UNASSIGNED; n], rows, columns };
        let mut column_of = vec![UNASSIGNED; n];
        for start in 0..n {
            assignment.augment(start, &mut column_of, weights)?;
        }
        Some(assignment)
    }

    /// Assigns the column `start` too, along the path to a free row that gives up the least weight (Dijkstra's algorithm).
    fn augment(&mut self, start: usize, column_of: &mut [usize], weights: &[Option<i64>]) -> Option<()> {
        let n = column_of.len();
        let mut distances = vec![UNREACHED; n];
        let mut reached_from = vec![UNASSIGNED; n];
        let mut open: Vec<usize> = (0..n).collect();
        let mut settled = Vec::new();
        let mut column = start;
        let mut length = 0;
        let mut row = loop {
            for &i in &open {
                let Some(weight) = weights[i + column * n] else { continue };
                let distance = length - (weight + self.rows[i] + self.columns[column]);
                if distance < distances[i] {
                    distances[i] = distance;
                    reached_from[i] = column;
                }
            }
            // A free row wins a tie. Exponents tie often, and the search then ends at once.
            let nearest = (0..open.len()).min_by_key(|&k| (distances[open[k]], column_of[open[k]] != UNASSIGNED))?;
            let row = open.swap_remove(nearest);
            length = Some(distances[row]).filter(|&distance| distance != UNREACHED)?;
            if column_of[row] == UNASSIGNED {
                break row;
            }
            settled.push(row);
            column = column_of[row];
        };
        self.columns[start] += length;
        for i in settled {
            self.rows[i] -= length - distances[i];
            self.columns[column_of[i]] += length - distances[i];
        }
        while row != UNASSIGNED {
            column_of[row] = reached_from[row];
            row = std::mem::replace(&mut self.row_of[reached_from[row]], row);
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenfield_core::Seeded;

    /// The largest sum over all permutations of the rows that are left.
    fn by_enumeration(n: usize, weights: &[Option<i64>], rows: &[usize]) -> Option<i64> {
        if rows.is_empty() {
            return Some(0);
        }
        let with_row = |&i: &usize| {
            let rest: Vec<usize> = rows.iter().copied().filter(|&other| other != i).collect();
            Some(weights[i + (n - rows.len()) * n]? + by_enumeration(n, weights, &rest)?)
        };
        rows.iter().filter_map(with_row).max()
    }

    #[test]
    fn no_permutation_is_better_and_the_duals_prove_it() {
        let mut random = Seeded::new(1);
        for n in (1..7).cycle().take(300) {
            let weights: Vec<_> = (0..n * n).map(|_| (random.integer(1) != 0).then(|| random.integer(20))).collect();
            let best = Assignment::best(n, &weights);
            let sum = best.as_ref().map(|best| (0..n).map(|j| weights[best.row_of[j] + j * n].unwrap()).sum());
            assert_eq!(sum, by_enumeration(n, &weights, &Vec::from_iter(0..n)));
            let Some(best) = best else { continue };
            for (at, weight) in weights.iter().enumerate() {
                let Some(weight) = weight else { continue };
                let scaled = weight + best.rows[at % n] + best.columns[at / n];
                assert!(if best.row_of[at / n] == at % n { scaled == 0 } else { scaled <= 0 });
            }
        }
    }
}
