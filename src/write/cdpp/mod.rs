//! CD++ projects: a `.ma` file, with DEVS graphs and C++ for the atomics that CD++ does not have.

mod code;
mod cpp;
mod ma;
pub(crate) mod markings;

use super::File;
use crate::diagnostic::{Outcome, Report};
use crate::model::cdpp::project::Project;
use crate::program::Program;

/// The files of `project`, the `.ma` first. `program` has the rules of its C++ classes.
pub(crate) fn write(
    project: Project,
    program: &Program,
    report: &mut Report,
) -> Outcome<Vec<File>> {
    let Project { stem, sections, other_sections, graphs, classes } = project;
    let model = ma::write(&stem, sections, &other_sections, report)?;

    let mut files = vec![File::new(format!("{stem}.ma"), model)];
    files.extend(graphs.into_iter().map(|graph| File::new(graph.path, graph.text)));
    if !classes.is_empty() {
        files.extend(cpp::files(&stem, &classes, program, report)?);
    }
    Ok(files)
}
