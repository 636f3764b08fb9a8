//! Choosing a part of a spectrum from numbers that are exact or enclosed.

use crate::{Eigenvalue, Exact, Spectrum, Surd};
use eigenfield_core::{Field, Normed, Ordered, Result, formula};
use eigenfield_linalg::ascending;
use eigenfield_linalg::few::Part;

/// The ascending places of the best for `part` among discs, each a centre and a radius. Also whether they are proven better than all
/// others, which they are not if the count parts a tie.
pub fn choose(discs: &[(Exact, Surd)], part: &Part<Surd>) -> (Vec<usize>, bool) {
    // A rank and a bound on its error. Distances are squared, which needs no root.
    let squared = |z: &Exact, radius: &Surd| (z.modulus_squared(), formula!((z.magnitude() * 2 + radius) * radius));
    let rank = |(centre, radius): &(Exact, Surd)| match part {
        Part::Largest(_) => Some(squared(centre, radius)).map(|(square, error)| (square.negated(), error)),
        Part::Rightmost(_) => Some((centre.re.negated(), radius.clone())),
        Part::Leftmost(_) => Some((centre.re.clone(), radius.clone())),
        Part::Near(target, _) => Some(squared(&centre.minus(target), radius)),
        Part::Indices(_) => None,
    };
    if let Part::Indices(indices) = part {
        return (indices.clone().collect(), true);
    }
    let (ranks, mut order): (Vec<(Surd, Surd)>, _) =
        (discs.iter().filter_map(rank).collect(), Vec::from_iter(0..discs.len()));
    order.sort_by(|&i, &j| ascending(&ranks[i].0, &ranks[j].0).then_with(|| ascending(&discs[j].0.im, &discs[i].0.im)));
    let rest = order.split_off(part.count().min(order.len()));
    let worst = order.iter().map(|&j| ranks[j].0.plus(&ranks[j].1)).reduce(Ordered::larger);
    let is_clear = rest.iter().all(|&j| worst.as_ref().is_none_or(|worst| *worst < ranks[j].0.minus(&ranks[j].1)));
    order.sort_unstable();
    (order, is_clear)
}

impl Spectrum {
    /// As [`choose`], counted with multiplicity. Eigenvalues without a closed form are compared to 200 digits if need be.
    #[doc(hidden)]
    pub fn choose(&self, part: &Part<Surd>) -> Result<(Vec<usize>, bool)> {
        let among = |spectrum: &Self| {
            let disc = |x: &Eigenvalue| {
                x.value.clone().map_or_else(|| (x.approx.centre(), x.approx.radius().to_surd()), |z| (z, 0.into()))
            };
            choose(&spectrum.repeated().map(disc).collect::<Vec<_>>(), part)
        };
        match among(self) {
            (_, false) if self.repeated().any(|x| x.value.is_none()) => {
                Ok(among(&Self::with_digits(self.matrix(), 200)?))
            }
            choice => Ok(choice),
        }
    }
}
