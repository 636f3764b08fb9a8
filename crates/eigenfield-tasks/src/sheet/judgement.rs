//! The verdict on a claim with its details, and the report of `check`.

use super::mistake::{Mistake, Outcome};
use super::verdict::Verdict;
use crate::report::{Record, Report, Value};
use std::fmt;

/// The verdict on one claim.
#[derive(Clone)]
pub struct Judgement {
    pub(super) sheet: String,
    pub(super) name: String,
    pub(super) outcome: Outcome,
}

impl Judgement {
    /// The name of the claim.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.outcome.verdict
    }

    /// Which convention explains the claim, or each wrong entry beside its right value.
    pub fn details(&self) -> impl Iterator<Item = String> {
        self.outcome.note.iter().cloned().chain(self.outcome.mistakes.iter().map(ToString::to_string))
    }

    /// The report of `eigenfield check` on these judgements.
    pub fn report(judgements: &[Self]) -> Report {
        let mut report = Report::new();
        for sheet in judgements.chunk_by(|x, y| x.sheet == y.sheet) {
            let width = sheet.iter().map(|judgement| judgement.name.chars().count()).max().unwrap_or(0);
            report.summary.push(sheet[0].sheet.clone());
            for judgement in sheet {
                report.summary.push(format!("  {:width$}  {}", judgement.name, judgement.verdict()));
                report.summary.extend(judgement.details().map(|detail| format!("      {detail}")));
            }
        }
        let verdicts = [Verdict::Exact, Verdict::Digits, Verdict::Convention, Verdict::Wrong];
        let count = |verdict: Verdict| judgements.iter().filter(|judgement| judgement.verdict() == verdict).count();
        report.summary.push(verdicts.map(|verdict| format!("{} {verdict}", count(verdict))).join(", "));
        report.counts =
            Record::of([("exact_digits_convention_wrong", Value::Counts(verdicts.map(count).into()))]).0.pop();
        let record = |judgement: &Self| {
            let texts = [
                ("sheet", judgement.sheet.clone()),
                ("name", judgement.name.clone()),
                ("verdict", judgement.verdict().to_string()),
            ];
            let mut record = Record::of(texts.map(|(key, text)| (key, Value::Text(text))));
            record.put("note", judgement.outcome.note.clone().map_or(Value::Null, Value::Text));
            record.put("wrong", Value::Records(judgement.outcome.mistakes.iter().map(Mistake::record).collect()));
            record
        };
        report.result.put_if_shown(false, "claims", Value::Records(judgements.iter().map(record).collect()));
        report
    }
}

impl fmt::Debug for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} {:?}", self.name, self.verdict(), self.details().collect::<Vec<_>>())
    }
}
