//! Other programs' verdicts on what is written.

use std::path::{Path, PathBuf};
use std::process::Command;

use devsmith::{Format, Model};

use crate::common::{converted, files_in, run, shared};
use crate::fixtures;

/// The fixtures, every UML 2 and PNtalk file of the corpus, and a spread of its smaller nets and CD++ models.
fn models() -> Vec<Model> {
    let mut models: Vec<Model> = fixtures().into_iter().map(|(_, model)| model).collect();
    models.extend(["oopn/laundry.pntalk", "oopn/pair.devs"].map(crate::load));

    for (folder, extensions, step) in [
        ("uml", &["uml", "xmi", "xml"][..], 1),
        ("nets", &["pnml", "net", "lola"], 5),
        ("cdpp", &["ma"], 3),
        ("pntalk", &["pntalk"], 1),
    ] {
        let files = files_in(&shared("corpus").join(folder), extensions).into_iter();
        let small = files.filter(|path| folder == "uml" || path.metadata().unwrap().len() < 20_000);
        let before = models.len();
        models.extend(small.step_by(step).filter_map(|path| Model::load(path).ok()));
        assert!(models.len() >= before + 5, "{folder}");
    }
    models
}

/// Writes each of [`models`] to a file in `folder`.
fn written(folder: &Path, format: Format, extension: &str) -> Vec<PathBuf> {
    let save = |(at, model): (usize, &Model)| {
        let path = folder.join(format!("{at}.{extension}"));
        std::fs::write(&path, converted(model, format)).unwrap();
        path
    };
    models().iter().enumerate().map(save).collect()
}

#[test]
#[ignore = "needs ../shared, Java and Eclipse EMF"]
fn eclipse_loads_the_xmi_and_finds_it_well_formed() {
    let folder = tempfile::tempdir().unwrap();
    let files = written(folder.path(), Format::Uml, "uml");
    let report = run(Command::new("python3").arg(shared("tools/check_xmi.py")).args(&files));

    let problems: Vec<&str> = report
        .out
        .lines()
        .filter(|line| ["emf:", "xml:", "rule:", "style:"].iter().any(|tag| line.contains(tag)))
        .collect();
    assert_eq!((report.status, problems), (0, vec![]), "{}", report.err);
    assert_eq!(report.out.matches("\"problems\": []").count(), files.len());
}

#[test]
#[ignore = "needs ../shared and Graphviz"]
fn graphviz_accepts_the_dot() {
    let folder = tempfile::tempdir().unwrap();
    for file in written(folder.path(), Format::Dot, "dot") {
        let drawn =
            run(Command::new("dot").args(["-Tsvg", "-Gnslimit=2", "-Gmclimit=0.1"]).arg(&file));
        assert!(
            drawn.status == 0 && drawn.out.contains("</svg>"),
            "{}: {}",
            file.display(),
            drawn.err
        );
    }
}

#[test]
#[ignore = "needs ../shared and PlantUML"]
fn plantuml_accepts_its_text() {
    let folder = tempfile::tempdir().unwrap();
    let text: String = written(folder.path(), Format::PlantUml, "puml")
        .iter()
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect();
    let all = folder.path().join("all");
    std::fs::write(&all, &text).unwrap();

    let verdicts = run(Command::new("plantuml")
        .args(["-charset", "UTF-8", "-syntax"])
        .stdin(std::fs::File::open(all).unwrap()))
    .ok();
    let accepted =
        verdicts.lines().filter(|line| ["STATE", "DESCRIPTION", "CLASS"].contains(line)).count();
    assert_eq!(accepted, text.matches("@startuml").count(), "{verdicts}");
}

#[test]
#[ignore = "needs ../shared and librsvg"]
fn librsvg_draws_the_svg() {
    let folder = tempfile::tempdir().unwrap();
    for file in written(folder.path(), Format::Svg, "svg") {
        assert!(
            run(Command::new("rsvg-convert").args(["--format", "svg"]).arg(file))
                .ok()
                .contains("<path")
        );
    }
}
