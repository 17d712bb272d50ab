//! `diff` against random hierarchies and nets, in which two lines change places.

use devsmith::{Model, Run, TraceKind};

use crate::common::{devs, trace};
use crate::subjects::Dice;

/// It sends its own number, and later all that it got, in order.
const CELL: &str = "atomic Cell(id: int) {
    in x[2]: string  out y[2]: string
    state got: string = \"\"  state round: int = 0
    on x(value) { got += value; resume; }
    after 1 when round < 3 { emit y[0](string(id) + got); emit y[1](\"-\" + string(id)); round += 1; }
}\n";

/// Three levels of coupled models, each with three parts and a few couplings.
fn hierarchy(dice: &mut Dice) -> Vec<String> {
    let mut lines = vec![CELL.to_owned()];
    for level in 0..3 {
        lines.push(format!("coupled L{level}(id: int = 1) {{ in x[2]: string  out y[2]: string"));
        for part in 0..3 {
            let is_cell = level == 0 || dice.below(2) == 0;
            let model = if is_cell { "Cell".to_owned() } else { format!("L{}", level - 1) };
            lines.push(format!("part p{part}: {model}(4 * id + {part})"));
        }

        let [inputs, inner, outputs] = [dice.below(3), dice.below(3), 1 + dice.below(2)];
        let mut end = |is_of_part: bool, port: &str| {
            let part = if is_of_part { format!("p{}.", dice.below(3)) } else { String::new() };
            format!("{part}{port}[{}]", dice.below(2))
        };
        lines.extend((0..inputs).map(|_| format!("{} -> {}", end(false, "x"), end(true, "x"))));
        lines.extend((0..inner).map(|_| format!("{} -> {}", end(true, "y"), end(true, "x"))));
        lines.extend((0..outputs).map(|_| format!("{} -> {}", end(true, "y"), end(false, "y"))));
        lines.push("}".to_owned());
    }
    lines.push("main L2".to_owned());
    lines
}

/// Three transitions that vie for the tokens of two places, under one of the policies.
fn net(dice: &mut Dice) -> Vec<String> {
    let policy = dice.pick(&[
        "",
        "(priority = global)",
        "(choice = weight)",
        "(choice = routing)",
        "(loops = restart)",
    ]);
    let mut lines = vec![format!("net N{policy} {{")];
    lines.extend((0..2).map(|place| format!("place p{place}(tokens = {})", 1 + dice.below(2))));
    for transition in 0..3 {
        let delay =
            dice.pick(&["1", "1", "exponential(1)", "1, servers = 2", "uniform(1, 2), weight = 2"]);
        lines.push(format!("transition t{transition}(delay = {delay})"));
    }
    for transition in 0..3 {
        lines.push(format!("p{} -> t{transition}", dice.below(2)));
        lines.push(format!("t{transition} -> p{}", dice.below(2)));
    }
    lines.push("}".to_owned());
    lines
}

/// Swaps each two neighbours of one sort. Gives how often the run changed, and how often `diff`
/// found nothing.
fn swap_each(lines: &[String], run: &dyn Fn(&Model) -> Vec<String>) -> [usize; 2] {
    let sort_of = |line: &String| {
        ["part ", "place ", "transition ", " -> "].iter().position(|word| line.contains(word))
    };
    let model = devs(&lines.join("\n"));
    let expected = run(&model);

    let mut counts = [0, 0];
    for at in 1..lines.len() {
        if sort_of(&lines[at]).is_none() || sort_of(&lines[at]) != sort_of(&lines[at - 1]) {
            continue;
        }
        let mut swapped = lines.to_vec();
        swapped.swap(at - 1, at);
        let copy = devs(&swapped.join("\n"));

        let (differs, passes) = (run(&copy) != expected, model.diff(&copy).unwrap().is_none());
        assert!(!(differs && passes), "`{}` in\n{}", lines[at], lines.join("\n"));
        counts[0] += usize::from(differs);
        counts[1] += usize::from(passes);
    }
    counts
}

fn try_orders(hierarchies: u64, nets: u64) {
    let outputs = |model: &Model| vec![trace(model, &Run::new().until(4.0))];
    // Firings of one instant that do not affect each other are listed as their transitions are.
    let firings = |model: &Model| {
        let text = trace(model, &Run::new().until(8.0).trace(TraceKind::Firings));
        let mut rows: Vec<_> = text.lines().map(str::to_owned).collect();
        rows.sort();
        rows
    };

    let of_hierarchies =
        (0..hierarchies).map(|it| swap_each(&hierarchy(&mut Dice::new(it)), &outputs));
    let of_nets = (0..nets).map(|it| swap_each(&net(&mut Dice::new(it)), &firings));
    let [changed, ignored] =
        of_hierarchies.chain(of_nets).fold([0, 0], |sum, it| [sum[0] + it[0], sum[1] + it[1]]);
    println!("{changed} swaps change a run, and diff reports each; it ignores {ignored} others");
    assert!(changed > 0 && ignored > changed);
}

#[test]
fn diff_ignores_no_order_that_counts_in_a_few_models() {
    try_orders(15, 5);
}

#[test]
#[ignore = "takes minutes in a debug build"]
fn diff_ignores_no_order_that_counts_in_many_models() {
    try_orders(400, 40);
}
