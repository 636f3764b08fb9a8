//! The graph of a sparse matrix or pencil, with every edge in both directions.

use crate::operator::sparse::Sparse;
use eigenfield_core::{Error, ErrorKind, Normed, Result};

/// Nested dissection of a square grid takes about this many multiply-adds times the cube of its side (George, 1973). It is an operation
/// count and no fit, and only decides when the true cost is worked out.
const WORK_PER_SEPARATOR_CUBED: f64 = 10.0;

/// The positions off the diagonal where A, B or one of their transposes has an entry.
#[derive(Clone, Debug)]
pub struct Pattern {
    starts: Vec<i32>,
    neighbours: Vec<i32>,
}

impl Pattern {
    /// The pattern of matrices of one order.
    pub fn new<F: Normed>(a: &Sparse<F>, b: Option<&Sparse<F>>) -> Result<Self> {
        Self::from_edges(a.rows(), &|visit| {
            let entries = [a].into_iter().chain(b).flat_map(Sparse::triplets);
            entries.filter(|(i, j, x)| i != j && !x.is_zero()).for_each(|(i, j, _)| visit(i, j));
        })
    }

    #[allow(clippy::type_complexity)]
    fn from_edges(n: usize, for_each: &dyn Fn(&mut dyn FnMut(usize, usize))) -> Result<Self> {
        let mut ends = vec![0usize; n + 1];
        for_each(&mut |i, j| [i, j].into_iter().for_each(|k| ends[k + 1] += 1));
        (0..n).for_each(|i| ends[i + 1] += ends[i]);
        if ends[n].max(n) > i32::MAX as usize / 2 {
            return Err(Error::new(ErrorKind::Limit, "the matrix has too many entries to be factored"));
        }
        let mut all = vec![0; ends[n]];
        for_each(&mut |i, j| {
            for (from, to) in [(i, j), (j, i)] {
                all[ends[from]] = to as i32;
                ends[from] += 1;
            }
        });
        let mut starts = vec![0];
        let mut neighbours = Vec::new();
        let mut start = 0;
        for &end in &ends[..n] {
            all[start..end].sort_unstable();
            neighbours.extend(all[start..end].chunk_by(i32::eq).map(|copies| copies[0]));
            starts.push(neighbours.len() as i32);
            start = end;
        }
        Ok(Self { starts, neighbours })
    }

    pub(super) fn order(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn neighbours(&self, i: usize) -> impl Iterator<Item = usize> {
        self.neighbours[self.starts[i] as usize..self.starts[i + 1] as usize].iter().map(|&j| j as usize)
    }

    /// The unknowns by approximate minimum degree (Amestoy, Davis and Duff, 1996).
    pub(super) fn minimum_degree(&self) -> Result<Vec<u32>> {
        let pattern = feral_amd::CscPattern::new(self.order(), &self.starts, &self.neighbours);
        let order = pattern.and_then(|pattern| feral_amd::amd_order(&pattern).ok());
        let order = order.ok_or_else(|| Error::new(ErrorKind::Limit, "the matrix is too large to be ordered"))?;
        Ok(order.into_iter().map(|i| i as u32).collect())
    }

    /// The vertices that a breadth-first search reaches, level by level, and the size of the largest level.
    fn search(&self, start: usize, seen: &mut [u8], mark: u8) -> (Vec<usize>, usize) {
        let mut queue = vec![start];
        let mut level = 0..1;
        let mut widest = 1;
        seen[start] = mark;
        while !level.is_empty() {
            for at in level.clone() {
                queue.extend(self.neighbours(queue[at]).filter(|&j| std::mem::replace(&mut seen[j], mark) != mark));
            }
            level = level.end..queue.len();
            widest = widest.max(level.len());
        }
        (queue, widest)
    }

    /// A guess at the multiply-adds of a factorisation, in the time of a few products. Each level of a breadth-first search
    /// separates the graph, and a mesh costs a few dense factorisations of its separator.
    pub fn likely_work(&self) -> f64 {
        let mut seen = vec![0; self.order()];
        let mut work = 0.0;
        for start in 0..self.order() {
            if seen[start] == 0 {
                let reached = self.search(start, &mut seen, 1).0;
                work +=
                    WORK_PER_SEPARATOR_CUBED * (self.search(reached[reached.len() - 1], &mut seen, 2).1 as f64).powi(3);
            }
        }
        work
    }

    /// The connected components.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![0; self.order()];
        let mut components = Vec::new();
        for start in 0..self.order() {
            if seen[start] == 0 {
                components.push(self.search(start, &mut seen, 1).0);
            }
        }
        components
    }
}
