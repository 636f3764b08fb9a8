//! The graph of the entries of a matrix that are not zero.

use eigenfield_core::{Field, Matrix};

/// The strongly connected components, each ascending. The eigenvalues of `a` are those of its diagonal blocks on them.
///
/// Kosaraju's algorithm: search along columns, then along rows in the reverse order of finishing.
pub fn components<F: Field>(a: &Matrix<F>) -> Vec<Vec<usize>> {
    let n = a.rows();
    let search = |start: usize, is_seen: &mut [bool], is_edge: &dyn Fn(usize, usize) -> bool| {
        let mut finished = Vec::new();
        let mut path = Vec::new();
        if !is_seen[start] {
            is_seen[start] = true;
            path.push((start, 0));
        }
        while let Some((from, next)) = path.pop() {
            match (next..n).find(|&to| !is_seen[to] && is_edge(from, to)) {
                Some(to) => {
                    is_seen[to] = true;
                    path.extend([(from, to + 1), (to, 0)]);
                }
                None => finished.push(from),
            }
        }
        finished
    };
    let mut is_seen = vec![false; n];
    let order: Vec<usize> = (0..n).flat_map(|k| search(k, &mut is_seen, &|j, i| !a[(i, j)].is_zero())).collect();
    is_seen.fill(false);
    let found = order.into_iter().rev().map(|k| search(k, &mut is_seen, &|i, j| !a[(i, j)].is_zero()));
    let mut components: Vec<Vec<usize>> = found.filter(|component| !component.is_empty()).collect();
    components.iter_mut().for_each(|component| component.sort_unstable());
    components
}

/// The principal submatrix of `a` on these rows and columns.
pub fn block_on<F: Field>(a: &Matrix<F>, indices: &[usize]) -> Matrix<F> {
    Matrix::from_fn_in(a.context(), indices.len(), indices.len(), |i, j| a[(indices[i], indices[j])].clone())
}
