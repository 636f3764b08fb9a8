//! Exact numbers that an eigenvalue may equal: zero, the ends of an interval, or a simple fraction amid a tight group.
//! No precision shows equality, but the rank of A - cI does: if its nullity is the number of discs that may hold c, then
//! these are all c.

use super::subject::Subject;
use eigenfield_core::{Complex, ErrorKind, Field, Normed, Ordered, Result};
use eigenfield_exact::{Ball, Surd};

/// What has been asked about the ranks of one matrix.
pub(super) struct Marks<'a> {
    a: &'a dyn Subject,
    /// A number, a nullity, and whether A less that number has it.
    answers: Vec<(Surd, usize, bool)>,
}

/// Whether the ball may hold `c` without being it.
pub(super) fn may_hold(ball: &Ball, c: &Surd) -> bool {
    let Some(log) = ball.log_radius else { return false };
    // The sizes of the parts are bounds on their logarithms within two bits.
    let offset = ball.centre.minus(&Complex::from_real(c.clone()));
    offset.re.binary_size().max(offset.im.binary_size()) <= Some(log + 2)
        && offset.magnitude().halved() <= ball.radius()
}

impl<'a> Marks<'a> {
    pub(super) fn new(a: &'a dyn Subject) -> Self {
        Self { a, answers: Vec::new() }
    }

    /// Makes the balls that may hold `c` exact, if they all do hold it. Every eigenvalue has a ball.
    pub(super) fn snap(&mut self, balls: &mut [Ball], c: &Surd) -> Result<()> {
        let count = balls.iter().filter(|ball| may_hold(ball, c)).count();
        if count > 0 && self.has_nullity(c, count)? {
            let point = Ball::point(&Complex::from_real(c.clone()));
            balls.iter_mut().filter(|ball| may_hold(ball, c)).for_each(|ball| *ball = point.clone());
        }
        Ok(())
    }

    /// The same for the simplest fraction in each ball that may or may not be real, if that is far simpler than chance.
    pub(super) fn snap_fractions(&mut self, balls: &mut [Ball]) -> Result<()> {
        for k in 0..balls.len() {
            let (ball, Some(log)) = (&balls[k], balls[k].log_radius) else { continue };
            let [low, high] = ball.real_parts();
            let is_simple = |c: &Surd| {
                c.as_rational().is_some_and(|q| 3 * dashu_int::ops::BitTest::bit_len(q.denominator()) as i64 <= -log)
            };
            let fraction = ball.is_real.is_none().then(|| Surd::simplest_between(&low, &high)).flatten();
            if let Some(c) = fraction.filter(|c| is_simple(c) && may_hold(ball, c)) {
                self.snap(balls, &c)?;
            }
        }
        Ok(())
    }

    fn has_nullity(&mut self, c: &Surd, count: usize) -> Result<bool> {
        if let Some(known) = self.answers.iter().find(|known| known.0 == *c && known.1 == count) {
            return Ok(known.2);
        }
        let answer = self.a.has_nullity(c, count);
        let answer = answer.or_else(|error| if error.kind() == ErrorKind::Limit { Ok(false) } else { Err(error) })?;
        self.answers.push((c.clone(), count, answer));
        Ok(answer)
    }
}
