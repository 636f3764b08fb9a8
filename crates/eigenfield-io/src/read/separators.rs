//! Which mark in a table's numbers is the decimal one, and which groups thousands.

use super::fault::{Located, fault, quoted};
use super::vocabulary::is_sign;

/// No-break and thin spaces, and apostrophes. A plain space may be a forgotten delimiter.
const ONLY_GROUPING: [char; 5] = ['\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Copy, Default)]
pub(super) struct Separators {
    pub(super) decimal_comma: bool,
    has_groups: bool,
}

/// The cell without its separators, if it is a plain number whose thousands are grouped.
fn without_groups(cell: &str, decimal_comma: bool) -> Option<String> {
    let (decimal, other) = if decimal_comma { (',', '.') } else { ('.', ',') };
    let unsigned = cell.strip_prefix(is_sign).unwrap_or(cell);
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let separator = whole.chars().find(|c| !c.is_ascii_digit()).filter(|c| *c == other || ONLY_GROUPING.contains(c))?;
    let (first, rest) = whole.split_once(separator)?;
    let is_digits = |text: &str| text.bytes().all(|c| c.is_ascii_digit());
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.split(separator).all(|group| group.len() == 3 && is_digits(group));
    (is_grouped && is_digits(fraction)).then(|| cell.replace(separator, ""))
}

impl Separators {
    /// The one reading that the cells allow. A point or comma groups thousands only if some cell proves that it does.
    pub(super) fn of<'a>(rows: &[Vec<&'a str>], delimiter: Option<char>, notes: &mut Vec<String>) -> Located<'a, Self> {
        let having = |mark: char| rows.iter().flatten().copied().filter(move |cell| cell.contains(mark));
        let could_group = |mark: char| having(mark).all(|cell| without_groups(cell, mark == '.').is_some());
        let groups = |mark: char| having(mark).any(|cell| cell.matches(['.', ',']).count() > 1) && could_group(mark);
        let decimal_comma = match having(',').next() {
            _ if groups('.') => true,
            None => false,
            Some(_) if groups(',') => false,
            Some(comma) => {
                if let Some(point) = having('.').next() {
                    let first = quoted(point);
                    let second = quoted(comma);
                    let cause = "so one of them may group thousands; use one decimal mark, and no grouping";
                    return fault(point, format!("{first} has a point and {second} a comma, {cause}"));
                }
                if delimiter != Some(';') && could_group(',') {
                    let cause = "its comma may mark decimals or group thousands; use a point, or no grouping";
                    return fault(comma, format!("{} is ambiguous: {cause}", quoted(comma)));
                }
                true
            }
        };
        let grouped = rows.iter().flatten().find_map(|cell| Some((cell, without_groups(cell, decimal_comma)?)));
        notes.extend(
            grouped.iter().map(|(cell, plain)| format!("thousands are grouped: {} is {}", quoted(cell), quoted(plain))),
        );
        Ok(Self { decimal_comma, has_groups: grouped.is_some() })
    }

    /// The cell without the separators of its thousands, if it has any.
    pub(super) fn ungrouped(self, cell: &str) -> Option<String> {
        self.has_groups.then(|| without_groups(cell, self.decimal_comma)).flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the comma is the decimal mark of this row. `None` if the row is refused.
    fn has_decimal_comma(cells: &[&str], delimiter: char) -> Option<bool> {
        Separators::of(&[cells.to_vec()], Some(delimiter), &mut Vec::new()).ok().map(|found| found.decimal_comma)
    }

    #[test]
    fn thousands_come_in_threes_before_the_decimal_mark() {
        assert_eq!(without_groups("-1,234,567.25", false).as_deref(), Some("-1234567.25"));
        assert_eq!(without_groups("12.345,6", true).as_deref(), Some("12345,6"));
        assert_eq!(without_groups("1'000", false).as_deref(), Some("1000"));
        for cell in ["1,23", "1,2345", "1234,567", "0,125", ",125", "1,234'567", "1.234,567", "1 234", "1,234e5"] {
            assert_eq!(without_groups(cell, false), None, "{cell}");
        }
    }

    #[test]
    fn one_cell_can_settle_the_reading_of_all() {
        assert_eq!(has_decimal_comma(&["1,234", "0,5"], '\t'), Some(true));
        assert_eq!(has_decimal_comma(&["1,234", "1,234,567"], '\t'), Some(false));
        assert_eq!(has_decimal_comma(&["1,234", "1,234.5"], '\t'), Some(false));
        assert_eq!(has_decimal_comma(&["1.234", "1.234,5"], '\t'), Some(true));
        assert_eq!(has_decimal_comma(&["1.234", "5.678"], '\t'), Some(false));
    }

    #[test]
    fn a_table_with_two_readings_is_refused() {
        assert_eq!(has_decimal_comma(&["1,234", "5,678"], '\t'), None);
        assert_eq!(has_decimal_comma(&["1.5", "2,5"], ';'), None);
        // Semicolons separate cells only where the comma is taken.
        assert_eq!(has_decimal_comma(&["1,234", "5,678"], ';'), Some(true));
    }
}
