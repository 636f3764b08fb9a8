//! Gershgorin's discs, and the connected components of their union.

use crate::unit_roundoff;
use eigenfield_core::vector::Norm;
use eigenfield_core::{Field, Matrix, Normed, Ordered, Result, formula};

/// One of Gershgorin's discs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Disc<F: Field> {
    /// The diagonal entry.
    pub centre: F,
    /// The sum of the moduli of the other entries of its row.
    pub radius: F::Real,
}

impl<F: Field> Disc<F> {
    /// The ends of its diameter along the real axis, which is all that the eigenvalues of a Hermitian matrix can reach.
    pub fn interval(&self) -> [F::Real; 2] {
        [self.centre.re().minus(&self.radius), self.centre.re().plus(&self.radius)]
    }
}

/// Discs whose union is connected and apart from the others. It holds as many eigenvalues as it has discs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DiscGroup {
    /// The rows of the discs, from 0.
    pub discs: Vec<usize>,
}

/// Gershgorin's discs, which together cover the spectrum. For those of the columns, pass the transpose.
///
/// ```
/// use eigenfield::{Gershgorin, matrix};
///
/// let discs = Gershgorin::of(&matrix![0.0, 1.0, 0.0; 1.0, 2.0, 0.0; 0.0, 1.0, 9.0])?;
/// assert_eq!(discs.groups[0].discs, [0, 1]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gershgorin<F: Field> {
    /// One for each row.
    pub discs: Vec<Disc<F>>,
    /// In the order of their first discs. Discs that touch are in one group.
    pub groups: Vec<DiscGroup>,
}

impl<F: Normed> Gershgorin<F> {
    /// The discs of the rows of `a`.
    ///
    /// # Errors
    /// If the matrix is not square or not finite, or the field lacks the modulus of an entry.
    pub fn of(a: &Matrix<F>) -> Result<Self> {
        let n = a.checked_order()?;
        let zero = F::Real::zero_in(a.context());
        let disc = |i: usize| {
            let radius = a
                .row(i)
                .enumerate()
                .filter(|(j, _)| *j != i)
                .try_fold(zero.clone(), |sum, (_, x)| x.try_modulus().map(|x| sum.plus(&x)))?;
            radius.validate().map(|()| Disc { centre: a[(i, i)].clone(), radius })
        };
        let discs: Vec<Disc<F>> = (0..n).map(disc).collect::<Result<_>>()?;
        // Discs that touch but for rounding errors must not be called apart.
        let noise = unit_roundoff::<F::Real>(a.context()).unwrap_or(zero);
        let meet = |x: &Disc<F>, y: &Disc<F>| {
            let reach = x.radius.plus(&y.radius);
            let slack = formula!(
                (reach * reach.constant(n as i64) + x.centre.magnitude().larger(y.centre.magnitude())) * noise
            );
            Norm::of(a.context(), &[x.centre.minus(&y.centre)]).is_at_most(&reach.plus(&slack))
        };
        let mut open: Vec<usize> = (0..n).rev().collect();
        let mut groups = Vec::new();
        while let Some(first) = open.pop() {
            let mut members = vec![first];
            let mut next = 0;
            while let Some(&member) = members.get(next) {
                members.extend(open.extract_if(.., |other| meet(&discs[member], &discs[*other])));
                next += 1;
            }
            members.sort_unstable();
            groups.push(DiscGroup { discs: members });
        }
        discs.iter().try_for_each(|disc| disc.radius.validate())?;
        Ok(Self { discs, groups })
    }
}
