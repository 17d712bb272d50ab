//! The layout of pictures, with the feature `layout` and without it.

use devsmith::{Format, Model};

use crate::common::{codes, converted};
use crate::load;

/// The centres of the places.
fn places(svg: &str) -> Vec<(f64, f64)> {
    let number = |line: &str, at: usize| line.split('"').nth(at).unwrap().parse().unwrap();
    svg.lines()
        .filter(|line| line.contains("r=\"16\""))
        .map(|line| (number(line, 1), number(line, 3)))
        .collect()
}

fn are_distinct(centres: &[(f64, f64)]) -> bool {
    centres.iter().enumerate().all(|(at, centre)| !centres[..at].contains(centre))
}

/// A net of so many transitions in a row.
fn chain(length: usize) -> Model {
    let text: String = (0..length).map(|at| format!("tr t{at} p{at} -> p{}\n", at + 1)).collect();
    Model::parse("chain.net", text).unwrap()
}

#[test]
#[cfg(feature = "layout")]
fn the_picture_in_the_docs_is_what_is_drawn_today() {
    let path = crate::common::root().join("docs/desks.svg");
    let saved = std::fs::read_to_string(path).unwrap().replace('\r', "");
    assert!(
        converted(&load("uml/desks.devs"), Format::Svg) == saved,
        "run: devsmith convert fixtures/uml/desks.devs --to svg -o docs/desks.svg"
    );
}

#[test]
fn saved_positions_are_kept() {
    let node = |tag, id, x, y| {
        format!("<{tag} id='{id}'><graphics><position x='{x}' y='{y}'/></graphics></{tag}>")
    };
    let nodes = node("place", "a", 300, 200)
        + &node("transition", "t", 200, 200)
        + &node("place", "b", 200, 100);
    let arcs = "<arc id='x' source='a' target='t'/><arc id='y' source='t' target='b'/>";
    let net = Model::parse(
        "n.pnml",
        format!("<pnml><net id='n'><page id='p'>{nodes}{arcs}</page></net></pnml>"),
    )
    .unwrap();
    let picture = net.convert(Format::Svg).unwrap();
    assert_eq!(places(picture.text()), [(300.0, 200.0), (200.0, 100.0)]);
    assert!(picture.warnings().is_empty());
}

#[test]
#[cfg(feature = "layout")]
fn a_chain_runs_from_left_to_right_and_a_large_net_is_set_out_plainly() {
    let small = chain(3).convert(Format::Svg).unwrap();
    assert!(small.warnings().is_empty());
    let centres = places(small.text());
    assert!(centres.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 == pair[1].1));

    let large = chain(400).convert(Format::Svg).unwrap();
    assert_eq!(codes(large.warnings()), ["W0507"]);
    let centres = places(large.text());
    assert_eq!(centres.len(), 401);
    assert!(are_distinct(&centres));
}

#[test]
#[cfg(not(feature = "layout"))]
fn without_the_feature_svg_is_set_out_plainly_and_says_why() {
    let names_the_feature = |model: &Model| {
        let picture = model.convert(Format::Svg).unwrap();
        assert_eq!(codes(picture.warnings()), ["W0507"]);
        picture.warnings()[0].to_string().contains("feature `layout`")
    };

    for model in [chain(3), load("uml/desks.devs"), load("oopn/laundry.pntalk")] {
        assert!(names_the_feature(&model));
        for format in [Format::Dot, Format::PlantUml] {
            assert!(model.convert(format).unwrap().warnings().is_empty());
        }
    }
    // The feature would not help a net of this size.
    assert!(!names_the_feature(&chain(400)));

    let centres = places(&converted(&chain(3), Format::Svg));
    assert_eq!(centres.len(), 4);
    assert!(are_distinct(&centres));
}
