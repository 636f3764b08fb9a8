//! Assembling each front from the matrix and from what its children have left, up the tree.

use super::analysis::{Analysis, FRONT_COPIES, too_large};
use super::factors::{Factors, Triangles};
use super::front::{Front, Pivots};
use crate::Monitor;
use crate::operator::sparse::Sparse;
use eigenfield_core::{Error, ErrorKind, Field, Normed, Result, memory};

/// Progress is reported after so many fronts, and at each front beyond the order `LARGE_FRONT`.
const FRONTS_PER_REPORT: usize = 256;
const LARGE_FRONT: usize = 200;

/// A - σB, and how to factor it.
#[derive(Debug)]
pub struct ShiftedPencil<'a, F: Normed> {
    /// A
    pub a: &'a Sparse<F>,
    /// B, or `None` for the identity.
    pub b: Option<&'a Sparse<F>>,
    /// σ
    pub shift: F,
    /// Whether A - σB is.
    pub is_hermitian: bool,
    /// A column that is no larger gets this as its pivot, which keeps solves finite. `None` in an exact field.
    pub floor: Option<F::Real>,
    /// That of a pattern which holds A and B.
    pub analysis: &'a Analysis,
    /// The bytes that the factors and the fronts may take.
    pub memory_limit: u64,
    /// Who hears of progress.
    pub monitor: &'a Monitor,
}

/// The signs of the pivots of a Hermitian matrix, which by Sylvester's law are those of its eigenvalues.
#[derive(Clone, Debug)]
pub struct Inertia<R> {
    /// The negative ones.
    pub negative: usize,
    /// Those that vanished, which are not counted as negative.
    pub vanished: usize,
    /// The largest part of an entry of LD. The rounding errors are in proportion to it.
    pub largest: R,
}

/// What fronts have left to their parents, the latest last.
struct ContributionBlocks<F> {
    /// The order of each, and how many of its unknowns are delayed.
    shapes: Vec<(usize, usize)>,
    /// The row and the column of each unknown.
    positions: Vec<[u32; 2]>,
    /// Column after column. The storage beyond `len` is kept for its allocations.
    entries: Vec<F>,
    len: usize,
    is_hermitian: bool,
}

impl<F: Normed> ContributionBlocks<F> {
    /// The first row of column j that is stored.
    fn top(&self, j: usize) -> usize {
        if self.is_hermitian { j } else { 0 }
    }

    fn size(&self, order: usize) -> usize {
        if self.is_hermitian { order * (order + 1) / 2 } else { order * order }
    }

    fn push(&mut self, front: &mut Front<F>, summed: usize) {
        let n = front.order;
        let done = front.done;
        self.shapes.push((n - done, summed - done));
        let cols = if self.is_hermitian { &front.rows } else { &front.cols };
        self.positions.extend((done..n).map(|k| [front.rows[k], cols[k]]));
        self.entries.resize(self.entries.len().max(self.len + self.size(n - done)), front.a[0].constant(0));
        for j in done..n {
            let column = &mut front.a[j * n..][done + self.top(j - done)..n];
            self.entries[self.len..][..column.len()].swap_with_slice(column);
            self.len += column.len();
        }
    }

    /// The unknowns of the last `count`, and whether each is delayed.
    fn unknowns(&self, count: usize) -> impl Iterator<Item = ([u32; 2], bool)> {
        let shapes = &self.shapes[self.shapes.len() - count..];
        let first = self.positions.len() - shapes.iter().map(|shape| shape.0).sum::<usize>();
        self.positions[first..]
            .iter()
            .copied()
            .zip(shapes.iter().flat_map(|&(order, delayed)| (0..order).map(move |k| k < delayed)))
    }

    /// Adds the last `count` to the front, which starts with their `delayed` unknowns. `local` finds the others in it.
    fn add_to(
        &mut self,
        front: &mut Front<F>,
        count: usize,
        mut delayed: usize,
        local: &[u32],
        targets: &mut Vec<usize>,
    ) {
        for _ in 0..count {
            let Some((order, own)) = self.shapes.pop() else { return };
            delayed -= own;
            self.len -= self.size(order);
            let first = self.positions.len() - order;
            targets.clear();
            targets.extend(
                (delayed..delayed + own)
                    .chain(self.positions[first + own..].iter().map(|position| local[position[0] as usize] as usize)),
            );
            self.positions.truncate(first);
            let mut entries = &self.entries[self.len..];
            for (j, &target) in targets.iter().enumerate() {
                let column = &mut front.a[target * front.order..][..front.order];
                let rows = &targets[self.top(j)..];
                rows.iter()
                    .zip(entries.split_off(..rows.len()).unwrap_or_default())
                    .for_each(|(&i, x)| column[i].add_in(x));
            }
        }
    }
}

impl<F: Normed> ShiftedPencil<'_, F> {
    /// LDL* or LU.
    pub fn factor(&self) -> Result<Factors<F>> {
        let context = self.a.context.clone();
        self.analysis.ensure::<F>(&context, if self.is_hermitian { 1 } else { 2 }, self.memory_limit)?;
        let mut triangles = Triangles::with_capacity(self.analysis.fill as usize, self.is_hermitian);
        let pivots = self.eliminate(Some(&mut triangles))?;
        Ok(Factors { triangles, pivots, context })
    }

    /// The signs of D, for which L need not be kept.
    pub fn inertia(&self) -> Result<Inertia<F::Real>> {
        self.analysis.ensure::<F>(&self.a.context, 0, self.memory_limit)?;
        let Pivots { negative, vanished, largest, .. } = self.eliminate(None)?;
        Ok(Inertia { negative, vanished: vanished.len(), largest })
    }

    /// Adds entry (i, j) of A - σB to `x`.
    #[inline]
    fn add_entry(&self, x: &mut F, i: u32, j: u32) {
        let [i, j] = [i, j].map(|position| self.analysis.order[position as usize] as usize);
        self.a.get(i, j).into_iter().for_each(|a| x.add_in(a));
        match self.b {
            Some(b) => b.get(i, j).into_iter().for_each(|b| x.sub_mul(&self.shift, b)),
            None if i == j => x.sub_in(&self.shift),
            None => {}
        }
    }

    fn eliminate(&self, mut kept: Option<&mut Triangles<F>>) -> Result<Pivots<F>> {
        let analysis = self.analysis;
        let is_hermitian = self.is_hermitian;
        let n = self.a.rows();
        let mut front = Front::<F>::new(&self.a.context, is_hermitian, self.floor.clone());
        let mut contributions =
            ContributionBlocks { shapes: Vec::new(), positions: Vec::new(), entries: Vec::new(), len: 0, is_hermitian };
        let mut local = vec![0; n];
        let mut last_seen = vec![0; n];
        let mut targets = Vec::new();
        let mut first = 0;
        let bytes = memory::bytes_of::<F>(&self.a.context);
        for (count, node) in analysis.nodes.iter().enumerate() {
            let own = first..node.end;
            let children = node.children as usize;
            // The delayed unknowns come first and the others ascend, so that lower triangles map to lower triangles.
            let rows = &mut front.rows;
            let cols = &mut front.cols;
            rows.clear();
            cols.clear();
            for ([row, col], _) in contributions.unknowns(children).filter(|unknown| unknown.1) {
                rows.push(row);
                cols.push(col);
            }
            let delayed = rows.len();
            let summed = rows.len() + own.len();
            rows.extend(own.clone());
            let inherited = contributions.unknowns(children).filter(|unknown| !unknown.1).map(|unknown| unknown.0[0]);
            let neighbours = own.clone().flat_map(|j| analysis.later(j as usize)).copied().chain(inherited);
            rows.extend(
                neighbours
                    .filter(|&i| i >= node.end && std::mem::replace(&mut last_seen[i as usize], node.end) != node.end),
            );
            rows[summed..].sort_unstable();
            cols.extend_from_slice(&rows[delayed..]);
            (delayed..rows.len()).for_each(|k| local[rows[k] as usize] = k as u32);
            let order = rows.len();
            if delayed > 0 {
                // Delays add fill that the analysis could not foresee.
                let needed = (kept.as_ref().map_or(0, |kept| kept.entries()) + FRONT_COPIES * order * order) as u64
                    * bytes as u64;
                if needed > self.memory_limit {
                    return Err(too_large(needed, self.memory_limit));
                }
                memory::ensure(
                    (FRONT_COPIES * order * order).saturating_sub(FRONT_COPIES * front.a.len()) * bytes,
                    || "a front with delayed pivots".into(),
                )?;
            }
            if count % FRONTS_PER_REPORT == 0 || order > LARGE_FRONT {
                self.monitor.report("factorisation", first as usize, n)?;
            }
            front.clear(summed);
            for j in own {
                let k = local[j as usize] as usize;
                self.add_entry(&mut front.a[k + k * order], j, j);
                for &i in analysis.later(j as usize) {
                    self.add_entry(&mut front.a[local[i as usize] as usize + k * order], i, j);
                    if !is_hermitian {
                        self.add_entry(&mut front.a[k + local[i as usize] as usize * order], j, i);
                    }
                }
            }
            contributions.add_to(&mut front, children, delayed, &local, &mut targets);
            front.eliminate()?;
            kept.iter_mut()
                .filter(|_| front.done > 0)
                .for_each(|kept| kept.keep(&front, &analysis.order, is_hermitian));
            if order > summed {
                contributions.push(&mut front, summed);
            } else if front.done < order {
                // The largest entry of a root always gives a pivot, if the entries are numbers.
                front.a.iter().try_for_each(Field::validate)?;
                return Err(Error::new(ErrorKind::NotFinite, "the sparse factorisation has overflowed"));
            }
            first = node.end;
        }
        Ok(front.pivots)
    }
}
