//! Copies the runtime's source to `OUT_DIR`, as it is and with each planted fault.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

const RUNTIME: &str = "../src/runtime";

/// A copy of the runtime, in which `old` has been replaced by `new` once in `file`.
struct Mutant {
    name: &'static str,
    file: &'static str,
    old: &'static str,
    new: &'static str,
}

const SOUND: Mutant = Mutant { name: "sound", file: "mod.rs", old: "", new: "" };

const OF_THE_KERNEL: &[Mutant] = &[
    Mutant {
        name: "loses_a_message",
        file: "kernel/phases.rs",
        old: "routes.iter().rev()",
        new: "routes.iter().rev().take(2)",
    },
    Mutant {
        name: "doubles_a_message",
        file: "kernel/phases.rs",
        old: "routes.iter().rev()",
        new: "routes.iter().rev().chain(routes.get(2))",
    },
    Mutant {
        name: "calls_the_wrong_function",
        file: "kernel/mod.rs",
        old: "make_transitions::<A, false>",
        new: "make_transitions::<A, true>",
    },
    Mutant {
        name: "turns_time_back",
        file: "kernel/schedule.rs",
        old: "while at > 0 &&",
        new: "while at > 1 &&",
    },
    Mutant {
        name: "keeps_a_stale_deadline",
        file: "kernel/agenda.rs",
        old: "!processor.scheduled || next != processor.next",
        new: "!processor.scheduled",
    },
    Mutant {
        name: "stalls",
        file: "kernel/agenda.rs",
        old: "self.ready.push(atomic);",
        new: "self.ready.extend((atomic < 2).then_some(atomic));",
    },
    Mutant {
        name: "reorders_threads",
        file: "kernel/mod.rs",
        old: "in &mut workers.batches",
        new: "in workers.batches.iter_mut().rev()",
    },
    Mutant {
        name: "reorders_ranks",
        file: "parallel/cluster.rs",
        old: "sent.sender.wrapping_add(1)",
        new: "sent.sender == NONE",
    },
];

const OF_THE_POOL: &[Mutant] = &[
    Mutant {
        name: "forgets_to_wake",
        file: "parallel/pool.rs",
        old: "self.changed.notify_all();",
        new: "",
    },
    Mutant {
        name: "takes_back_too_soon",
        file: "parallel/pool.rs",
        old: "(Handover::ToDo(job), false)",
        new: "(Handover::ToDo(job), _)",
    },
];

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    println!("cargo:rerun-if-changed={RUNTIME}");

    let mut runtimes = String::new();
    for mutant in [SOUND].iter().chain(OF_THE_KERNEL) {
        let root = mutant.write(&out)?.join("mod.rs");
        let name = mutant.name;
        writeln!(runtimes, "#[allow(warnings, clippy::all)] #[path = {root:?}] mod {name};")?;
    }
    fs::write(out.join("runtimes.rs"), runtimes)?;

    // The pool is compiled alone, beside the test's own `sync`.
    let mut pools = String::new();
    for mutant in [SOUND].iter().chain(OF_THE_POOL) {
        let pool = mutant.write(&out)?.join("parallel/pool.rs");
        let name = mutant.name;
        writeln!(pools, "mod {name} {{ use crate::sync; #[path = {pool:?}] pub mod pool; }}")?;
    }
    fs::write(out.join("pools.rs"), pools)?;
    Ok(())
}

impl Mutant {
    /// Writes the copy below `out`, and gives its folder.
    fn write(&self, out: &Path) -> Result<PathBuf, Box<dyn Error>> {
        let Self { name, file, old, new } = self;
        let folder = out.join(name);
        copy(Path::new(RUNTIME), &folder, name)?;

        let text = fs::read_to_string(folder.join(file))?;
        if !text.contains(old) {
            return Err(format!("{file} no longer has `{old}`, where `{name}` is planted").into());
        }
        fs::write(folder.join(file), text.replacen(old, new, 1))?;
        Ok(folder)
    }
}

/// Copies the runtime, or a part of it, to be the module `name` of a crate.
fn copy(from: &Path, to: &Path, name: &str) -> io::Result<()> {
    if from.is_file() {
        let text = fs::read_to_string(from)?;
        return fs::write(to, text.replace("crate::runtime::", &format!("crate::{name}::")));
    }

    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        copy(&entry.path(), &to.join(entry.file_name()), name)?;
    }
    Ok(())
}
