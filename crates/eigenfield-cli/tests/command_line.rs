//! The program as a user runs it.
#![cfg(feature = "mpfr")]

use eigenfield_tasks::COMMANDS;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn program(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eigenfield"));
    command
        .args(shlex::split(line).unwrap())
        .current_dir(root())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// The exit status, standard output and standard error.
fn run_with(line: &str, input: &str) -> (i32, String, String) {
    let mut child = program(line).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn run(line: &str) -> (i32, String, String) {
    run_with(line, "")
}

/// In a `console` block, each `$ ./x run` or `$ eigenfield` must print the lines below it, where `…` stands for any.
#[test]
fn the_examples_of_the_readme_and_the_docs_print_what_they_show() {
    let pages = std::fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|page| page.unwrap().path())
        .chain([root().join("README.md")]);
    let text: String = pages.map(|page| std::fs::read_to_string(page).unwrap()).collect();
    let blocks = text.split("```console\n").skip(1).map(|rest| format!("\n{}", rest.split("```").next().unwrap()));
    let mut count = 0;
    for example in blocks.flat_map(|block| block.split("\n$ ").skip(1).map(String::from).collect::<Vec<_>>()) {
        let (line, shown) = example.split_once('\n').unwrap_or((&example, ""));
        let (_, out, errors) = run(line.strip_prefix("./x run ").or(line.strip_prefix("eigenfield ")).unwrap());
        let printed = out + &errors;
        format!("{shown}\n")
            .split("…\n")
            .try_fold(printed.as_str(), |rest, part| Some(rest.split_once(part.trim_end())?.1))
            .unwrap_or_else(|| panic!("{line}\n{printed}"));
        count += 1;
    }
    assert!(count >= 5);
}

#[test]
fn every_help_has_an_example_that_runs_in_every_format() {
    for name in COMMANDS.iter().map(|command| command.name).chain(["check", "completions"]) {
        let help = run(&format!("{name} --help")).1;
        let example =
            help.split_once("Example:\n  eigenfield ").unwrap().1.split_whitespace().collect::<Vec<_>>().join(" ");
        let formats =
            ["", "--format json", "--format latex", "--format csv", "--format mtx", "--full --time --threads 1"];
        for format in formats.iter().take(if name == "completions" { 1 } else { 6 }) {
            let (status, out, errors) = run(&format!("{example} {format}"));
            assert!(
                status == i32::from(name == "check") && !out.is_empty() && errors.is_empty(),
                "{example} {format}: {errors}"
            );
            assert!(!format.contains("json") || serde_json::from_str::<serde_json::Value>(&out).is_ok());
        }
    }
}

#[test]
fn the_exit_status_names_the_kind_of_failure() {
    for (line, status, message) in [
        ("eig '[1 2 3; 4 5 6]'", 2, "must be square"),
        ("eig '[1 nan; 2 3]'", 2, "line 1, column 4"),
        ("eig missing.mtx", 2, "there is no file \"missing.mtx\""),
        ("eig '[1]' --vectros", 2, "--vectors"),
        ("eig '[1]' --bits 64 --exact", 2, "cannot be used together"),
        ("eig '[1]' --bits 99999999999", 2, "from 8 to 4000000"),
        ("eig '[1 2; 3 4]' --index 1:1", 2, "Hermitian"),
        ("eig '[1 0; 0 2]' --index 2:3", 2, "the matrix has 2"),
        ("eig '[1e39]' --field f32", 3, "too large for this field; use --bits"),
        ("eig '[0 2; 1 0]' --field rational", 3, "use --exact"),
        ("schur '[0 0 2; 1 0 0; 0 1 0]' --exact", 3, "no closed form"),
        ("power '[2 1; 1 3]' --max-steps 2", 3, "2 steps did not reach the tolerance"),
        ("power '[1e200 1; 1 3]' --normalize none --steps 5 --start '[1 1e300]'", 3, "step 2: inf"),
        ("check missing.toml", 2, "missing.toml: cannot be opened"),
        ("eig '[1]' --output missing/out.txt", 2, "cannot write missing/out.txt"),
    ] {
        let (found, _, errors) = run(line);
        assert!(found == status && errors.contains(message), "{line}: {found} {errors}");
    }
}

#[test]
fn matrices_come_from_arguments_files_and_standard_input() {
    assert_eq!(run("eig '-1 0; 0 2' --format csv").1, "-1\n2\n");
    assert_eq!(run("roots 1 -3 2 --exact --format csv").1, "1\n2\n");
    assert_eq!(run("eig examples/spring.mtx --index 1:1 --digits 5 --format csv").1.lines().nth(1), Some("0.38197"));
    let (_, out, errors) = run_with("eig - --format csv", "Title\n1,0\n0,2\n");
    assert_eq!(
        (out.as_str(), errors.as_str()),
        ("1\n2\n", "note: skipped line 1 as a title or as labels: \"Title\"\n")
    );
    assert_eq!(run("eig '[]' --vectors --format json").0, 0);
}

#[test]
fn steps_before_a_failure_are_printed() {
    let (status, out, _) = run("power '[2 1; 1 3]' --max-steps 2 --format json --time");
    let report: serde_json::Value = serde_json::from_str(&out).unwrap();
    assert!(
        status == 3 && report["steps"][2]["k"] == 2 && report["seconds"].is_f64() && report.get("eigenvalue").is_none()
    );
}

#[test]
fn a_file_is_written_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.json");
    assert_eq!(run(&format!("schur '[1 2; 0 3]' --format json --output {path:?}")).0, 0);
    assert_eq!(run(&format!("eig '[1 2' --output {path:?}")).0, 2);
    assert_eq!(run(&format!("eig '{}#T' --format csv", path.display())).1, "1\n3\n");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_file_name_does_not_become_a_formula() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("=1+1"), "command = 'eig'\nmatrix = '4'\nclaims = { eigenvalues = 4 }").unwrap();
    let out = program("check =1+1 --format csv").current_dir(folder.path()).output().unwrap().stdout;
    assert!(String::from_utf8(out).unwrap().contains("\n'=1+1,eigenvalues,exact"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = program("qr-algorithm '[2 1; 1 3]' --steps 5000 --bits 300 --full").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_is_refused_is_an_error_with_the_size() {
    let script = "ulimit -v 2000000; printf '%%%%MatrixMarket matrix coordinate real general\\n20000 20000 1\\n1 1 1\\n' | \"$0\" eig -";
    let output =
        std::process::Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_eigenfield")]).output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stderr).contains("needs about 3.0 GiB"));
}
