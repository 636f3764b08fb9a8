//! The commands and their options. The command line and worksheets are both built from this one table.

/// What an option takes.
#[derive(Clone, Copy, Debug)]
pub enum Takes {
    /// Nothing.
    Flag,
    /// A value, with this placeholder.
    Value(&'static str),
    /// One of these words.
    Choice(&'static [&'static str]),
}

/// An option, without its dashes.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// Its name.
    pub name: &'static str,
    /// What it takes.
    pub takes: Takes,
    /// One line of help.
    pub help: &'static str,
}

/// A command that runs on one matrix.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    /// Its name.
    pub name: &'static str,
    /// One line of help.
    pub about: &'static str,
    /// The arguments of an example.
    pub example: &'static str,
    /// Whether it can draw a picture.
    pub plots: bool,
    groups: &'static [&'static [Setting]],
}

impl Command {
    /// Its own options.
    pub fn settings(&self) -> impl Iterator<Item = &'static Setting> {
        self.groups.iter().copied().flatten()
    }
}

const fn flag(name: &'static str, help: &'static str) -> Setting {
    Setting { name, takes: Takes::Flag, help }
}

const fn value(name: &'static str, placeholder: &'static str, help: &'static str) -> Setting {
    Setting { name, takes: Takes::Value(placeholder), help }
}

const fn choice(name: &'static str, words: &'static [&'static str], help: &'static str) -> Setting {
    Setting { name, takes: Takes::Choice(words), help }
}

/// The options that choose the field, which every command has.
pub const FIELD: &[Setting] = &[
    choice("field", &["f32", "f64", "rational", "exact"], "The numbers to compute with [default: f64]"),
    flag("exact", "Rationals and square roots; short for --field exact"),
    value("bits", "B", "MPFR at this working precision"),
    value(
        "digits",
        "D",
        "This many proven digits for eig and roots; other commands run exactly and round what they print",
    ),
    value("budget", "DIGITS", "How long exact numbers may grow; the work allowed grows with it [default: 200000]"),
];

const LAST: &[Setting] = &[flag("last", "Print only the result")];

const STOP: &[Setting] = &[
    value("steps", "N", "Take N steps, or fewer if they land exactly on the answer"),
    value("tol", "TOL", "Stop at this absolute error [default: rounding level, or 1e-10 of the matrix if exact]"),
    value("max-steps", "N", "Fail if the tolerance is not met in N steps [default: 20 for each bit, or 100 if exact]"),
];

const SIGN: Setting =
    choice("sign", &["stable", "positive"], "Householder maps x to -sign(x₁)‖x‖e₁, or to +‖x‖e₁ [default: stable]");
const POSITIVE: Setting = flag("positive", "Change signs so that the diagonal of R is positive");
const START: Setting =
    value("start", "VECTOR", "The start, which need not be normalised [default: fixed random integers]");
const NORMALIZE: Setting = choice(
    "normalize",
    &["two", "max", "none"],
    "Divide by the 2-norm, by the largest entry, or not at all [default: two]",
);

/// Every command but `check`.
pub const COMMANDS: &[Command] = &[
    Command {
        name: "eig",
        about: "Eigenvalues and eigenvectors",
        example: r#""[2 1; 1 3]" --vectors --digits 30"#,
        plots: true,
        groups: &[&[
            flag("vectors", "Also the right eigenvectors"),
            flag("left", "Also the left eigenvectors"),
            flag("condition", "Also the condition number of each eigenvalue"),
            flag("no-balance", "Do not permute and scale the matrix first"),
            choice(
                "method",
                &["auto", "direct", "refine"],
                "With --bits: solve in MPFR, or refine from f64 [default: auto]",
            ),
            value("index", "I:J", "Only eigenvalues I to J of a Hermitian matrix, counted from 1"),
            value("range", "LO:HI", "Only the eigenvalues of a Hermitian matrix from LO to HI"),
        ]],
    },
    Command {
        name: "schur",
        about: "The Schur form A = QTQ*",
        example: r#""[1 2; 3 -4]" --select lhp"#,
        plots: false,
        groups: &[&[
            flag("complex", "Make T triangular, also for a real matrix with complex eigenvalues"),
            choice(
                "select",
                &["lhp", "rhp", "inside", "outside"],
                "Put first the eigenvalues in an open half-plane, or inside or outside the unit circle",
            ),
        ]],
    },
    Command {
        name: "charpoly",
        about: "The characteristic polynomial, factored over the rationals",
        example: r#""[1 -1 0; -1 1 1; 0 1 1]" --exact"#,
        plots: false,
        groups: &[],
    },
    Command {
        name: "roots",
        about: "The roots of a polynomial, from its coefficients with the leading one first",
        example: r#""[1 0 0 0 -1 -1]" --digits 30"#,
        plots: true,
        groups: &[],
    },
    Command {
        name: "gershgorin",
        about: "Gershgorin's discs and their connected groups",
        example: r#""[10 -1 0; 0.2 8 0.2; 1 1 2]" --exact"#,
        plots: true,
        groups: &[&[flag("columns", "The discs of the columns, not of the rows")]],
    },
    Command {
        name: "info",
        about: "The kind of matrix, its trace, determinant and spectral radius",
        example: r#""[0 -1; 1 0]" --exact"#,
        plots: false,
        groups: &[],
    },
    Command {
        name: "hessenberg",
        about: "Reduction to Hessenberg or tridiagonal form, step by step",
        example: r#""[1 3 4; 3 2 1; 4 1 5]" --exact"#,
        plots: false,
        groups: &[
            &[
                choice(
                    "method",
                    &["householder", "givens", "arnoldi", "elimination"],
                    "The kind of step [default: householder]",
                ),
                SIGN,
            ],
            LAST,
        ],
    },
    Command {
        name: "qr",
        about: "The factorisation A = QR, step by step",
        example: r#""[12 -51 4; 6 167 -68; -4 24 -41]" --method householder --exact"#,
        plots: false,
        groups: &[
            &[choice("method", &["mgs", "householder", "givens"], "The kind of step [default: mgs]"), SIGN, POSITIVE],
            LAST,
        ],
    },
    Command {
        name: "qr-algorithm",
        about: "The QR algorithm, step by step",
        example: r#""[1 -1 0; -1 1 1; 0 1 1]" --steps 4 --exact"#,
        plots: true,
        groups: &[
            &[
                choice(
                    "qr",
                    &["mgs", "householder", "givens", "root-free"],
                    "How each step is factored [default: mgs, or root-free on rationals]",
                ),
                value("shift", "none|rayleigh|wilkinson|NUMBER", "The shift [default: none]"),
                choice(
                    "tie",
                    &["lower", "upper"],
                    "Wilkinson's shift when both eigenvalues are equally near [default: lower]",
                ),
                value("deflate", "TOL", "Split into blocks where the coupling is at most TOL"),
                flag("reduce", "Reduce to Hessenberg form first"),
                SIGN,
                POSITIVE,
            ],
            STOP,
            LAST,
        ],
    },
    Command {
        name: "simultaneous",
        about: "Simultaneous iteration, step by step",
        example: r#""[1 -1 0; -1 1 1; 0 1 1]" --steps 2 --exact"#,
        plots: true,
        groups: &[&[value("start", "MATRIX", "The n×p start [default: the identity]")], STOP, LAST],
    },
    Command {
        name: "power",
        about: "Power iteration, step by step",
        example: r#""[4 -5; 2 -3]" --start "[0 1]" --normalize max --steps 5 --exact"#,
        plots: true,
        groups: &[&[START, value("shift", "NUMBER", "Multiply by A - NUMBER·I [default: 0]"), NORMALIZE], STOP, LAST],
    },
    Command {
        name: "inverse",
        about: "Inverse iteration, step by step",
        example: r#""[2 1; 1 3]" --shift 1.4"#,
        plots: true,
        groups: &[&[START, value("shift", "NUMBER", "Solve with A - NUMBER·I [default: 0]"), NORMALIZE], STOP, LAST],
    },
    Command {
        name: "rqi",
        about: "Rayleigh quotient iteration, step by step",
        example: r#""[-1 2 2; 2 1 2; 2 2 -1]" --start "[1 -2 2]" --steps 2 --exact"#,
        plots: true,
        groups: &[
            &[
                START,
                value("shift", "NUMBER", "The first shift [default: the Rayleigh quotient of the start]"),
                NORMALIZE,
            ],
            STOP,
            LAST,
        ],
    },
    Command {
        name: "subspace",
        about: "An invariant subspace of a Hermitian matrix, step by step",
        example: r#""[2 1 0 0; 1 3 1 0; 0 1 7 1; 0 0 1 9]" --near 2 --dim 2"#,
        plots: true,
        groups: &[
            &[
                value("start", "MATRIX", "An n×p basis of the start"),
                value("near", "NUMBER", "Find the eigenvalues nearest this number, with no start"),
                value("dim", "P", "How many eigenvalues --near finds [default: 1]"),
                choice("method", &["grqi", "newton", "riccati", "riccati-newton"], "The kind of step [default: grqi]"),
                choice(
                    "algorithm",
                    &["6.1", "1.1", "4.2"],
                    "The basis of Z in grqi: Ritz vectors, orthonormal, or as given [default: 6.1, or 4.2 if exact]",
                ),
                value("max-angle", "RADIANS", "Limit the principal angles of each step"),
                choice("stop", &["residual", "distance"], "What the tolerance applies to [default: residual]"),
            ],
            STOP,
            LAST,
        ],
    },
];
