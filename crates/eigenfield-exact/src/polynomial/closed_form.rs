//! Roots that square roots can express.

use super::dense::Dense;
use crate::Exact;
use eigenfield_core::{Field, Normed, Result, formula};

/// The roots of x² + bx + c.
fn quadratic(b: &Exact, c: &Exact) -> Result<[Exact; 2]> {
    let centre = b.over(&b.constant(-2));
    let offset = formula!(centre * centre - c).principal_root()?;
    Ok([centre.minus(&offset), centre.plus(&offset)])
}

/// The roots of a monic polynomial that is linear, quadratic, or biquadratic about the mean of its roots.
pub(super) fn closed_forms(p: &Dense<Exact>) -> Result<Option<Vec<Exact>>> {
    let budget = p.context.with_roots();
    let p = p.map(&budget, |z| z.clone().adopt(&budget));
    let roots = match &p.terms[..] {
        [c, _] => vec![c.negated()],
        [c, b, _] => quadratic(b, c)?.into(),
        [_, _, _, cubic, _] => {
            let centre = cubic.over(&cubic.constant(-4));
            let slope = p.derivative();
            if !slope.at(&centre).is_zero() {
                return Ok(None);
            }
            let mut roots = Vec::new();
            for square in quadratic(&slope.derivative().at(&centre).over(&cubic.constant(2)), &p.at(&centre))? {
                let offset = square.principal_root()?;
                roots.extend([centre.minus(&offset), centre.plus(&offset)]);
            }
            roots
        }
        _ => return Ok(None),
    };
    roots.iter().try_for_each(Field::validate).map(|()| Some(roots))
}
