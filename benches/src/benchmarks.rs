//! devsmith beside its peers. `docs/performance.md` has the method and the figures.
//!
//!     cargo bench --manifest-path benches/Cargo.toml [-- GROUP...]

mod devstone;
mod measure;
mod nets;
mod oopn;
mod rings;
mod scaling;
mod threads;

mod models {
    include!(concat!(env!("OUT_DIR"), "/models.rs"));
}

use measure::{Case, Sample};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// A table of results, and the cases that it has run in processes of their own.
struct Group {
    name: &'static str,
    report: fn() -> Outcome<()>,
    case: fn(&Case) -> Outcome<Sample>,
}

const GROUPS: &[Group] = &[
    Group { name: "devstone", report: devstone::report, case: devstone::case },
    Group { name: "rings", report: rings::report, case: rings::case },
    Group { name: "nets", report: nets::report, case: nets::case },
    Group { name: "threads", report: threads::report, case: threads::case },
    Group { name: "oopn", report: oopn::report, case: oopn::case },
    Group { name: "scaling", report: scaling::report, case: scaling::case },
];

fn main() -> Outcome<()> {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let Some(case) = Case::parse(&arguments) {
        let group = GROUPS.iter().find(|group| group.name == case.group).ok_or("no such group")?;
        return (group.case)(&case).map(|sample| println!("{sample}"));
    }

    let is_wanted =
        |group: &&Group| arguments.is_empty() || arguments.iter().any(|name| name == group.name);
    for group in GROUPS.iter().filter(is_wanted) {
        println!("\n## {}\n", group.name);
        (group.report)()?;
    }
    Ok(())
}
