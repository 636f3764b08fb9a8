//! From a law and its claims to a true result that fits them.

use super::problem::{Condition, Factor, Part, Problem, to_double, to_doubles};
use super::{approximation, blocks, refinement, triangles};
use crate::freedom::{Form, Law, Scale};
use crate::sheet::comparison::{Comparison, Fit, Known};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Normed, Result, vector};
use eigenfield_exact::{Exact, Surd, integral};
use eigenfield_linalg::Monitor;
use eigenfield_linalg::factor::rank;
use eigenfield_linalg::svd::{SingularVectors, Svd};
use std::cell::Cell;

/// The most entries that are solved for.
const MOST_VARIABLES: usize = 1200;
/// The sum of the squares of the variables of all attempts, after which no single misprint is sought.
const MOST_WORK: usize = 3_000_000;
/// The starts that are tried when a single entry of the bases is unknown.
const STARTS_FOR_ONE_ENTRY: usize = 3;
/// The starts when more are unknown.
const STARTS: usize = 64;
/// The same in the search for a misprint, which solves once for each entry.
const QUICK_STARTS: usize = 16;
/// By how much the largest modulus may exceed 1 in a vector that is scaled by it.
const UNIT_TOLERANCE: f64 = 1e-12;
/// How near a fitted entry must be to an integer to count as one.
const INTEGER_TOLERANCE: f64 = 1e-9;
/// A column this far below the largest entry is what the iteration has left of zero.
const NOISE: f64 = 1e-20;
/// Keeps a zero matrix from being divided by zero.
const LEAST_LENGTH: f64 = 1e-100;
/// Unit columns are independent if their least singular value is above this.
const INDEPENDENT: f64 = 1e-9;
/// By how many times its uncertainty an eigenvalue may move and still be the same one.
const MOST_DRIFT: f64 = 1000.0;
/// The relative error of comparing two matrices in f64.
const ROUNDING: f64 = 1e-14;

/// A law with the items that it speaks of.
pub(in crate::sheet) struct System<'a> {
    law: &'a Law,
    keys: Vec<&'static str>,
    items: Vec<Known>,
    problem: Problem,
    /// The eigenvalues that were selected to come first.
    selected: Option<usize>,
    spent: Cell<usize>,
    monitor: &'a Monitor,
}

/// Holds the columns of a matrix to a scale. False if the claims show that they have another.
fn impose(problem: &mut Problem, matrix: usize, scale: Option<Scale>, claims: &[&Comparison]) -> bool {
    match scale {
        Some(Scale::Two) => problem.conditions.push(Condition::UnitColumns(matrix)),
        Some(Scale::Sum) => problem.conditions.push(Condition::Sums(matrix)),
        Some(Scale::Max) => {
            let rows = problem.matrices[matrix].rows();
            let one = Exact::new(1.into(), 0.into());
            for j in 0..problem.matrices[matrix].cols() {
                let is_one =
                    |i: usize| claims.iter().any(|claim| claim.claim(i, j).is_some() && claim.fits(i, j, &one));
                let is_open = |&i: &usize| claims.iter().all(|claim| claim.claim(i, j).is_none());
                let size = |&i: &usize| to_double(&problem.matrices[matrix][(i, j)].magnitude());
                let Some(i) = (0..rows)
                    .find(|&i| is_one(i))
                    .or_else(|| (0..rows).filter(is_open).max_by(|x, y| size(x).total_cmp(&size(y))))
                else {
                    return false;
                };
                problem.fix(matrix, (i, j), one.clone());
            }
        }
        _ => {}
    }
    true
}

/// Whether the columns are independent, and have the scale as far as no equation says so.
fn is_basis(problem: &Problem, matrix: usize, x: &Matrix<Exact>, scale: Option<Scale>) -> bool {
    let is_fixed =
        |parts: &[Part; 2]| matches!(parts[0], Part::Fixed) && (!problem.is_complex || matches!(parts[1], Part::Fixed));
    let is_exact = problem.parts[matrix].iter().all(is_fixed);
    let mut unit = to_doubles(x);
    let has_scale = match scale {
        Some(Scale::Max) => unit.iter().all(|z| z.norm() <= 1.0 + UNIT_TOLERANCE),
        Some(Scale::Integer) if is_exact => integral(x).is_ok_and(|whole| whole == *x),
        Some(Scale::Integer) => {
            unit.iter().all(|z| (z.re - z.re.round()).abs() + (z.im - z.im.round()).abs() < INTEGER_TOLERANCE)
        }
        _ => true,
    };
    if is_exact {
        return has_scale && rank(x).is_ok_and(|rank| rank == x.cols());
    }
    let largest = unit.largest_part();
    for j in 0..unit.cols() {
        // A column that has shrunk to noise is zero.
        let length = vector::norm(&(), unit.column(j)).max(NOISE * largest).max(LEAST_LENGTH);
        vector::unscale(unit.column_mut(j), &length);
    }
    has_scale
        && Svd::new(&unit, SingularVectors::None)
            .is_ok_and(|svd| svd.values().last().is_some_and(|&least| least > INDEPENDENT))
}

fn check_size(problem: &Problem) -> Result<usize> {
    match problem.variables().len() {
        count if count <= MOST_VARIABLES => Ok(count),
        _ => Err(Error::new(
            ErrorKind::Limit,
            "a claim differs from the result, and the matrix is too large to tell whether it is another right one",
        )),
    }
}

impl<'a> System<'a> {
    /// `None` if the result lacks an item.
    pub(in crate::sheet) fn new(
        law: &'a Law,
        known: &dyn Fn(&str) -> Option<Known>,
        monitor: &'a Monitor,
    ) -> Option<Self> {
        let mut keys = law.unknowns();
        let mut items = Vec::new();
        let mut conditions = Vec::new();
        let has_b = known("B").is_some();
        for (left, right) in law.equations.iter().filter_map(|equation| equation.split_once(" = ")) {
            let mut factor = |word: &'static str| {
                let key = word.trim_end_matches('*');
                if !keys.contains(&key) {
                    keys.push(key);
                }
                Factor { matrix: keys.iter().position(|known| *known == key).unwrap_or(0), is_adjoint: key != word }
            };
            conditions.push(Condition::Equal([left, right].map(|side| {
                side.split(' ').filter(|&word| word != "I" && (has_b || word != "B")).map(&mut factor).collect()
            })));
        }
        for key in &keys {
            items.push(known(key)?);
        }
        let problem = Problem::new(items.iter().map(|item| item.values.clone()).collect(), conditions);
        let selected = known("selected").map(|count| to_double(&count.values[(0, 0)].re) as usize);
        Some(Self { law, keys, items, problem, selected, spent: Cell::new(0), monitor })
    }

    /// The starts, each with the positions of its 2×2 blocks.
    fn starts(&self, claims: &[(usize, &Comparison)]) -> Vec<(Problem, Vec<usize>)> {
        let mut problem = self.problem.clone();
        let first = self.law.bases.len();
        (0..first).for_each(|basis| problem.release_all(basis));
        let placements = match self.law.form {
            Form::Blocks(_) => {
                return blocks::starts(&problem, first, &self.items[first], &Vec::from_iter(0..first), claims)
                    .into_iter()
                    .map(|start| (start, Vec::new()))
                    .collect();
            }
            Form::Triangular(_) => vec![Vec::new()],
            Form::Schur(_) => triangles::placements(
                triangles::blocks_of(&self.items[first].values),
                self.items[first].values.rows(),
                claims,
            ),
        };
        let shaped = |blocks: Vec<usize>| {
            let mut problem = problem.clone();
            (first..self.law.unknowns().len())
                .for_each(|form| triangles::shape(&mut problem, form, if form == first { &blocks } else { &[] }));
            (problem, blocks)
        };
        placements.into_iter().map(shaped).collect()
    }

    /// Whether a solution of the equations has the rest of the form.
    fn has_form(&self, start: &Problem, solution: &[Matrix<Exact>], blocks: &[usize]) -> bool {
        let forms = self.law.bases.len()..self.law.unknowns().len();
        let [own, found]: [Vec<_>; 2] =
            [&self.problem.matrices, solution].map(|all| all[forms.clone()].iter().map(to_doubles).collect());
        match self.law.form {
            // An eigenvalue that is known only as a decimal was free, but may not have become another.
            Form::Blocks(_) => {
                let start = to_doubles(&start.matrices[forms.start]);
                let slack = self.items[forms.start].slacks.iter().flatten().map(to_double).fold(0.0, f64::max);
                (&found[0] - &start).largest_part() <= MOST_DRIFT * slack + ROUNDING * start.largest_part()
            }
            Form::Triangular(_) => true,
            Form::Schur(_) => {
                triangles::has_pairs(&found, blocks)
                    && self.selected.is_none_or(|count| triangles::leads_alike(&own, &found, count))
            }
        }
    }

    /// A true result that has the claimed entries. With `is_quick`, fewer starts are tried.
    pub(in crate::sheet) fn fit(&self, group: &[Comparison], is_quick: bool) -> Result<Option<Fit>> {
        if is_quick && self.spent.get() > MOST_WORK {
            return Ok(None);
        }
        let claims: Vec<(usize, &Comparison)> = group
            .iter()
            .filter_map(|comparison| Some((self.keys.iter().position(|key| *key == comparison.key)?, comparison)))
            .collect();
        let bases = Vec::from_iter(0..self.law.bases.len());
        let of_first: Vec<_> = claims.iter().filter(|claim| claim.0 == 0).map(|claim| claim.1).collect();
        for (start, blocks) in self.starts(&claims) {
            let mut held = start.clone();
            if !claims.iter().all(|&(matrix, comparison)| held.hold(matrix, comparison, None))
                || !impose(&mut held, 0, self.law.scale, &of_first)
            {
                continue;
            }
            // A triangular form whose basis is mostly unknown has other solutions, and minima that are none.
            let open = bases
                .iter()
                .flat_map(|&basis| &held.parts[basis])
                .filter(|parts| matches!(parts[0], Part::Free))
                .count();
            let tries = if matches!(self.law.form, Form::Blocks(_)) || open == 0 {
                1
            } else if open == 1 {
                STARTS_FOR_ONE_ENTRY
            } else if is_quick {
                QUICK_STARTS
            } else {
                STARTS
            };
            for seed in 0..tries {
                self.monitor.report("judging", seed, tries)?;
                self.spent.set(self.spent.get() + check_size(&held)?.pow(2));
                let mut problem = held.clone();
                if seed > 0 {
                    triangles::randomize(&mut problem, &bases, seed as u64);
                }
                if !approximation::solve(&mut problem) {
                    continue;
                }
                if let Form::Schur([_]) = self.law.form {
                    triangles::snap(&mut problem, bases.len(), &self.items[bases.len()], &blocks);
                }
                let Some(solution) = refinement::solve(&problem) else { continue };
                let fits = |&(matrix, comparison): &(usize, &Comparison)| {
                    comparison.positions().all(|(i, j)| comparison.fits(i, j, &solution[matrix][(i, j)]))
                };
                let are_bases = || {
                    bases.iter().all(|&basis| {
                        is_basis(&problem, basis, &solution[basis], self.law.scale.filter(|_| basis == 0))
                    })
                };
                if claims.iter().all(fits) && are_bases() && self.has_form(&start, &solution, &blocks) {
                    let note = format!(
                        "another solution of {}",
                        self.law.equations[0]
                            .replace("B ", if self.keys.contains(&"B") { "B " } else { "" })
                            .trim_end_matches(" B")
                    );
                    return Ok(Some(Fit {
                        values: claims.iter().map(|claim| solution[claim.0].clone()).collect(),
                        notes: vec![note; claims.len()],
                    }));
                }
            }
        }
        Ok(None)
    }
}

/// Independent vectors in the span of the true ones that have the claimed entries: E = TC.
pub(in crate::sheet) fn within(
    comparison: &Comparison,
    scale: Option<Scale>,
    monitor: &Monitor,
) -> Result<Option<Fit>> {
    let truth = &comparison.truth.values;
    let weights = Matrix::from_fn_in(truth.context(), truth.cols(), comparison.cols, |i, j| {
        Exact::integer(truth.context(), (i == j).into())
    });
    let factor = |matrix| Factor { matrix, is_adjoint: false };
    let mut problem = Problem::new(
        vec![truth * &weights, truth.clone(), weights],
        vec![Condition::Equal([vec![factor(0)], vec![factor(1), factor(2)]])],
    );
    [0, 2].into_iter().for_each(|matrix| problem.release_all(matrix));
    let slack: Option<&Surd> = comparison.truth.slacks.iter().flatten().reduce(|x, y| if x < y { y } else { x });
    monitor.report("judging", 0, 1)?;
    if !problem.hold(0, comparison, slack)
        || !impose(&mut problem, 0, scale, &[comparison])
        || (check_size(&problem)? > 0 && !approximation::solve(&mut problem))
    {
        return Ok(None);
    }
    let values = refinement::solve(&problem).map(|mut solution| solution.swap_remove(0));
    let values = values.filter(|x| {
        comparison.positions().all(|(i, j)| comparison.fits(i, j, &x[(i, j)])) && is_basis(&problem, 0, x, scale)
    });
    let note = if comparison.cols == truth.cols() {
        "in another basis of the same subspace"
    } else {
        "as part of a basis of the subspace"
    };
    Ok(values.map(|values| Fit::single(values, note.into())))
}
