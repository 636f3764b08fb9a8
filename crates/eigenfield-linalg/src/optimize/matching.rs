//! Maximum matchings in a bipartite graph, by augmenting paths.

/// Gives `row` a column, moving other rows if need be. False if there is no augmenting path.
fn augment(row: usize, edges: &[Vec<bool>], owners: &mut [Option<usize>], seen: &mut [bool]) -> bool {
    for column in (row..edges.len()).chain(0..row) {
        if !edges[row][column] || seen[column] {
            continue;
        }
        seen[column] = true;
        if owners[column].is_none_or(|owner| augment(owner, edges, owners, seen)) {
            owners[column] = Some(row);
            return true;
        }
    }
    false
}

/// A different one of `count` columns for as many of `count` rows as can have one. A row tries its own index first, and
/// rows with few edges go first, so that one which fits everything does not displace them.
pub fn maximum_matching(count: usize, has_edge: &dyn Fn(usize, usize) -> bool) -> Vec<Option<usize>> {
    let edges: Vec<Vec<bool>> =
        (0..count).map(|row| (0..count).map(|column| has_edge(row, column)).collect()).collect();
    let mut rows = Vec::from_iter(0..count);
    rows.sort_by_key(|&row| edges[row].iter().filter(|&&is_edge| is_edge).count());
    let mut owners = vec![None; count];
    for row in rows {
        augment(row, &edges, &mut owners, &mut vec![false; count]);
    }
    (0..count).map(|row| owners.iter().position(|owner| *owner == Some(row))).collect()
}
