//! Proven eigenvectors, and proven bases of the invariant subspaces of multiple eigenvalues.
//!
//! With X⁻¹AX = Λ + C, a group of discs that is apart from the others by g has an invariant subspace within about ‖C‖/g of its
//! columns of X. A defective matrix has no X. Then q(A), for the polynomial q whose roots are all the other eigenvalues, maps
//! every vector into the subspace. Both arguments are in docs/proofs.md. Every bound is a power of two, held as its exponent.

use super::convert::{Mpfr, rounded};
use super::discs::{self, ceil_log2};
use super::matching;
use super::search::{Search, unless_cancelled};
use super::subject::{Subject, rounded_in};
use crate::refine::{Basis, Multi, continue_from, size_of_matrix};
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Result, Seeded, vector};
use eigenfield_exact::{Ball, Budget, Decimal, Exact, exact_value};
use eigenfield_linalg::factor::{Lu, Qr};
use eigenfield_linalg::{Request, normalize};
use rug::Float;

type Vectors = Matrix<Complex<Float>>;

/// Eigenvectors with proven digits.
#[derive(Clone, Debug)]
pub struct ProvenVectors {
    vectors: Matrix<Exact>,
    radii: Vec<Decimal>,
    groups: Vec<Vec<usize>>,
    last_places: Vec<i64>,
}

impl ProvenVectors {
    /// One column for each eigenvalue. Its entries are decimals that end where its radius begins.
    pub fn vectors(&self) -> &Matrix<Exact> {
        &self.vectors
    }

    /// Every entry of column j lies within radius j of that of one true unit eigenvector, unless j is in a [group](Self::groups).
    pub fn radii(&self) -> &[Decimal] {
        &self.radii
    }

    /// The columns of each multiple eigenvalue, or of eigenvalues that could not be told apart. Each lies within its radius
    /// of a unit vector in their invariant subspace, and those vectors are independent. For a multiple eigenvalue that is not
    /// defective, they are eigenvectors. A selection may keep only one column of a group.
    pub fn groups(&self) -> &[Vec<usize>] {
        &self.groups
    }

    pub(super) fn select(&self, columns: &[usize]) -> Self {
        let group = |group: &Vec<usize>| (0..columns.len()).filter(|&j| group.contains(&columns[j])).collect();
        Self {
            vectors: self.vectors.select_columns(columns),
            radii: columns.iter().map(|&j| self.radii[j].clone()).collect(),
            groups: self.groups.iter().map(group).filter(|group: &Vec<usize>| !group.is_empty()).collect(),
            last_places: columns.iter().map(|&j| self.last_places[j]).collect(),
        }
    }

    /// The power of ten of the last digit in column j.
    #[doc(hidden)]
    pub fn last_place(&self, j: usize) -> i64 {
        self.last_places[j]
    }
}

/// Unit vectors, each within 2^radius of a true one in the 2-norm.
pub(super) struct Spans {
    /// Each holds the eigenvalue of its column.
    balls: Vec<Ball>,
    vectors: Vectors,
    radii: Vec<i64>,
    /// Columns with the same label belong to one invariant subspace.
    labels: Vec<usize>,
    /// The labels of subspaces that are known to have several dimensions, even if only one column is here.
    wide: Vec<usize>,
    /// Whether each subspace is known to belong to a single eigenvalue.
    is_resolved: bool,
}

/// log₂ of a bound on the distance from x/‖x‖, as it is computed, to v/‖v‖, where no entry of x - v reaches 2^`error`.
pub(super) fn unit_radius(error: i64, size_of_x: i64, n: usize, bits: i64) -> i64 {
    (error + ceil_log2(n) + 2 - size_of_x).max(ceil_log2(n) + 6 - bits) + 1
}

/// From the groups of Gershgorin's discs. `None` if X is not proven invertible, or a group is too near another.
fn from_discs<F: Mpfr>(a: &Matrix<F>, basis: &Basis<F>) -> Option<Spans> {
    let (n, radius, bits) = (a.rows(), discs::radius(a, basis)?, i64::from(a.context().bits()));
    let (of_x, mut radii, mut labels) = (size_of_matrix(&basis.x)?, vec![0; n], vec![0; n]);
    for (label, group) in discs::groups(&basis.values, radius).iter().enumerate() {
        let others = (0..n).filter(|k| !group.contains(k));
        let gaps = others.flat_map(|i| group.iter().map(move |&j| basis.values[i].minus(&basis.values[j]).size()));
        // The gap is at least 2^(size - 2), after the rounding of the difference.
        let coupling = gaps.min().map_or(Some(-2 * bits), |gap| Some(radius + 1 - (gap? - 2)))?;
        (coupling + ceil_log2(group.len()) <= -2).then_some(())?;
        for &k in group {
            let own = basis.blocks().into_iter().find(|block| block.contains(&k))?;
            let size = own.flat_map(|j| basis.x.column(j)).filter_map(Multi::size).max()?;
            (radii[k], labels[k]) = (unit_radius(coupling + of_x + 1 + ceil_log2(n), size - 1, n, bits), label);
        }
    }
    let (balls, order) = (discs::balls(basis, radius, false), basis.sorted(a.context()).1);
    let vectors = basis.clone().into_eigen(a.context(), &Request::default()).into_parts().1;
    let is_resolved = labels.iter().max() == Some(&(n - 1));
    let (radii, labels) = (order.iter().map(|&k| radii[k]).collect(), order.iter().map(|&k| labels[k]).collect());
    Some(Spans {
        balls: order.iter().map(|&k| balls[k].clone()).collect(),
        vectors,
        radii,
        labels,
        wide: Vec::new(),
        is_resolved,
    })
}

/// From the `roots` of the polynomial, each as often as its multiplicity, with radii `bits` bits below their moduli.
fn from_roots(a: &Vectors, roots: &[Ball]) -> Result<Option<Spans>> {
    let (n, precision, bits) = (a.rows(), a.context(), i64::from(a.context().bits()));
    let values = roots.iter().map(|root| rounded(&root.centre, precision)).collect::<Result<Vec<Complex<Float>>>>()?;
    // Each A - λI has a row sum below 2^norm, and so has its computed form.
    let norm = size_of_matrix(a).unwrap_or(0) + ceil_log2(n) + 2;
    let (mut vectors, mut radii, mut labels) = (Matrix::zeros_in(precision, n, n), Vec::new(), Vec::new());
    for copies in roots.chunk_by(|x, y| x.centre == y.centre) {
        let own = labels.len()..labels.len() + copies.len();
        let project = |mut w: Vectors| {
            for value in values[..own.start].iter().chain(&values[own.end..]) {
                let mut image = Matrix::product(precision, a, &w);
                Complex::kernels().add_multiple(image.as_mut_slice(), &value.negated(), w.as_slice());
                w = image;
            }
            w
        };
        // A start whose image is orthonormal.
        let start =
            Seeded::new(own.start as u64).matrix::<Float>(precision, n, own.len()).map(precision, Field::to_complex);
        let Ok(inverse) = Qr::new(project(start.clone())).and_then(|qr| Lu::new(qr.r())?.inverse()) else {
            return Ok(None);
        };
        let start = start * inverse;
        let factors = (n - own.len()) as i64;
        let error = size_of_matrix(&start).unwrap_or(0) + 1 + norm * factors + 2 * ceil_log2(n) + 7 - bits;
        let mut image = project(start);
        let defect = image.adjoint_times(&image).shifted(&Field::one_in(precision));
        if size_of_matrix(&defect).max(Some(error)) > Some(-4 - 2 * ceil_log2(n)) {
            return Ok(None);
        }
        (0..own.len()).for_each(|j| normalize(precision, image.column_mut(j)));
        vector::copy(&mut vectors.as_mut_slice()[own.start * n..], image.as_slice());
        radii.extend(own.clone().map(|_| unit_radius(error, -1, n, bits)));
        labels.extend(own.clone().map(|_| own.start));
    }
    Ok(Some(Spans { balls: roots.to_vec(), vectors, radii, labels, wide: Vec::new(), is_resolved: true }))
}

impl Spans {
    /// Vectors of a Hermitian problem.
    pub(super) fn new(
        balls: Vec<Ball>,
        vectors: Vectors,
        radii: Vec<i64>,
        labels: Vec<usize>,
        wide: Vec<usize>,
    ) -> Self {
        Self { balls, vectors, radii, labels, wide, is_resolved: false }
    }

    pub(super) fn joined(self, more: Self) -> Result<Self> {
        let (precision, n, cols) = (*more.vectors.context(), more.vectors.rows(), self.balls.len() + more.balls.len());
        let vectors = Matrix::from_column_major(
            &precision,
            n,
            cols,
            [self.vectors.into_vec(), more.vectors.into_vec()].concat(),
        )?;
        Ok(Self::new(
            [self.balls, more.balls].concat(),
            vectors,
            [self.radii, more.radii].concat(),
            [self.labels, more.labels].concat(),
            [self.wide, more.wide].concat(),
        ))
    }

    /// The further bits that radii of 2^-`needed` take.
    fn shortfall(&self, needed: i64) -> i64 {
        self.shortfall_of(&Vec::from_iter(0..self.radii.len()), needed)
    }

    pub(super) fn shortfall_of(&self, columns: &[usize], needed: i64) -> i64 {
        columns.iter().map(|&j| self.radii[j] + needed).max().unwrap_or(0)
    }

    /// The working precision.
    pub(super) fn bits(&self) -> u32 {
        self.vectors.context().bits()
    }

    /// The column of each of the `balls`. A ball that is not proven to hold the eigenvalue of its column gives way to one that is.
    pub(super) fn matched(&self, balls: &mut [Ball]) -> Result<Vec<usize>> {
        let labels = self.is_resolved.then_some(&self.labels[..]);
        matching::columns(balls, (&self.balls, labels), self.vectors.context())
    }

    /// The columns in `order`, each rounded to `digits` digits of its largest entry, or to fewer if its radius is wider.
    pub(super) fn rounded(&self, order: &[usize], digits: usize) -> Result<ProvenVectors> {
        let n = self.vectors.rows();
        let (mut entries, mut radii, mut last_places) = (Vec::new(), Vec::new(), Vec::new());
        for &k in order {
            let column: Vec<Exact> = self.vectors.column(k).iter().map(exact_value).collect();
            let largest = vector::largest_part(&Budget::unlimited(), &column)
                .to_decimal(digits)
                .to_surd()
                .decimal_size()
                .unwrap_or(0);
            // The proven radius is at most a twentieth of the last place, and rounding adds at most 0.71 of it.
            let place = (largest + 1 - digits as i64)
                .max(((self.radii[k] + 5) as f64 * std::f64::consts::LOG10_2).ceil() as i64);
            entries.extend(
                column.iter().map(|z| Exact::new(z.re.round_at(place).to_surd(), z.im.round_at(place).to_surd())),
            );
            radii.push(Decimal::new(8.into(), place - 1));
            last_places.push(place);
        }
        let size = |label: usize| self.labels.iter().filter(|&&other| other == label).count();
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for (j, &k) in
            order.iter().enumerate().filter(|&(_, &k)| size(self.labels[k]) > 1 || self.wide.contains(&self.labels[k]))
        {
            match groups.iter_mut().find(|group| self.labels[order[group[0]]] == self.labels[k]) {
                Some(group) => group.push(j),
                None => groups.push(vec![j]),
            }
        }
        Ok(ProvenVectors {
            vectors: Matrix::from_column_major(&Budget::unlimited(), n, order.len(), entries)?,
            radii,
            groups,
            last_places,
        })
    }
}

impl Search<'_> {
    /// The vectors, and whether they have the bits that are needed and each multiple eigenvalue is proven to be one.
    pub(super) fn spans<F: Mpfr>(
        &self,
        subject: &dyn Subject,
        mut basis: Option<Basis<F>>,
        mut bits: i64,
    ) -> Result<(Spans, bool)> {
        let (n, most, needed) =
            (subject.order(), self.most_bits(subject), self.needed_bits + ceil_log2(subject.order()) + 4);
        let (mut best, mut polynomial, mut known, mut is_defective) = (None, None, bits, false);
        for round in 0.. {
            let a = rounded_in::<F>(subject, bits)?;
            let mut spans = None;
            if n == 1 {
                let (value, vectors) = (a[(0, 0)].to_complex(), Matrix::identity_in(a.context(), 1));
                let balls = vec![Ball::around(exact_value(&value), value.size().unwrap_or(0) + 2 - bits, None)];
                return Ok((
                    Spans {
                        balls,
                        vectors,
                        radii: vec![-bits - needed],
                        labels: vec![0],
                        wide: Vec::new(),
                        is_resolved: true,
                    },
                    true,
                ));
            }
            if !is_defective && !a.iter().all(F::is_zero) {
                if round > 0 || basis.is_none() {
                    basis = unless_cancelled(continue_from(
                        &a,
                        basis.take().map(|basis| (known as u32, basis)),
                        subject.is_hermitian(),
                        self.monitor,
                    ))?;
                }
                spans = basis.as_ref().and_then(|basis| from_discs(&a, basis));
            }
            // A doubling is cheaper than the exact polynomial of a large matrix, and separates most close pairs.
            let is_open = spans.as_ref().is_none_or(|spans| !spans.is_resolved);
            if is_open && polynomial.is_none() && subject.is_exact() && (round > 0 || n <= 32) {
                polynomial =
                    Some(unless_cancelled(subject.polynomial().and_then(|p| {
                        Ok((p.square_free()?.iter().map(|factor| factor.0.degree()).sum::<usize>(), p))
                    }))?);
            }
            if let Some(Some((distinct, p))) = &polynomial {
                spans
                    .iter_mut()
                    .for_each(|spans| spans.is_resolved |= spans.labels.iter().max() == Some(&(distinct - 1)));
                is_defective |= spans
                    .as_ref()
                    .is_none_or(|spans| (spans.shortfall(needed) > 0 || !spans.is_resolved) && !subject.is_hermitian())
                    && *distinct < n;
                if is_defective
                    && let Some(roots) = unless_cancelled(p.balls(bits as usize, &Budget::unlimited(), self.monitor))?
                {
                    spans = from_roots(&a.map(a.context(), F::to_complex), &roots)?;
                }
            }
            let shortfall = spans.as_ref().filter(|spans| spans.is_resolved).map(|spans| spans.shortfall(needed));
            best = spans.or(best);
            // Without a polynomial, a group that outlasts two doublings stays one.
            let is_stuck = shortfall.is_none() && round > 1 && best.is_some() && !matches!(polynomial, Some(Some(_)));
            if shortfall.is_some_and(|shortfall| shortfall <= 0) || bits >= most || is_stuck {
                let missing =
                    || Error::new(ErrorKind::Limit, format!("the eigenvectors could not be enclosed at {bits} bits"));
                return Ok((best.ok_or_else(missing)?, shortfall.is_some_and(|shortfall| shortfall <= 0)));
            }
            (known, bits) = (bits, shortfall.map_or(2 * bits, |shortfall| bits + shortfall + 16).min(most));
        }
        unreachable!("the precision reaches its limit")
    }
}
