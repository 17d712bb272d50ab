//! Petri nets: generated code as nets grow, the cost of the protocol, reading, state spaces, `verify`.

use std::fmt::Write;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::Command;

use devsmith::{Format, Model};
use process_mining::core::process_models::case_centric::petri_net::pnml::import_pnml_reader;

use crate::Outcome;
use crate::measure::{Case, Sample, compare, header, output_of, timed};

/// Takes the place of a generated package's `main`.
const DRIVER: &str = include_str!("../models/firings.rs");
const FIRINGS: usize = 2_000_000;

pub fn report() -> Outcome<()> {
    let case = |subject: &str, size: usize| -> Case { Case::new("nets", subject, "-", size) };
    header(&["Work", "Result", "Compared with", "Ratio"]);
    let [small, large] = compare([case("compile", 2), case("compile", 20_000)])?;
    println!(
        "| Compiling the package of 100,000 nodes | {:.1} s | 10 nodes: {:.1} s | {:.2} |",
        large.seconds,
        small.seconds,
        large.seconds / small.seconds
    );

    let [small, large, game] =
        compare([case("fire", 100), case("fire", 100_000), case("game", 100)])?;
    let nanoseconds = |sample: Sample| -> f64 { sample.seconds * 1e9 };
    println!(
        "| A firing among 100,000 philosophers | {:.0} ns | 100: {:.0} ns | {:.2} |",
        nanoseconds(large),
        nanoseconds(small),
        large.seconds / small.seconds
    );
    println!(
        "| Firings a second, 100 philosophers | {:.0} | plain token game: {:.0} | 1/{:.1} |",
        1.0 / small.seconds,
        1.0 / game.seconds,
        small.seconds / game.seconds
    );

    for load in ["plain", "drawn"] {
        std::fs::write(pnml_path(load), pnml(load == "drawn", 10_000_000)?)?;
        let [ours, theirs] =
            compare(["read", "process_mining"].map(|subject| Case::new("nets", subject, load, 0)))?;
        println!(
            "| Reading 10 MB of PNML, {load} | {:.3} s | process_mining: {:.3} s | {:.2} times as fast |",
            ours.seconds,
            theirs.seconds,
            theirs.seconds / ours.seconds
        );
    }

    let [kanban] = compare([case("kanban", 5)])?;
    println!(
        "| The 2,546,432 markings of Kanban 5 | {:.1} s, {:.0} MiB | | |",
        kanban.seconds, kanban.peak_mib
    );

    let [verify] = compare([case("verify", 3)])?;
    println!(
        "| Verifying the 58,400 markings of Kanban 3 | {:.2} s, {:.0} MiB | | |",
        verify.seconds, verify.peak_mib
    );
    Ok(())
}

pub fn case(Case { subject, load, size, .. }: &Case) -> Outcome<Sample> {
    match subject.as_str() {
        "compile" => {
            let folder = tempfile::tempdir()?;
            philosophers(*size)?.rust_package()?.save_in(&folder)?;
            timed(|| build(folder.path()))
        }
        "fire" => output_of(Command::new(firing_program(*size)?).arg(FIRINGS.to_string()))?.parse(),
        "game" => Ok(timed(|| Ok(token_game(*size)))?.per(FIRINGS as f64)),
        "kanban" => {
            let net = Model::parse("kanban.net", kanban(*size))?;
            timed(|| {
                if net.state_space(usize::MAX)?.states == 2_546_432 {
                    Ok(())
                } else {
                    Err("wrong count".into())
                }
            })
        }
        "verify" => {
            let net = Model::parse("kanban.net", kanban(*size))?;
            timed(|| match net.verify(usize::MAX)? {
                result if result.complete && result.edges == 446_400 => Ok(()),
                result => Err(format!("{result:?}").into()),
            })
        }
        "read" => timed(|| Ok(Model::load(pnml_path(load))?)),
        _ => timed(|| Ok(import_pnml_reader(&mut BufReader::new(File::open(pnml_path(load))?))?)),
    }
}

fn pnml_path(load: &str) -> PathBuf {
    Path::new(env!("OUT_DIR")).join(format!("{load}.pnml"))
}

/// A ring of about this many bytes: as devsmith writes it, or with an editor's graphics and tool blocks.
fn pnml(drawn: bool, bytes: usize) -> Outcome<String> {
    const DRAWING: &str = r#"  <graphics>
          <position x="120" y="345"/>
          <dimension x="40" y="40"/>
        </graphics>
        <toolspecific tool="editor" version="1.0">
          <colour fill="white" line="black"/>
        </toolspecific>
      "#;
    let ring = |count: usize| -> Outcome<String> {
        let plain = philosophers(count)?.convert(Format::Pnml)?.text().to_owned();
        let draw =
            |text: String, end: &str| -> String { text.replace(end, &format!("{DRAWING}{end}")) };
        Ok(if drawn { ["</place>", "</transition>"].into_iter().fold(plain, draw) } else { plain })
    };
    ring(bytes * 5_000 / ring(5_000)?.len())
}

/// A ring in TINA's format, with five nodes for each philosopher.
pub fn philosophers_text(count: usize) -> String {
    let mut text = "net Philosophers\n".to_owned();
    for at in 0..count {
        let forks = format!("fork{at} fork{}", (at + 1) % count);
        let _ = writeln!(text, "pl thinks{at} (1)\npl eats{at}\npl fork{at} (1)");
        let _ = writeln!(
            text,
            "tr take{at} thinks{at} {forks} -> eats{at}\ntr put{at} eats{at} -> thinks{at} {forks}"
        );
    }
    text
}

fn philosophers(count: usize) -> Outcome<Model> {
    Ok(Model::parse("ring.net", philosophers_text(count))?)
}

/// Ciardo and Tilgner's four cells, with `cards` cards in each.
fn kanban(cards: usize) -> String {
    let cell = |n: usize| -> String {
        format!(
            "pl card{n} ({cards})\ntr redo{n} m{n} -> back{n}\ntr back_in{n} back{n} -> m{n}\ntr ok{n} m{n} -> out{n}\n"
        )
    };
    (1..=4).map(cell).collect::<String>()
        + "tr enter card1 -> m1\ntr split out1 card2 card3 -> card1 m2 m3\ntr join out2 out3 card4 -> card2 card3 m4\ntr leave out4 -> card4\n"
}

fn build(package: &Path) -> Outcome<String> {
    output_of(
        Command::new(env!("CARGO"))
            .args(["build", "--release"])
            .current_dir(package)
            .env_remove("CARGO_TARGET_DIR"),
    )
}

/// The generated ring with [`DRIVER`], built once for each version of devsmith.
fn firing_program(count: usize) -> Outcome<PathBuf> {
    let folder = Path::new(env!("OUT_DIR")).join(format!("ring{count}"));
    let program = folder.join("target/release/philosophers");
    let modified = |path: &Path| std::fs::metadata(path).and_then(|found| found.modified()).ok();
    if modified(&program) < modified(&std::env::current_exe()?) {
        philosophers(count)?.rust_package()?.save_in(&folder)?;
        std::fs::write(folder.join("src/main.rs"), DRIVER)?;
        build(&folder)?;
    }
    Ok(program)
}

/// The same ring with no DEVS: any enabled transition fires, and only its neighbours are looked at
/// again. With equal exponential delays that is the same Markov chain.
fn token_game(count: usize) -> Vec<i64> {
    // Each philosopher has three places, thinking, eating and a fork, and two transitions.
    let arcs = |transition: usize| -> [(usize, i64); 4] {
        let at = transition / 2;
        let sign = if transition.is_multiple_of(2) { -1 } else { 1 };
        [
            (3 * at, sign),
            (3 * at + 1, -sign),
            (3 * at + 2, sign),
            (3 * ((at + 1) % count) + 2, sign),
        ]
    };
    let arcs: Vec<_> = (0..2 * count).map(arcs).collect();
    let mut takers = vec![Vec::new(); 3 * count];
    for (transition, arcs) in arcs.iter().enumerate() {
        for &(place, _) in arcs.iter().filter(|(_, change)| *change < 0) {
            takers[place].push(transition);
        }
    }

    let mut marking: Vec<i64> = [1, 0, 1].repeat(count);
    let mut enabled: Vec<_> = (0..count).map(|at| 2 * at).collect();
    let mut positions: Vec<_> = (0..count).flat_map(|at| [Some(at), None]).collect();
    let mut random: u64 = 1;
    for _ in 0..FIRINGS {
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let fired = enabled[(random >> 33) as usize % enabled.len()];
        for (place, change) in arcs[fired] {
            marking[place] += change;
        }

        for &other in arcs[fired].iter().flat_map(|arc| &takers[arc.0]) {
            let is_enabled =
                arcs[other].iter().all(|&(place, change)| marking[place] + change >= 0);
            match (is_enabled, positions[other]) {
                (true, None) => {
                    positions[other] = Some(enabled.len());
                    enabled.push(other);
                }
                (false, Some(at)) => {
                    positions[enabled[enabled.len() - 1]] = Some(at);
                    positions[enabled.swap_remove(at)] = None;
                }
                _ => {}
            }
        }
    }
    marking
}
