//! Arguments in, one library call, output.
//!
//! `arguments` builds the command line, `progress` shows how far a task is, and `output` writes its report.

mod arguments;
mod output;
mod progress;

use clap::ArgMatches;
use eigenfield_core::{Error, ErrorKind, Result};
use eigenfield_tasks::catalog::{Input, Takes, field_settings};
use eigenfield_tasks::{COMMANDS, Format, Judgement, Sheet, Task, Verdict};
use output::{Destination, say};
use std::ffi::OsString;
use std::path::PathBuf;

fn format(matches: &ArgMatches) -> Format {
    match matches.get_one::<String>("format").map(String::as_str) {
        Some("json") => Format::Json,
        Some("latex") => Format::Latex,
        Some("csv") => Format::Csv,
        Some("mtx") => Format::MatrixMarket,
        _ if matches.get_flag("full") => Format::FullText,
        _ => Format::Text,
    }
}

fn task(name: &str, matches: &ArgMatches) -> Result<Task> {
    let words: Vec<&str> = matches.get_many::<String>("matrix").into_iter().flatten().map(String::as_str).collect();
    let is_list = COMMANDS.iter().any(|command| command.name == name && command.input == Input::Coefficients);
    let [symbols, values] =
        ["symbols", "let"].map(|option| matches.get_one::<String>(option).map_or("", String::as_str));
    let task = match words[..] {
        [_, _, ..] if is_list => Task::with_letters(name, &format!("[{}]", words.join(", ")), symbols, values),
        _ => words[1..]
            .iter()
            .try_fold(Task::with_letters(name, words[0], symbols, values)?, |task, matrix| task.and_argument(matrix)),
    };
    let mut task = task?.timed(matches.get_flag("time"));
    task.input_notes().iter().for_each(|note| say(format_args!("note: {note}")));
    for setting in COMMANDS
        .iter()
        .filter(|command| command.name == name)
        .flat_map(|command| command.settings())
        .chain(field_settings())
    {
        let value = match setting.takes {
            Takes::Flag => matches.get_flag(&setting.name).then_some("true"),
            _ => matches.get_one::<String>(&setting.name).map(String::as_str),
        };
        if let Some(value) = value {
            task = task.option(&setting.name, value)?;
        }
    }
    Ok(task)
}

fn run_task(name: &str, matches: &ArgMatches, destination: Destination) -> Result<u8> {
    let picture =
        matches.try_get_one::<PathBuf>("plot").ok().flatten().map(|path| Destination::open(Some(path))).transpose()?;
    let task = task(name, matches)?.plot(picture.is_some());
    let report = progress::shown(|monitor| task.monitor(monitor).run())?;
    let report = report.with_imaginary_j(matches.get_one::<String>("imaginary").is_some_and(|unit| unit == "j"));
    destination.write(|out| report.write(format(matches), out))?;
    let drawn = picture
        .map_or(Ok(()), |picture| report.svg().and_then(|svg| picture.write(|out| out.write_all(svg.as_bytes()))));
    report.failure().cloned().map_or(drawn, Err).map(|()| 0)
}

fn check(matches: &ArgMatches, destination: Destination) -> Result<u8> {
    let mut judgements = Vec::new();
    let mut failures = Vec::new();
    let clock = std::time::Instant::now();
    for path in matches.get_many::<PathBuf>("sheets").into_iter().flatten() {
        match Sheet::open(path).and_then(|sheet| progress::shown(|monitor| sheet.monitor(monitor).check())) {
            Ok(found) => judgements.extend(found),
            Err(error) => failures.push(error),
        }
    }
    if !judgements.is_empty() {
        let report = Judgement::report(&judgements);
        let report = if matches.get_flag("time") { report.with_time(clock.elapsed()) } else { report };
        destination.write(|out| report.write(format(matches), out))?;
    }
    let last = failures.pop();
    failures.iter().for_each(|error| say(format_args!("error: {error}")));
    last.map_or(Ok(u8::from(judgements.iter().any(|judgement| judgement.verdict() == Verdict::Wrong))), Err)
}

fn run(name: &str, matches: &ArgMatches) -> Result<u8> {
    if let Ok(Some(&shell)) = matches.try_get_one::<clap_complete::Shell>("shell") {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut arguments::command(), "eigenfield", &mut script);
        return Destination::Standard.write(|out| out.write_all(&script)).map(|()| 0);
    }
    if let Some(&threads) = matches.get_one::<u16>("threads") {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Error::new(ErrorKind::Limit, format!("cannot start {threads} threads: {error}")))?;
    }
    let destination = Destination::open(matches.get_one("output"))?;
    if name == "check" { check(matches, destination) } else { run_task(name, matches, destination) }
}

/// Runs the command line with these arguments, of which the first is its own name, and returns the exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let matches = match arguments::command().try_get_matches_from(arguments) {
        Ok(matches) => matches,
        Err(usage) => {
            _ = usage.print();
            return usage.exit_code() as u8;
        }
    };
    let (name, matches) = matches.subcommand().expect("a command is required");
    run(name, matches).unwrap_or_else(|error| {
        say(format_args!("error: {error}"));
        match error.kind() {
            ErrorKind::InvalidInput | ErrorKind::NotSquare | ErrorKind::NotHermitian | ErrorKind::NotFinite => 2,
            _ => 3,
        }
    })
}
