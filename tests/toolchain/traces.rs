//! Traces, as the tools that they are written for read them.

use std::process::Command;

use devsmith::{Model, Run, TraceKind};

use crate::common::{fixture, run, trace};

#[test]
#[ignore = "needs GTKWave"]
fn gtkwave_reads_every_signal_of_a_dump() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["tour.devs", "names.devs"] {
        let dump = trace(&Model::load(fixture(name)).unwrap(), &Run::new().trace(TraceKind::Vcd));
        std::fs::write(folder.path().join("run.vcd"), &dump).unwrap();

        run(Command::new("vcd2fst").args(["run.vcd", "run.fst"]).current_dir(&folder)).ok();
        let back = run(Command::new("fst2vcd").arg("run.fst").current_dir(&folder)).ok();

        let count =
            |text: &str, start: &str| text.lines().filter(|line| line.starts_with(start)).count();
        assert_eq!(
            [count(&back, "$var"), count(&back, "#")],
            [count(&dump, "$var"), count(&dump, "#")],
            "{name}"
        );
    }
}
