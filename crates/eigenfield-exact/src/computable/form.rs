//! A formula as a graph. A subformula that is used twice, as in x·x, is stored, counted, compared and evaluated once.

use crate::Surd;
use eigenfield_core::{Error, ErrorKind, Field, Result};
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::Arc;

/// The operations in one formula.
pub(super) const MOST_OPERATIONS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    Sum,
    Product,
    Quotient,
    Negative,
    Root,
    Exp,
    Log,
    Sin,
    Cos,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Form {
    Exact(Surd),
    /// This multiple of π, which is not zero.
    Turn(Surd),
    /// The letter at this place among those that were declared.
    Letter(usize),
    Formula(Formula),
}

/// An operation on operands that are all numbers, within the limit on operations.
#[derive(Clone)]
pub(super) struct Formula {
    operation: Operation,
    operands: Arc<[Form]>,
    /// At least the number of its distinct operations.
    length: usize,
}

/// One step of an evaluation.
pub(super) enum Step<'a, T> {
    Exact(&'a Surd),
    Turn(&'a Surd),
    Letter(usize),
    /// With the values of its operands.
    Apply(Operation, &'a [T]),
}

impl Formula {
    /// What its copies have in common.
    fn identity(&self) -> *const Form {
        self.operands.as_ptr()
    }

    fn subformulas(&self) -> impl Iterator<Item = &Self> {
        self.operands.iter().filter_map(Form::as_formula)
    }

    /// Each distinct operation once, after those that give its operands.
    fn in_order(&self) -> Vec<&Self> {
        let mut seen = HashSet::new();
        let mut order = Vec::new();
        let mut path = vec![self];
        while let Some(&last) = path.last() {
            match last.subformulas().find(|operand| seen.insert(operand.identity())) {
                Some(operand) => path.push(operand),
                None => order.extend(path.pop()),
            }
        }
        order
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        let mut seen = HashSet::new();
        let mut open = vec![(self, other)];
        while let Some((x, y)) = open.pop() {
            if x.operation != y.operation {
                return false;
            }
            if x.identity() == y.identity() || !seen.insert((x.identity(), y.identity())) {
                continue;
            }
            for pair in x.operands.iter().zip(y.operands.iter()) {
                match pair {
                    (Form::Formula(x), Form::Formula(y)) => open.push((x, y)),
                    (x, y) if x == y => {}
                    _ => return false,
                }
            }
        }
        true
    }
}

/// Written out, a formula can be exponentially longer than its graph.
impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}, the last of {} operations", self.operation, self.in_order().len())
    }
}

impl Form {
    /// The formula that applies `operation` to the operands.
    pub(super) fn formula(operation: Operation, operands: &[&Self]) -> Result<Self> {
        operands.iter().try_for_each(|x| x.validate())?;
        let length = 1 + operands.iter().filter_map(|x| x.as_formula()).map(|x| x.length).sum::<usize>();
        let mut formula = Formula { operation, operands: operands.iter().copied().cloned().collect(), length };
        // The sum counts twice what the operands share. Only near the limit is the true count worth a walk.
        if formula.length > MOST_OPERATIONS {
            formula.length = formula.in_order().len();
        }
        if formula.length > MOST_OPERATIONS {
            let cause = format!("the formula has more than the limit of {MOST_OPERATIONS} operations");
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        Ok(Self::Formula(formula))
    }

    /// Fails for a surd beyond its budget, which no formula may hold.
    pub(super) fn validate(&self) -> Result<()> {
        match self {
            Self::Exact(x) | Self::Turn(x) => x.validate(),
            Self::Letter(_) | Self::Formula(_) => Ok(()),
        }
    }

    pub(super) fn as_surd(&self) -> Option<&Surd> {
        if let Self::Exact(x) = self { Some(x) } else { None }
    }

    fn as_formula(&self) -> Option<&Formula> {
        if let Self::Formula(formula) = self { Some(formula) } else { None }
    }

    /// The operands, if the last operation is this one.
    pub(super) fn operands_of(&self, wanted: Operation) -> Option<&[Self]> {
        self.as_formula().filter(|formula| formula.operation == wanted).map(|formula| &*formula.operands)
    }

    /// The value that `step` gives it, from the leaves up. Each distinct operation takes one step.
    pub(super) fn fold<T: Clone, E>(&self, step: &dyn Fn(Step<T>) -> Result<T, E>) -> Result<T, E> {
        let order = self.as_formula().map_or_else(Vec::new, Formula::in_order);
        // A value can take megabytes, so it is let go at its last use.
        let mut uses: HashMap<*const Self, usize> = HashMap::new();
        for operand in order.iter().flat_map(|formula| formula.subformulas()) {
            *uses.entry(operand.identity()).or_default() += 1;
        }
        let mut value_of = |form: &Self, known: &mut HashMap<*const Self, T>| match form {
            Self::Exact(x) => step(Step::Exact(x)),
            Self::Turn(x) => step(Step::Turn(x)),
            Self::Letter(index) => step(Step::Letter(*index)),
            Self::Formula(formula) => {
                let left = uses.entry(formula.identity()).or_insert(1);
                *left -= 1;
                let value = if *left == 0 {
                    known.remove(&formula.identity())
                } else {
                    known.get(&formula.identity()).cloned()
                };
                Ok(value.expect("an operand comes before its uses"))
            }
        };
        let mut known = HashMap::new();
        for formula in order {
            let operands = formula.operands.iter().map(|x| value_of(x, &mut known)).collect::<Result<Vec<T>, E>>()?;
            known.insert(formula.identity(), step(Step::Apply(formula.operation, &operands))?);
        }
        value_of(self, &mut known)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::Cell;

    /// x + x, of that again, and so on: 2^`times` letters when written out.
    fn doubled(letter: usize, times: usize) -> Result<Form> {
        (0..times).try_fold(Form::Letter(letter), |x, _| Form::formula(Operation::Sum, &[&x, &x]))
    }

    #[test]
    fn a_shared_subformula_is_counted_once() {
        assert!(doubled(0, MOST_OPERATIONS).is_ok());
        assert_eq!(doubled(0, MOST_OPERATIONS + 1).unwrap_err().kind(), ErrorKind::Limit);
    }

    #[test]
    fn a_shared_subformula_is_evaluated_once() {
        let sums = Cell::new(0);
        let letters = doubled(0, 100).unwrap().fold::<u128, ()>(&|step| match step {
            Step::Apply(_, operands) => {
                sums.set(sums.get() + 1);
                Ok(operands.iter().sum())
            }
            _ => Ok(1),
        });
        assert_eq!(letters, Ok(1 << 100));
        assert_eq!(sums.get(), 100);
    }

    #[test]
    fn graphs_that_were_built_apart_are_compared_without_writing_them_out() {
        assert_eq!(doubled(0, 200), doubled(0, 200));
        assert_ne!(doubled(0, 200), doubled(1, 200));
        assert_ne!(doubled(0, 200), doubled(0, 199));
    }
}
