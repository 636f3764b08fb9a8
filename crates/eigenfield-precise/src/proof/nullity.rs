//! Exact numbers that an eigenvalue may equal: zero, the ends of an interval, or a simple fraction amid a tight group.
//! No precision shows equality, but the rank of A - cI does: if its nullity is the number of balls that may hold c, then
//! their eigenvalues are all c.

use eigenfield_core::{Complex, ErrorKind, Field, Result};
use eigenfield_exact::{Ball, Surd};

/// Tells whether the eigenvalue c is known to have at least so many independent eigenvectors.
type Test<'a> = dyn Fn(&Surd, usize) -> Result<bool> + 'a;

/// The exact tests on one problem, each of which is run only once.
pub(super) struct NullityTests<'a> {
    test: &'a Test<'a>,
    /// A number, a nullity, and the answer.
    answers: Vec<(Surd, usize, bool)>,
}

impl<'a> NullityTests<'a> {
    pub(super) fn new(test: &'a Test<'a>) -> Self {
        Self { test, answers: Vec::new() }
    }

    /// A test that is beyond its budget proves nothing.
    pub(super) fn has_nullity(&mut self, c: &Surd, nullity: usize) -> Result<bool> {
        if let Some((.., answer)) = self.answers.iter().find(|known| known.0 == *c && known.1 == nullity) {
            return Ok(*answer);
        }
        let answer = match (self.test)(c, nullity) {
            Err(error) if error.kind() == ErrorKind::Limit => false,
            answer => answer?,
        };
        self.answers.push((c.clone(), nullity, answer));
        Ok(answer)
    }

    /// Makes points of the balls that may hold `c`, if they all do hold it. Every eigenvalue has a ball.
    pub(super) fn identify(&mut self, balls: &mut [Ball], c: &Surd) -> Result<()> {
        let count = balls.iter().filter(|ball| ball.may_hold(c)).count();
        let point = Ball::point(&Complex::from_real(c.clone()));
        let known = balls.iter().filter(|ball| ball.log_radius.is_none() && ball.centre == point.centre).count();
        if count > 0 && self.has_nullity(c, count + known)? {
            balls.iter_mut().filter(|ball| ball.may_hold(c)).for_each(|ball| *ball = point.clone());
        }
        Ok(())
    }

    /// The same for a simple fraction in each ball that may or may not be real.
    pub(super) fn identify_fractions(&mut self, balls: &mut [Ball]) -> Result<()> {
        for k in 0..balls.len() {
            if balls[k].is_real.is_none() {
                let [low, high] = balls[k].real_parts();
                if let Some(c) = Surd::simple_between(&low, &high).filter(|c| balls[k].may_hold(c)) {
                    self.identify(balls, &c)?;
                }
            }
        }
        Ok(())
    }
}
