//! The models that are mutated, each with inputs that owe nothing to the search.

use std::fmt::Write;

use crate::common::fixture;

/// A seeded source of choices: xorshift64*.
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 >> 12;
        self.0 ^= self.0 << 25;
        self.0 ^= self.0 >> 27;
        (self.0.wrapping_mul(0x2545_f491_4f6c_dd1d) >> 33) as usize % bound
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Carries {
    Signal,
    Bool,
    Int,
}

pub struct Subject {
    pub name: String,
    pub text: String,
    inputs: Vec<(&'static str, Carries)>,
    /// Rows of `port,value` that lead deep into the model, where chance would not.
    key: Vec<String>,
    /// How long a run goes on after its last input.
    pub tail: f64,
}

impl Subject {
    /// A random event file, and the time of its last event.
    pub fn script(&self, dice: &mut Dice) -> (String, f64) {
        let length = if self.inputs.is_empty() { 0 } else { 1 << dice.below(6) };
        let mut rows: Vec<_> = (0..length).map(|_| self.row(dice)).collect();
        if !self.key.is_empty() && dice.below(4) > 0 {
            rows.truncate(dice.below(3));
            let at = dice.below(rows.len() + 1);
            rows.splice(at..at, self.key.iter().cloned());
        }

        // Quarters meet the models' own times, and eighths fall between them.
        let longest = dice.pick(&[2, 4, 8, 16, 48]);
        let mut time = 0.0;
        let mut events = "time,port,value\n".to_owned();
        for row in rows {
            time += dice.below(longest + 1) as f64 / dice.pick(&[4.0, 4.0, 8.0]);
            writeln!(events, "{time},{row}").unwrap();
        }
        (events, time)
    }

    fn row(&self, dice: &mut Dice) -> String {
        match dice.pick(&self.inputs) {
            (port, Carries::Signal) => format!("{port},"),
            (port, Carries::Bool) => format!("{port},{}", dice.below(2) == 0),
            (port, Carries::Int) => {
                let bound = dice.pick(&[6, 100]);
                format!("{port},{}", dice.below(bound) as i64 - 1)
            }
        }
    }
}

pub fn fixtures() -> Vec<Subject> {
    let subject = |name: &str, inputs: &[_], tail| Subject {
        name: name.to_owned(),
        text: std::fs::read_to_string(fixture(name)).unwrap(),
        inputs: inputs.to_vec(),
        key: Vec::new(),
        tail,
    };
    vec![
        subject("uml/light.devs", &[("button", Carries::Signal)], 40.0),
        subject("shop.devs", &[("order", Carries::Int)], 40.0),
        subject("uml/desks.devs", &[("enter", Carries::Int)], 40.0),
        subject("tour.devs", &[("flush", Carries::Signal)], 30.0),
        subject("crossroad.devs", &[], 150.0),
    ]
}

/// By turns an atomic, a lock and a coupled model; and by turns finite and not.
pub fn generated(seed: u64) -> Subject {
    let dice = &mut Dice::new(seed);
    let carries = if seed.is_multiple_of(2) { Carries::Bool } else { Carries::Int };
    let mut key = Vec::new();
    let (family, text) = match seed % 3 {
        0 => ("atomic", machine("Top", carries, dice)),
        1 => ("lock", lock(carries, &mut key, dice)),
        _ => ("coupled", network(carries, dice)),
    };

    let inputs = vec![("x", carries), ("poke", Carries::Signal)];
    Subject { name: format!("{family} {seed}"), text, inputs, key, tail: 12.0 }
}

fn ports(carries: Carries) -> String {
    let ty = if carries == Carries::Bool { "bool" } else { "int" };
    format!("in x: {ty}\nin poke\nout y: {ty}\nout done\n")
}

/// A state machine with a counter and a memory, whose rules are drawn at random.
fn machine(name: &str, carries: Carries, dice: &mut Dice) -> String {
    let is_finite = carries == Carries::Bool;
    let phases = 2 + dice.below(3);
    let variants = Vec::from_iter((0..phases).map(|phase| format!("p{phase}"))).join(", ");
    let memory = if is_finite { "bool = false" } else { "int = 0" };
    let mut text = format!(
        "atomic {name} {{\n{}state phase: enum {{ {variants} }} = p0\nstate count: int = 0\nstate held: {memory}\n",
        ports(carries)
    );

    for phase in 0..phases {
        let next = (phase + 1) % phases;
        let order = dice.pick(&["<", "<=", ">", ">="]);
        let test = match dice.below(4) {
            0 => format!("elapsed {order} {:?}", dice.pick(&[0.5, 1.0, 1.5])),
            1 => format!("count {} {}", dice.pick(&["<", "<=", "!="]), 2 + dice.below(2)),
            _ if is_finite => dice.pick(&["value", "!value", "value != held"]).to_owned(),
            _ => format!("value {order} {}", 5 + dice.below(85)),
        };
        let store =
            if is_finite { "held = value" } else { dice.pick(&["held = value", "held += value"]) };
        let resume = dice.pick(&["", "", "resume;\n"]);
        text += &format!(
            "on x(value) when phase == p{phase} && {test} {{\n{store};\nphase = p{next};\n{resume}}}\n"
        );
    }

    let step = if is_finite { "count = (count + 1) % 4" } else { "count += 1" };
    text += &format!("on poke {{\n{step};\n{}}}\n", dice.pick(&["", "resume;\n"]));

    // Every delay leads towards `p0`, where the machine rests.
    for phase in 1..phases {
        let delay = dice.pick(&[0.0, 0.5, 1.0, 2.0, 2.5]);
        let (enough, next) = (1 + dice.below(3), dice.below(phase));
        text += &format!(
            "after {delay:?} when phase == p{phase} {{\nemit y(held);\nif count >= {enough} {{\nemit done;\ncount = 0;\n}}\nphase = p{next};\n}}\n"
        );
    }
    text + dice.pick(&["}\n", "}\n", "confluent external first\n}\n"])
}

/// It opens for one sequence of ten or more inputs, none of them late.
fn lock(carries: Carries, key: &mut Vec<String>, dice: &mut Dice) -> String {
    let mut text = format!("atomic Top {{\n{}state stage: int = 0\n", ports(carries));
    let length = 10 + dice.below(4);
    for stage in 0..length {
        let value = match carries {
            Carries::Bool => (dice.below(2) == 0).to_string(),
            _ => dice.below(90).to_string(),
        };
        let haste = dice.pick(&["", "", "", " && elapsed < 1.5"]);
        text += &format!(
            "on x(value) when stage == {stage} && value == {value}{haste} {{\nstage += 1;\n}}\n"
        );
        key.push(format!("x,{value}"));
    }

    text + &format!(
        "on x {{\nstage = 0;\n}}\non poke {{\nresume;\n}}\nafter 0.5 when stage == {length} {{\nemit done;\nstage = 0;\n}}\nafter 3.0 when stage > 0 {{\nstage = 0;\n}}\n}}\n"
    )
}

/// Two machines whose values meet in a third, which lies a level down.
fn network(carries: Carries, dice: &mut Dice) -> String {
    let machines = ["Left", "Right", "Last"].map(|name| machine(name, carries, dice)).concat();
    let ports = ports(carries);
    let second_input = ports.lines().next().unwrap().replace(" x", " other");
    let feedback = dice.pick(&["", "inner.done -> left.poke\n", "left.done -> right.poke\n"]);
    format!(
        "{machines}coupled Inner {{\n{second_input}\n{ports}part last: Last\n\
         x -> last.x\nother -> last.x\npoke -> last.poke\nlast.y -> y\nlast.done -> done\n}}\n\
         coupled Top {{\n{ports}part left: Left\npart right: Right\npart inner: Inner\n\
         x -> left.x\nx -> right.x\npoke -> left.poke\npoke -> right.poke\n{feedback}\
         left.y -> inner.x\nright.y -> inner.other\nleft.done -> inner.poke\n\
         inner.y -> y\ninner.done -> done\nright.done -> done\n}}\n"
    )
}
