//! Every reader, pass and writer at two sizes, to show that work grows in proportion.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use devsmith::{Format, Limit, Model, Options, Run};

use crate::Outcome;
use crate::measure::{Case, Sample, compare, header, timed};
use crate::nets::philosophers_text;

/// Numbers of nodes: places and transitions, or parts.
const SIZES: [usize; 2] = [10_000, 100_000];
const LOADS: [&str; 2] = ["net", "flat"];
const PASSES: [&str; 4] = ["check", "info", "diff", "simulate"];

pub fn report() -> Outcome<()> {
    header(&["Work", "Model", "10,000 nodes", "100,000 nodes", "Time ratio", "Memory ratio"]);
    for load in LOADS {
        for size in SIZES {
            save_source(load, size)?;
        }

        // A picture in SVG is laid out, which is not linear work.
        for format in Format::all().filter(|format| *format != Format::Svg) {
            if let Err(refusal) = SIZES.iter().try_for_each(|&size| save_as(format, load, size)) {
                println!(
                    "| write {format} | {load} | {} | | | |",
                    refusal.to_string().lines().next().unwrap_or_default()
                );
                continue;
            }
            row(&format!("write {format}"), load)?;
            if format.is_readable() {
                row(&format!("read {format}"), load)?;
            }
        }

        for pass in PASSES {
            row(pass, load)?;
        }
    }

    for size in SIZES {
        save_source("coloured", size)?;
    }
    row("unfold", "coloured")
}

fn row(work: &str, load: &str) -> Outcome<()> {
    let [small, large] = compare(SIZES.map(|size| Case::new("scaling", work, load, size)))?;
    let cell =
        |sample: Sample| format!("{:.0} ms, {:.0} MiB", sample.seconds * 1e3, sample.peak_mib);
    println!(
        "| {work} | {load} | {} | {} | {:.1} | {:.1} |",
        cell(small),
        cell(large),
        large.seconds / small.seconds,
        large.peak_mib / small.peak_mib
    );
    Ok(())
}

/// The memory is the peak with the model, less that of the idle process.
pub fn case(Case { subject, load, size, .. }: &Case) -> Outcome<Sample> {
    let idle = timed(|| Ok(()))?;
    let source = folder(load, *size).join("source");

    let sample = match subject.split_once(' ') {
        Some(("read", format)) => timed(|| {
            Ok(Options::new().limit(Limit::FileSize, usize::MAX).load(converted(
                format.parse()?,
                load,
                *size,
            ))?)
        })?,
        Some((_, format)) => {
            let model = Model::load(source)?;
            timed(|| Ok(model.convert(format.parse()?)?))?
        }
        None if subject == "unfold" => {
            timed(|| Ok(Options::new().limit(Limit::Unfolding, usize::MAX).load(source)?))?
        }
        None => pass(subject, &Model::load(source)?)?,
    };

    Ok(Sample { peak_mib: sample.peak_mib - idle.peak_mib, ..sample })
}

fn pass(name: &str, model: &Model) -> Outcome<Sample> {
    match name {
        "check" => timed(|| Ok(model.check()?)),
        "info" => timed(|| Ok(model.info()?)),
        "diff" => timed(|| Ok(model.diff(model)?)),
        _ => timed(|| Ok(model.simulate(&Run::new().until(0.0), std::io::sink())?)),
    }
}

fn folder(load: &str, size: usize) -> PathBuf {
    Path::new(env!("OUT_DIR")).join(format!("{load}{size}"))
}

fn converted(format: Format, load: &str, size: usize) -> PathBuf {
    folder(load, size).join("model").with_extension(format.extension())
}

fn save_source(load: &str, size: usize) -> Outcome<()> {
    let text = match load {
        "net" => philosophers_text(size / 5),
        "flat" => stations(size),
        _ => coloured(size / 2),
    };
    std::fs::create_dir_all(folder(load, size))?;
    Ok(std::fs::write(folder(load, size).join("source"), text)?)
}

fn save_as(format: Format, load: &str, size: usize) -> Outcome<()> {
    let model = Model::load(folder(load, size).join("source"))?;
    Ok(model.convert(format)?.save_as(converted(format, load, size))?)
}

/// A ring in which each part and each coupling is written out.
fn stations(count: usize) -> String {
    let mut text =
        "atomic Station {\n in input: int\n out output: int\n state holds: bool = false\n"
            .to_owned();
    text += " on input { holds = true; }\n after 1.0 when holds { emit output(0); holds = false; }\n}\n";
    text += "coupled Ring {\n in start: int\n start -> s0.input\n";
    for at in 0..count {
        let _ =
            writeln!(text, " part s{at}: Station\n s{at}.output -> s{}.input", (at + 1) % count);
    }
    text + "}\n"
}

/// One place and one transition, each of which unfolds once for each colour.
fn coloured(colours: usize) -> String {
    let variable = r#"<variable refvariable="x"/>"#;
    format!(
        r#"<pnml><net id="ring" type="http://www.pnml.org/version-2009/grammar/symmetricnet"><page id="page">
        <place id="p"><type><structure><usersort declaration="C"/></structure></type></place><transition id="t"/>
        <arc id="a" source="p" target="t"><hlinscription><structure>{variable}</structure></hlinscription></arc>
        <arc id="b" source="t" target="p"><hlinscription><structure><successor><subterm>{variable}</subterm></successor></structure></hlinscription></arc>
        </page><declaration><structure><declarations>
        <namedsort id="C" name="C"><cyclicenumeration>{}</cyclicenumeration></namedsort>
        <variabledecl id="x" name="x"><usersort declaration="C"/></variabledecl>
        </declarations></structure></declaration></net></pnml>"#,
        (0..colours)
            .map(|at| format!(r#"<feconstant id="c{at}" name="c{at}"/>"#))
            .collect::<String>()
    )
}
