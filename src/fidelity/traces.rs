//! Two DEVS models of different form, compared by what their atomics send on seeded inputs.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::round_trip::Finding;
use crate::diagnostic::{Outcome, Report};
use crate::program::{Program, Type};
use crate::runtime::kernel::atomic::Port;
use crate::runtime::kernel::messages::NONE;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::TOP;
use crate::runtime::run::inputs::Inputs;
use crate::runtime::values::data::{Data, Real};
use crate::runtime::values::random::Random;
use crate::simulate::{self, Interpreted};

/// The first run has no input, and the others have [`EVENTS`] each.
const RUNS: u64 = 4;
const EVENTS: usize = 40;
/// A run is compared until so many values have been sent, or so many steps made.
const MOST_VALUES: usize = 20_000;

type Run = Simulation<Interpreted>;

pub(super) fn compare(
    ours: &Arc<Program>,
    theirs: &Arc<Program>,
    report: &mut Report,
) -> Outcome<Finding> {
    let mut compared = 0;
    for seed in 0..RUNS {
        let mut runs = [
            simulate::start_without_externs(ours, seed, report)?,
            simulate::start_without_externs(theirs, seed, report)?,
        ];

        let interfaces = runs.each_ref().map(interface);
        if let Some(port) = interfaces[0].symmetric_difference(&interfaces[1]).next() {
            return Ok(Finding::differs(format!("only one of the two has the {port}")));
        }

        if let Err(loss) = send_inputs(ours, &mut runs, seed) {
            return Ok(Finding::differs(loss));
        }

        let [ours, theirs] = runs.map(record);
        if let Some(at) =
            (0..ours.len().max(theirs.len())).find(|&at| ours.get(at) != theirs.get(at))
        {
            let [ours, theirs] =
                [&ours, &theirs].map(|rows| rows.get(at).map_or("nothing more", String::as_str));
            return Ok(Finding::differs(format!(
                "with seed {seed}, \"{ours}\" becomes \"{theirs}\""
            )));
        }
        compared += ours.len();
    }
    Ok(Finding::agrees(format!(
        "the same traces in {RUNS} runs on seeded inputs, {compared} values in all"
    )))
}

fn interface(run: &Run) -> BTreeSet<String> {
    let structure = run.kernel().structure();
    let side = |(inputs, word): (bool, &'static str)| {
        structure
            .ports(TOP, inputs)
            .map(move |port| format!("{word} `{}`", structure.port_name(TOP, port)))
    };
    [(true, "input"), (false, "output")].into_iter().flat_map(side).collect()
}

/// Gives both runs the same events. Times are multiples of a half, so that some collide with
/// internal events.
fn send_inputs(program: &Program, runs: &mut [Run; 2], seed: u64) -> Result<(), String> {
    let structure = runs[0].kernel().structure();
    let describe = |port: Port| {
        (
            structure.port_name(TOP, port),
            &program.message_types[structure.port_spec(TOP, port).type_id],
        )
    };
    let ports: Vec<(String, &Type)> = structure.ports(TOP, true).map(describe).collect();

    let inputs = runs.each_ref().map(|run| Inputs::of(run.kernel().structure()));
    let (random, mut time) = (Random::new(seed), 0.0);
    for _ in (0..EVENTS).filter(|_| seed > 0 && !ports.is_empty()) {
        time += (below(&random, 4) << (2 * (seed - 1))) as f64 / 2.0;
        let (name, ty) = &ports[below(&random, ports.len())];
        let data = sample(program, ty, &random);
        for (run, inputs) in runs.iter_mut().zip(&inputs) {
            let port = inputs.find(name).map_err(|error| error.message)?;
            let message = run
                .decode(port, &data)
                .map_err(|cause| format!("the input `{name}` changes its type: {cause}"))?;
            run.send(time, port, message).map_err(|error| error.message)?;
        }
    }
    Ok(())
}

fn below(random: &Random, bound: usize) -> usize {
    (random.bits() % bound as u64) as usize
}

/// Values are small, since those are the ones that guards tell apart.
fn sample(program: &Program, ty: &Type, random: &Random) -> Data {
    match ty {
        Type::Unit | Type::Unknown => Data::Unit,
        Type::Bool => Data::Bool(below(random, 2) == 1),
        Type::Int => Data::Int(below(random, 8) as i64),
        Type::Real => Data::Real(below(random, 12) as f64 / 2.0),
        Type::String => Data::text(["", "a", "b"][below(random, 3)]),
        Type::Enum(id) => Data::text(
            &program.enums[*id].variants[below(random, program.enums[*id].variants.len())],
        ),
        Type::Record(id) => Data::record(
            program.records[*id]
                .fields
                .iter()
                .map(|field| (field.name.as_str(), sample(program, &field.ty, random))),
        ),
        Type::List(item) => {
            Data::List((0..below(random, 3)).map(|_| sample(program, item, random)).collect())
        }
    }
}

/// Every value that an atomic sends or the model puts out, in order.
fn record(mut run: Run) -> Vec<String> {
    let mut rows = Vec::new();
    for _ in 0..MOST_VALUES {
        if run.next_time() == f64::INFINITY || rows.len() >= MOST_VALUES {
            break;
        } else if run.step().is_err() {
            rows.push(format!("a fault at time {}", Real(run.kernel().now())));
            break;
        }

        let (kernel, structure) = (run.kernel(), run.kernel().structure());
        let sent = kernel
            .sent()
            .iter()
            .filter(|sent| sent.sender != NONE)
            .map(|sent| (structure.node_of(sent.sender), sent.port, &sent.value));
        rows.extend(sent.chain(kernel.outputs().map(|(port, value)| (TOP, port, value))).map(
            |(node, port, value)| {
                let sender = if node == TOP { String::new() } else { structure.path(node) + "." };
                format!(
                    "{sender}{}({}) at time {}",
                    structure.port_name(node, port),
                    run.encode(node, port, value),
                    Real(kernel.now())
                )
            },
        ));
    }
    rows
}
