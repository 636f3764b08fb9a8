//! Times eigenfield beside its peers, and prints Markdown tables. Run it through `./x bench [GROUP…]`.

mod exact;
mod families;
mod few;
mod hardware;
mod instructions;
mod measure;
mod package;
mod pencils;
mod precise;
mod subspace;

const GROUPS: [(&str, fn()); 16] = [
    ("families", families::run),
    ("pencils", pencils::run),
    ("grcar", families::growth),
    ("python", package::run),
    ("instructions", instructions::run),
    ("f64", hardware::against_peers),
    ("small", hardware::small),
    ("phases", hardware::phases),
    ("scaling", hardware::scaling),
    ("product", precise::product),
    ("linear", precise::linear_systems),
    ("precise", precise::against_peers),
    ("methods", precise::methods),
    ("exact", exact::run),
    ("few", few::run),
    ("subspace", subspace::run),
];

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    if let [mode, job, n] = &words[..]
        && mode == measure::ALONE
    {
        let n = n.parse().expect("an order");
        let seconds = measure::on_threads(1, || match job.as_str() {
            "precise" => precise::alone(n),
            "subspace" => subspace::alone(n),
            "grcar" => families::grcar(n),
            "lowest" => few::lowest(n),
            "quartic" => few::quartic(n),
            kind => hardware::alone(kind, n),
        });
        return println!("{seconds} {}", measure::peak_bytes());
    }
    if let [mode, name] = &words[..]
        && mode == instructions::HELD
    {
        return measure::on_threads(1, || instructions::held(name));
    }
    if let Some(unknown) = words.iter().find(|word| GROUPS.iter().all(|group| group.0 != *word)) {
        eprintln!("there is no group {unknown:?}, only {}", GROUPS.map(|group| group.0).join(", "));
        std::process::exit(2);
    }
    for (name, run) in GROUPS {
        if words.is_empty() || words.iter().any(|word| word == name) {
            println!("\n## {name}");
            run();
        }
    }
}
