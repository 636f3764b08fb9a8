//! `gershgorin`: the discs |z - aᵢᵢ| ≤ Σⱼ≠ᵢ|aᵢⱼ|

use super::shared::pictures::eigenvalues_in_f64;
use crate::command::{Command, Group, Run};
use crate::job::{Job, in_field};
use crate::options::options;
use crate::plot::{Plot, to_f64};
use crate::report::{Record, Value};
use eigenfield_core::{Field, Result};
use eigenfield_io::Scalar;

options! {
    pub(super) struct Gershgorin {
        /// The discs of the columns, not of the rows
        columns: bool,
    }
}

impl Command for Gershgorin {
    const NAME: &'static str = "gershgorin";
    const GROUP: Group = Group::Structure;
    const ABOUT: &'static str = "Gershgorin's discs and their connected groups";
    const EXAMPLE: &'static str = r#""[10 -1 0; 0.2 8 0.2; 1 1 2]" --exact"#;
    const PLOTS: bool = true;
}

impl Run for Gershgorin {
    fn run(&self, job: &mut Job) -> Result<()> {
        in_field!(job, |F, context| self.run_in::<F>(job, context))
    }
}

impl Gershgorin {
    fn run_in<F: Scalar>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let a = job.matrix::<F>(context)?;
        let is_hermitian = a.is_hermitian();
        let found = eigenfield_linalg::Gershgorin::of(&if self.columns { a.transpose() } else { a })?;
        let discs = found
            .discs
            .iter()
            .map(|disc| Record::of([("centre", Value::scalar(&disc.centre)), ("radius", Value::scalar(&disc.radius))]));
        let group = |discs: &[usize]| {
            Record::of([
                ("discs", Value::Counts(discs.iter().map(|k| k + 1).collect())),
                ("count", Value::Count(discs.len())),
            ])
        };
        job.result().put_if_shown(!is_hermitian, "discs", Value::Records(discs.collect()));
        if is_hermitian {
            let record = |disc: &eigenfield_linalg::Disc<F>| {
                let [low, high] = disc.interval();
                low.validate().and(high.validate())?;
                let mut record = Record::default();
                record.put("low", Value::scalar(&low)).put("high", Value::scalar(&high));
                Ok(record)
            };
            job.result().put("intervals", Value::Records(found.discs.iter().map(record).collect::<Result<_>>()?));
        }
        job.result().put("groups", Value::Records(found.groups.iter().map(|found| group(&found.discs)).collect()));
        if job.plots {
            let discs = found
                .discs
                .iter()
                .map(|disc| (to_f64(&disc.centre.to_number()), to_f64(&disc.radius.to_number()).re))
                .collect();
            job.report.plot =
                Some(Plot::Plane { name: "eigenvalues", points: eigenvalues_in_f64(job).unwrap_or_default(), discs });
        }
        Ok(())
    }
}
