//! Models out and back through every format that is also read.

use devsmith::{Format, Model, Options, RoundTrip, Verdict};
use proptest::prelude::*;

use crate::common::{devs, files_in, fixture, seeded, shared};
use crate::{cells, token_game};

fn two_way_formats() -> impl Iterator<Item = Format> {
    Format::all().filter(|format| format.is_readable())
}

/// Whatever is lost must have been warned about.
#[track_caller]
fn honest_trip(model: &Model, via: Format, what: &str) -> RoundTrip {
    let trip = model.round_trip(via).unwrap();
    let is_unreadable = trip.losses.iter().any(|loss| loss.contains("cannot be read back"));
    let is_silent = trip.verdict == Verdict::Lossy && trip.warnings.is_empty();
    assert!(!is_unreadable && !is_silent, "{what} via {via}: {trip:?}");
    trip
}

fn survives(trip: &RoundTrip) -> bool {
    matches!(trip.verdict, Verdict::Identical | Verdict::Equivalent)
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn generated_nets(game in token_game::game()) {
        let text = game.to_devs();
        let net = Options::new().keep_net(true).parse("net.devs", &text).unwrap();
        for via in two_way_formats().filter(|&via| via != Format::Uml) {
            let trip = honest_trip(&net, via, &text);
            if matches!(via, Format::Devs | Format::Json | Format::Pnml) {
                prop_assert_eq!(trip.verdict, Verdict::Identical, "{} via {}", text, via);
            }
        }
    }

    #[test]
    fn generated_devs_models(spec in cells::spec(true)) {
        let text = spec.to_devs();
        for via in two_way_formats() {
            let trip = honest_trip(&devs(&text), via, &text);
            if matches!(via, Format::Devs | Format::Json) {
                prop_assert_eq!(trip.verdict, Verdict::Identical, "{} via {}", text, via);
            } else if via == Format::Uml {
                // The text defines every kind of cell, used or not.
                let is_spare = |loss: &String| loss.contains("does not use");
                let is_compared = trip.verdict != Verdict::NotApplicable;
                prop_assert!(is_compared && trip.losses.iter().all(is_spare), "{}: {:?}", text, trip);
            }
        }
    }
}

#[test]
fn awkward_names_stay_distinct_text_in_every_format() {
    let names = ["fn", "a\"b", "<x>", "=1+1", "../x", "p", "P", "größe", "a b", "a_b", "]]>", "%"];
    let places: String = names
        .iter()
        .zip(1..)
        .map(|(name, tokens)| format!("place `{name}`(tokens = {tokens})\n"))
        .collect();
    let text = format!("net `../n` {{ {places} transition `t\"`  p -> `t\"`  `t\"` -> P }}");
    let net = Options::new().keep_net(true).parse("net.devs", text).unwrap();

    for via in two_way_formats().filter(|&via| via != Format::PnTalk) {
        let trip = honest_trip(&net, via, "the net");
        assert!(survives(&trip), "via {via}: {trip:?}");
    }

    let model = Model::load(fixture("names.devs")).unwrap();
    for via in [Format::Devs, Format::Json, Format::Uml] {
        assert!(survives(&honest_trip(&model, via, "names.devs")), "via {via}");
    }

    // No name may lead a written file out of its folder.
    for format in Format::all() {
        for output in [&net, &model].into_iter().filter_map(|model| model.convert(format).ok()) {
            assert!(output.files().iter().all(|file| !file.path().contains("..")), "{format}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_corpus_loses_nothing_in_silence() {
    let mut trips = 0;
    for path in files_in(&shared("corpus"), &[]) {
        let bytes = std::fs::read(&path).unwrap();
        let Some(Ok(model)) = Format::of(&path, &bytes).map(|_| Model::load(&path)) else {
            continue;
        };
        // The XMI of a net is some hundred times the net's size.
        for via in two_way_formats().filter(|&via| via != Format::Uml || bytes.len() < 30_000) {
            honest_trip(&model, via, &path.display().to_string());
            trips += 1;
        }
    }
    assert!(trips > 1_200, "{trips}");
}

#[test]
#[cfg(feature = "cli")]
#[ignore = "needs ../shared"]
fn the_corpus_converts_in_one_command_but_for_xmi_1() {
    let out = tempfile::tempdir().unwrap();
    let mut command = crate::common::devsmith();
    command.args(["convert", "--to", "devs,uml,svg", "--message-format", "json", "--out-dir"]);
    let ran = crate::common::run(command.arg(out.path()).arg(shared("corpus")));

    let errors: Vec<&str> =
        ran.err.lines().filter(|line| line.contains(r#""severity":"error""#)).collect();
    assert!(errors.iter().all(|line| line.contains("E0501")), "{errors:#?}");
    assert_eq!((ran.status, errors.len()), (1, 2));
    assert!(files_in(out.path(), &["svg"]).len() > 170);
}
