//! Files saved by other tools, against the figures of their manifest.

use std::collections::HashMap;
use std::path::PathBuf;

use super::{figures, read_all};
use crate::diagnostic::Report;
use crate::model::net::{ArcKind, Net};
use crate::write::{lola, pnml, tina};

/// The cells of a row, by the names of their columns.
type ManifestRow = HashMap<String, String>;

/// Each row of the manifest, with the nets of its file.
pub(crate) fn rows() -> Vec<(ManifestRow, Vec<Net>)> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus/nets");
    let manifest = std::fs::read_to_string(folder.join("MANIFEST.tsv")).unwrap();
    let mut lines = manifest.lines().map(|line| line.split('\t').map(str::to_owned));
    let header = lines.next().unwrap();

    let rows = lines.map(|cells| {
        let row: ManifestRow = header.clone().zip(cells).collect();
        let read = read_all(std::fs::read(folder.join(&row["file"])).unwrap());
        let (nets, _) = read.unwrap_or_else(|error| panic!("{}: {error}", row["file"]));
        (row, nets)
    });
    let rows: Vec<_> = rows.collect();
    assert!(!rows.is_empty());
    rows
}

#[test]
#[ignore = "needs ../shared/corpus"]
fn every_row_of_the_manifest_agrees() {
    let mut wrong = Vec::new();
    for (row, nets) in rows() {
        let net = &nets[0];
        let size = net.unfolded_from.unwrap_or(net.size());
        let count = |kind| net.arcs.iter().filter(|arc| arc.kind == kind).count() as i64;
        let mut found = vec![
            ("places", size.places as i64),
            ("transitions", size.transitions as i64),
            ("arcs", size.arcs as i64),
            ("tokens", net.places.iter().map(|place| place.tokens).sum()),
            ("weight_sum", net.arcs.iter().map(|arc| arc.weight).sum()),
            ("inhibitor", count(ArcKind::Inhibitor)),
            ("reset", count(ArcKind::Reset)),
            ("read", count(ArcKind::Read)),
        ];

        if let Ok(expected) = row["states"].parse() {
            let (states, edges, dead) = figures(net, expected).unwrap_or_default();
            found.extend([
                ("states", states as i64),
                ("edges", edges as i64),
                ("dead", dead as i64),
            ]);
        } else if row["oracle_source"].contains("over 200000 or unbounded") {
            assert_eq!(figures(net, 200_000), None, "{}", row["file"]);
        }

        for (column, value) in found {
            if row[column] != "-" && row[column] != value.to_string() {
                wrong.push(format!("{}: {column} is {value}, not {}", row["file"], row[column]));
            }
        }
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
#[ignore = "needs ../shared/corpus"]
fn every_net_survives_every_writer() {
    for (row, mut nets) in rows() {
        let file = &row["file"];

        // What is written is the unfolded net, which reads back as a plain one.
        for net in &mut nets {
            net.unfolded_from = None;
        }
        let (text, _) =
            Report::collect(|report| pnml::write(&Vec::from_iter(&nets), report)).unwrap();
        assert!(read_all(text).unwrap().0 == nets, "{file}");

        let net = &nets[0];
        let has = |kind| net.arcs.iter().any(|arc| arc.kind == kind);
        let tina = Report::collect(|report| tina::write(net, report));
        let lola = Report::collect(|report| lola::write(net, report));
        assert_eq!(tina.is_err(), has(ArcKind::Reset), "{file}: {tina:?}");
        assert_eq!(lola.is_err(), has(ArcKind::Reset) || has(ArcKind::Inhibitor), "{file}");

        for (text, _) in [tina, lola].into_iter().flatten() {
            assert_eq!(
                figures(&read_all(text).unwrap().0[0], 5_000),
                figures(net, 5_000),
                "{file}"
            );
        }
    }
}
