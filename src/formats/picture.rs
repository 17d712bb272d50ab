//! Pictures.

use super::{Format, Prepared};
use crate::diagnostic::{Outcome, Report};
use crate::transform::figures::figures;
use crate::write::File;
use crate::write::diagram::{self, Diagram};

pub(super) fn dot(prepared: Prepared<'_>, _: &mut Report) -> Outcome<Vec<File>> {
    Ok(Format::Dot.one_file(diagram::dot::write(&diagrams(prepared))))
}

pub(super) fn svg(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    Ok(Format::Svg.one_file(diagram::svg::write(&diagrams(prepared), report)))
}

pub(super) fn plantuml(prepared: Prepared<'_>, _: &mut Report) -> Outcome<Vec<File>> {
    Ok(Format::PlantUml.one_file(diagram::plantuml::write(&diagrams(prepared))))
}

fn diagrams(prepared: Prepared<'_>) -> Vec<Diagram> {
    figures(prepared.document).iter().flat_map(diagram::draw).collect()
}
