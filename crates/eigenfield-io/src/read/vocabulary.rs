//! The signs and words that a number may be written with.

use eigenfield_exact::Function;

pub(super) const MINUS: [char; 3] = ['-', '−', '–'];
pub(super) const DOTS: [&str; 5] = ["...", "…", "\\ldots", "\\cdots", "\\dots"];
pub(super) const UNITS: [&str; 9] = ["im", "ii", "i", "j", "I", "J", "ⅈ", "\\mathrm{i}", "\\imath"];
pub(super) const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
pub(super) const FRACTIONS: [(char, i64, i64); 18] = [
    ('½', 1, 2),
    ('⅓', 1, 3),
    ('⅔', 2, 3),
    ('¼', 1, 4),
    ('¾', 3, 4),
    ('⅕', 1, 5),
    ('⅖', 2, 5),
    ('⅗', 3, 5),
    ('⅘', 4, 5),
    ('⅙', 1, 6),
    ('⅚', 5, 6),
    ('⅐', 1, 7),
    ('⅛', 1, 8),
    ('⅜', 3, 8),
    ('⅝', 5, 8),
    ('⅞', 7, 8),
    ('⅑', 1, 9),
    ('⅒', 1, 10),
];

pub(super) const PI: [&str; 6] = ["pi", "Pi", "π", "\\pi", "np.pi", "math.pi"];

pub(super) fn is_sign(c: char) -> bool {
    c == '+' || MINUS.contains(&c)
}

/// The function whose name starts the text, as plain text, LaTeX, Python or Mathematica writes it, and what follows.
pub(super) fn function(text: &str) -> Option<(Function, &str)> {
    let text = ["\\", "np.", "math."].iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(text);
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let function = match name {
        "exp" | "Exp" => Function::Exp,
        "log" | "Log" | "ln" => Function::Log,
        "sin" | "Sin" => Function::Sin,
        "cos" | "Cos" => Function::Cos,
        "tan" | "Tan" => Function::Tan,
        "sinh" | "Sinh" => Function::Sinh,
        "cosh" | "Cosh" => Function::Cosh,
        _ => return None,
    };
    // log2(8) and log10(5) are other functions.
    (!rest.starts_with(|c: char| c.is_ascii_digit())).then_some((function, rest))
}
