//! The graph of the entries of a matrix that are not zero.

use eigenfield_core::{Field, Matrix};

/// The strongly connected components, each ascending. The eigenvalues of `a` are those of its diagonal blocks on them.
pub fn components<F: Field>(a: &Matrix<F>) -> Vec<Vec<usize>> {
    let n = a.rows();
    let in_column = |j: usize, from: usize| (from..n).find(|&i| !a[(i, j)].is_zero()).map(|i| (i, i + 1));
    let in_row = |i: usize, from: usize| (from..n).find(|&j| !a[(i, j)].is_zero()).map(|j| (j, j + 1));
    strong_components(n, &in_column, &in_row)
}

/// For a vertex and a cursor that starts at 0, its next neighbour and the cursor after that.
type Neighbours<'a> = dyn Fn(usize, usize) -> Option<(usize, usize)> + 'a;

/// The strongly connected components, each ascending, in an order that makes the matrix block lower triangular.
///
/// Kosaraju's algorithm: search along columns, then along rows in the reverse order of finishing.
pub(crate) fn strong_components(n: usize, in_column: &Neighbours, in_row: &Neighbours) -> Vec<Vec<usize>> {
    let search = |start: usize, is_seen: &mut [bool], neighbours: &Neighbours| {
        let mut finished = Vec::new();
        let mut path = Vec::new();
        if !is_seen[start] {
            is_seen[start] = true;
            path.push((start, 0));
        }
        while let Some((from, next)) = path.pop() {
            match neighbours(from, next) {
                Some((to, next)) if is_seen[to] => path.push((from, next)),
                Some((to, next)) => {
                    is_seen[to] = true;
                    path.extend([(from, next), (to, 0)]);
                }
                None => finished.push(from),
            }
        }
        finished
    };
    let mut is_seen = vec![false; n];
    let order: Vec<usize> = (0..n).flat_map(|k| search(k, &mut is_seen, in_column)).collect();
    is_seen.fill(false);
    let found = order.into_iter().rev().map(|k| search(k, &mut is_seen, in_row));
    let mut components: Vec<Vec<usize>> = found.filter(|component| !component.is_empty()).collect();
    components.iter_mut().for_each(|component| component.sort_unstable());
    components
}

/// The principal submatrix of `a` on these rows and columns.
pub fn block_on<F: Field>(a: &Matrix<F>, indices: &[usize]) -> Matrix<F> {
    Matrix::from_fn_in(a.context(), indices.len(), indices.len(), |i, j| a[(indices[i], indices[j])].clone())
}
