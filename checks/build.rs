//! Copies the runtime's source to `OUT_DIR`, as it is and with each planted fault.

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

/// A name, a file, a piece of it, and what to put in its place.
type Fault = [&'static str; 4];

const KERNEL_FAULTS: &[Fault] = &[
    ["loses_a_message", "phases.rs", "routes.iter().rev()", "routes.iter().rev().take(2)"],
    [
        "doubles_a_message",
        "phases.rs",
        "routes.iter().rev()",
        "routes.iter().rev().chain(routes.get(2))",
    ],
    [
        "calls_the_wrong_function",
        "kernel.rs",
        "make_transitions::<A, false>",
        "make_transitions::<A, true>",
    ],
    ["turns_time_back", "schedule.rs", "while at > 0 &&", "while at > 1 &&"],
    [
        "keeps_a_stale_deadline",
        "agenda.rs",
        "!slot.scheduled || next != slot.next",
        "!slot.scheduled",
    ],
    [
        "stalls",
        "agenda.rs",
        "self.ready.push(atomic);",
        "self.ready.extend((atomic < 2).then_some(atomic));",
    ],
    ["reorders_threads", "kernel.rs", "in &mut crew.batches", "in crew.batches.iter_mut().rev()"],
    ["reorders_ranks", "cluster.rs", "sent.sender.wrapping_add(1)", "sent.sender == NONE"],
];

const POOL_FAULTS: &[Fault] = &[
    ["forgets_to_wake", "pool.rs", "self.changed.notify_all();", ""],
    ["takes_back_too_soon", "pool.rs", "(Tray::ToDo(job), false)", "(Tray::ToDo(job), _)"],
];

fn main() -> Result<(), Box<dyn Error>> {
    let runtime: &Path = Path::new("../src/runtime");
    let out: PathBuf = std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?.into();
    println!("cargo:rerun-if-changed={}", runtime.display());
    let mut modules: String = String::new();
    let sound: Fault = ["sound", "mod.rs", "", ""];
    for fault @ [name, file, old, new] in [sound].iter().chain(KERNEL_FAULTS).chain(POOL_FAULTS) {
        copy(runtime, &out.join(name))?;
        let text: String = fs::read_to_string(runtime.join(file))?;
        if !text.contains(old) {
            return Err(format!("{file} no longer has `{old}`, where `{name}` is planted").into());
        }
        fs::write(out.join(name).join(file), text.replacen(old, new, 1))?;
        if !POOL_FAULTS.contains(fault) {
            writeln!(
                modules,
                "#[allow(warnings, clippy::all)] #[path = {:?}] mod {name};",
                out.join(name).join("mod.rs")
            )?;
        }
    }
    let pool = |[name, ..]: &Fault| -> String {
        format!(
            "mod {name} {{ use crate::sync; #[path = {:?}] pub mod pool; }}\n",
            out.join(name).join("pool.rs")
        )
    };
    fs::write(
        out.join("pools.rs"),
        [sound].iter().chain(POOL_FAULTS).map(pool).collect::<String>(),
    )?;
    Ok(fs::write(out.join("runtimes.rs"), modules)?)
}

fn copy(from: &Path, to: &Path) -> std::io::Result<()> {
    if from.is_file() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        entry.and_then(|entry| copy(&entry.path(), &to.join(entry.file_name())))
    })
}
