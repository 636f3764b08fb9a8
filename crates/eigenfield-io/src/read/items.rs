//! Picking one matrix out of a report that has several.

use eigenfield_core::{Error, Result};
use serde_json::value::RawValue;
use std::collections::BTreeMap;

/// The names of items that an error lists.
const MOST_LISTED: usize = 40;

type Object<'a> = BTreeMap<String, &'a RawValue>;

/// The arrays and numbers of a JSON object. Those of step k get k after their names.
fn json_items(text: &str) -> Result<Vec<(String, String)>> {
    let object: Object =
        serde_json::from_str(text).map_err(|error| Error::invalid(format!("invalid JSON: {error}")))?;
    let mut items = Vec::new();
    let mut add = |name: String, value: &RawValue| {
        if value.get().starts_with(['[', '"'])
            && !value.get().contains('{')
            && !name.starts_with("notes")
            && name != "error"
        {
            items.push((name, value.get().to_string()));
        }
    };
    for (key, value) in &object {
        add(key.clone(), value);
        for (place, record) in serde_json::from_str::<Vec<Object>>(value.get()).unwrap_or_default().iter().enumerate() {
            let k = record.get("k").map_or((place + 1).to_string(), |k| k.get().into());
            record.iter().for_each(|(key, value)| add(format!("{key}{k}"), value));
        }
    }
    Ok(items)
}

/// What follows each line `# item: NAME` of CSV, or `% item: NAME` of LaTeX and Matrix Market.
/// Where there are lines `%| `, only they count, and a line `%+ ` continues the one before.
fn marked_items(text: &str) -> Vec<(String, String)> {
    let mut items: Vec<(String, String)> = Vec::new();
    let is_market: bool = super::market::has_banner(text);
    let mut is_commented = is_market;
    for line in text.lines() {
        if let Some(name) = line.strip_prefix("# item: ").or_else(|| line.strip_prefix("% item: ")) {
            items.push((name.trim().into(), String::new()));
            is_commented = is_market;
        } else if let Some((_, body)) = items.last_mut() {
            let is_layout = ["\\begin{fitted}", "\\end{", "\\sub", "\\par"].iter().any(|start| line.starts_with(start));
            if let Some(rest) = line.strip_prefix("%+ ") {
                body.pop();
                body.extend([rest, "\n"]);
            } else if let Some(row) = line.strip_prefix("%| ") {
                is_commented = true;
                body.extend([row, "\n"]);
            } else if !is_commented && !is_layout {
                body.extend([line, "\n"]);
            }
        }
    }
    items
}

/// In a Matrix Market report, this line says that the last item holds in full what the body has as decimals.
pub const ROUNDED_BODY: &str = "% The entries below are decimals of the values above.";

fn has_rounded_body(text: &str) -> bool {
    text.lines().take_while(|line| line.starts_with('%')).any(|line| line == ROUNDED_BODY)
}

/// The values that the body of a Matrix Market report was rounded from.
pub(super) fn exact_body(text: &str) -> Option<String> {
    has_rounded_body(text).then(|| marked_items(text).pop())?.map(|item| item.1)
}

/// The text of the item, or `None` if the whole text is the matrix.
pub(super) fn select(text: &str, name: Option<&str>) -> Result<Option<String>> {
    if name.is_none() && super::market::has_banner(text) {
        return Ok(None);
    }
    let is_object = text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    let mut items = if is_object { json_items(text)? } else { marked_items(text) };
    if name.is_none() && is_object && items.iter().filter(|item| item.1.starts_with('[')).count() == 1 {
        items.retain(|item| item.1.starts_with('['));
    }
    let names =
        || items.iter().take(MOST_LISTED).map(|item| super::fault::quoted(&item.0)).collect::<Vec<_>>().join(", ");
    match (name, items.iter().position(|item| Some(item.0.as_str()) == name)) {
        (None, _) if items.len() <= 1 && !(is_object && items.is_empty()) => Ok(items.pop().map(|item| item.1)),
        (_, Some(at)) if at + 1 == items.len() && has_rounded_body(text) => Ok(None),
        // The body of a Matrix Market file is named, but is not in its comments.
        (_, Some(at)) => {
            Ok(Some(items.swap_remove(at).1).filter(|body| !body.is_empty() || !super::market::has_banner(text)))
        }
        _ if items.is_empty() => {
            Err(Error::invalid("it has no named items; save the report as json, csv, latex or mtx"))
        }
        (None, _) => Err(Error::invalid(format!("it holds several items; write FILE#NAME with one of {}", names()))),
        (Some(name), _) => {
            Err(Error::invalid(format!("it has no item {}, only {}", super::fault::quoted(name), names())))
        }
    }
}
