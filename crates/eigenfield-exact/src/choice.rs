//! Choosing a part of a spectrum from numbers that are exact or enclosed.

use crate::polynomial::order::{bits_for, refined, tie_bits};
use crate::{Ball, Spectrum, Surd};
use eigenfield_core::{Field, Ordered, Result};
use eigenfield_linalg::ascending;
use eigenfield_linalg::few::Part;

/// The best numbers for a [`Part`], by their indices in the list that they were chosen from.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Ascending.
    pub indices: Vec<usize>,
    /// Those that are not proven to be on their side of the cut. The choice is proven if there are none.
    pub contested: Vec<usize>,
    /// Whether narrower balls would change nothing: the choice is proven, or the count is known to part a tie.
    pub is_final: bool,
}

/// The best of the `balls` for `part`. Of a tie, those of the larger imaginary part are taken.
pub fn choose(balls: &[Ball], part: &Part<Surd>) -> Choice {
    if let Part::Indices(indices) = part {
        return Choice { indices: indices.clone().collect(), contested: Vec::new(), is_final: true };
    }
    // An interval that holds the rank, which is least for the best.
    let negated = |[low, high]: [Surd; 2]| [high.negated(), low.negated()];
    let rank = |ball: &Ball| match part {
        Part::Largest(_) => negated(ball.squared_distances(&Surd::from(0).to_complex())),
        Part::Rightmost(_) => negated(ball.real_parts()),
        Part::Leftmost(_) | Part::Indices(_) => ball.real_parts(),
        Part::Near(target, _) => ball.squared_distances(target),
    };
    let ranks: Vec<[Surd; 2]> = balls.iter().map(rank).collect();
    let mut indices = Vec::from_iter(0..balls.len());
    indices.sort_by(|&i, &j| {
        ascending(&ranks[i][0], &ranks[j][0]).then_with(|| ascending(&balls[j].centre.im, &balls[i].centre.im))
    });
    let rest = indices.split_off(part.count().min(balls.len()));
    indices.sort_unstable();
    let worst_taken = indices.iter().map(|&j| ranks[j][1].clone()).reduce(Ordered::larger);
    let best_left = rest.first().map(|&j| &ranks[j][0]);
    let taken = indices.iter().filter(|&&j| best_left.is_some_and(|best| ranks[j][1] >= *best));
    let left = rest.iter().filter(|&&j| worst_taken.as_ref().is_some_and(|worst| ranks[j][0] <= *worst));
    let contested: Vec<usize> = taken.chain(left).copied().collect();

    let conjugates_tie = !matches!(part, Part::Near(target, _) if !target.im.is_zero());
    let ties_with = |ball: &Ball| if conjugates_tie { ball.with_conjugates() } else { ball.multiplicity };
    let is_final = contested.iter().all(|&j| ranks[j][0] == ranks[j][1])
        || contested.iter().any(|&j| ties_with(&balls[j]) == contested.len());
    Choice { indices, contested, is_final }
}

impl Spectrum {
    /// The indices, counted with multiplicity, that [`choose`] gives, and whether they are proven better than all others.
    #[doc(hidden)]
    pub fn choose(&self, part: &Part<Surd>) -> Result<(Vec<usize>, bool)> {
        let mut roots = self.roots.clone();
        let mut bits = bits_for(self.digits);
        loop {
            let copies = roots.iter().zip(self.eigenvalues()).map(|(root, value)| root.ball.repeated(value.algebraic));
            let choice = choose(&copies.flatten().collect::<Vec<_>>(), part);
            if choice.is_final || bits >= tie_bits(&self.factors) {
                return Ok((choice.indices, choice.contested.is_empty()));
            }
            bits *= 2;
            roots = refined(&self.factors, roots, bits)?;
        }
    }
}
