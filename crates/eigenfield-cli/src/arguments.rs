//! The command line, built from the catalog of commands.

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, Command, ValueHint, value_parser};
use eigenfield_tasks::COMMANDS;
use eigenfield_tasks::catalog::{Entry, Group, Input, Setting, Takes, field_settings};
use std::path::PathBuf;

fn option(setting: &Setting) -> Arg {
    let arg = Arg::new(&setting.name).long(&setting.name).help(setting.help);
    match setting.takes {
        Takes::Flag => arg.action(ArgAction::SetTrue),
        Takes::Value(placeholder) | Takes::Matrix(placeholder) => arg.value_name(placeholder).allow_hyphen_values(true),
        Takes::Choice(words) => arg.value_parser(PossibleValuesParser::new(words)),
    }
}

fn file(name: &'static str, placeholder: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(placeholder).value_parser(value_parser!(PathBuf)).help(help)
}

fn output_options() -> [Arg; 6] {
    [
        Arg::new("format")
            .long("format")
            .value_parser(["text", "json", "latex", "csv", "mtx"])
            .help("How to write the result [default: text]"),
        file("output", "FILE", "Write to this file, whole or not at all").short('o'),
        Arg::new("full").long("full").action(ArgAction::SetTrue).help("Shorten nothing in text"),
        Arg::new("imaginary")
            .long("imaginary")
            .value_parser(["i", "j"])
            .help("The imaginary unit in CSV; numpy reads j [default: i]"),
        Arg::new("threads")
            .long("threads")
            .value_name("N")
            .value_parser(value_parser!(u16).range(1..=1024))
            .help("The number of threads [default: one for each core]"),
        Arg::new("time").long("time").action(ArgAction::SetTrue).help("Report the time of the computation alone"),
    ]
    .map(|arg| arg.help_heading("Output"))
}

fn matrix_command(command: &Entry) -> Command {
    let matrix = Arg::new("matrix").required(true).value_hint(ValueHint::FilePath);
    let matrix = match command.input {
        Input::Coefficients => matrix
            .value_name("COEFFICIENTS")
            .num_args(1..)
            .allow_negative_numbers(true)
            .help("The numbers themselves, a file, or - for standard input"),
        Input::Matrices => matrix
            .value_name("MATRIX")
            .num_args(2..)
            .allow_negative_numbers(true)
            .help("A0, A1 and so on, each the matrix itself, a file, or FILE#ITEM of a saved report"),
        Input::Matrix => matrix
            .value_name("MATRIX")
            .allow_hyphen_values(true)
            .help("The matrix itself, a file, FILE#ITEM of a saved report, or - for standard input"),
    };
    Command::new(command.name)
        .about(command.about)
        .after_help(format!("Example:\n  eigenfield {} {}", command.name, command.example))
        .arg(matrix)
        .args(command.settings().iter().map(option))
        .args(field_settings().iter().map(|setting| option(setting).help_heading("Field")))
        .args(output_options())
        .args(command.plots.then(|| file("plot", "FILE.svg", "Draw a picture").help_heading("Output")))
}

/// The commands by their purpose.
fn overview(others: [&Command; 2]) -> String {
    let line = |name: &str, about: &dyn std::fmt::Display| format!("  {name:14}{about}\n");
    let group = |(group, title): (Group, &str)| {
        let lines: String = COMMANDS
            .iter()
            .filter(|command| command.group == group)
            .map(|command| line(command.name, &command.about))
            .collect();
        format!("\n{title}:\n{lines}")
    };
    let groups = [
        (Group::Solvers, "Solve, in floating point, exactly or with proven digits"),
        (Group::Structure, "Describe a matrix, as a textbook does"),
        (Group::Steps, "Follow an algorithm step by step"),
    ];
    let rest = others.map(|command| line(command.get_name(), &command.get_about().cloned().unwrap_or_default()));
    format!("{}\nCheck a book, and set up a shell:\n{}", groups.map(group).concat(), rest.concat())
}

pub(crate) fn command() -> Command {
    let check = Command::new("check")
        .about("Run the command of each worksheet exactly, and judge its claims")
        .after_help("Example:\n  eigenfield check examples/sheets/lecture-qr-algorithm.toml")
        .arg(
            Arg::new("sheets")
                .value_name("SHEET.toml")
                .required(true)
                .num_args(1..)
                .value_parser(value_parser!(PathBuf))
                .help("The worksheets"),
        )
        .args(output_options());
    let completions = Command::new("completions")
        .about("Print a script that completes commands and options in a shell")
        .after_help("Example:\n  eigenfield completions bash")
        .arg(Arg::new("shell").required(true).value_parser(value_parser!(clap_complete::Shell)).help("The shell"));
    Command::new("eigenfield")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Eigenvalue problems in floating point, exactly, or to any number of proven digits")
        .after_help("Example:\n  eigenfield qr-algorithm \"[1 -1 0; -1 1 1; 0 1 1]\" --steps 4 --exact\n\nExit status: 0 done, 1 a claim is wrong, 2 bad input, 3 no convergence, no such value in the field, or a limit")
        .bin_name("eigenfield").help_template(format!("{{about}}\n\n{{usage-heading}} {{usage}}\n{}\nOptions:\n{{options}}{{after-help}}", overview([&check, &completions]))).subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(COMMANDS.iter().map(matrix_command))
        .subcommands([check, completions])
}
