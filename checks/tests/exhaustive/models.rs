//! All small models, and a literal simulator for them.

pub const NEVER: f64 = f64::INFINITY;
/// The one input of the whole model: its time and value. It goes to the first atomic.
pub const INPUT: (f64, i64) = (1.0, 99);

#[derive(Clone, Copy, Debug)]
pub struct Behaviour {
    /// The first time advance. After an internal transition it is 1.
    pub start: f64,
    /// The time advance after input, or none to keep the deadline.
    pub reaction: Option<f64>,
}

/// Atomics with two inputs and one output. The first two send to input 1 of their receivers and the
/// third to input 0, so that the order of ports is not that of senders. The last is the model's output.
#[derive(Clone, Debug)]
pub struct Model {
    pub behaviours: Vec<Behaviour>,
    pub couplings: Vec<(usize, usize)>,
    pub is_classic: bool,
}

pub fn input_for(sender: usize) -> u32 {
    u32::from(sender < 2)
}

/// Every model of `size` atomics: 12 behaviours each, any couplings, and both semantics.
pub fn all(size: usize) -> impl Iterator<Item = Model> {
    let behaviour = |code: usize| Behaviour {
        start: [0.0, 2.0, NEVER][code % 3],
        reaction: [Some(0.0), Some(1.0), Some(NEVER), None][code / 3],
    };

    // `choice` has a digit for each atomic. `bits` has one for the semantics, and one for each pair.
    (0..12_usize.pow(size as u32)).flat_map(move |choice| {
        (0..2_usize << (size * size)).map(move |bits| Model {
            behaviours: (0..size)
                .map(|at| behaviour(choice / 12_usize.pow(at as u32) % 12))
                .collect(),
            couplings: (0..size * size)
                .filter(|at| bits >> (at + 1) & 1 == 1)
                .map(|at| (at / size, at % size))
                .collect(),
            is_classic: bits & 1 == 1,
        })
    })
}

/// A transition: its time, whether the atomic was imminent, and its bag.
pub type Transition = (f64, bool, Vec<(u32, i64)>);

#[derive(Debug, Default, PartialEq)]
pub struct History {
    pub transitions: Vec<Vec<Transition>>,
    pub outputs: Vec<(f64, i64)>,
}

/// An atomic that keeps its own log. It stops for good after four transitions.
pub struct Probe {
    pub number: usize,
    pub behaviour: Behaviour,
    pub log: Vec<Transition>,
}

impl Probe {
    pub fn output(&self) -> i64 {
        (self.number * 10 + self.log.len()) as i64
    }

    /// Gives the next deadline.
    pub fn transition(
        &mut self,
        now: f64,
        deadline: f64,
        imminent: bool,
        bag: Vec<(u32, i64)>,
    ) -> f64 {
        let standing = if imminent { now + 1.0 } else { deadline };
        let next = self
            .behaviour
            .reaction
            .filter(|_| !bag.is_empty())
            .map_or(standing, |advance| now + advance);
        self.log.push((now, imminent, bag));
        if self.log.len() < 4 {
            next
        } else {
            NEVER
        }
    }
}

/// Asks every atomic at every step.
pub fn reference(model: &Model) -> History {
    let size = model.behaviours.len();
    let mut probes: Vec<Probe> = (0..size)
        .map(|number| Probe { number, behaviour: model.behaviours[number], log: Vec::new() })
        .collect();
    let mut deadlines: Vec<f64> =
        model.behaviours.iter().map(|behaviour| behaviour.start).collect();
    let mut input_time = INPUT.0;
    let mut outputs = Vec::new();

    loop {
        let now = deadlines.iter().copied().fold(input_time, f64::min);
        if now == NEVER {
            return History {
                transitions: probes.into_iter().map(|probe| probe.log).collect(),
                outputs,
            };
        }

        let mut bags = vec![Vec::new(); size];
        let mut imminent: Vec<usize> = (0..size).filter(|&at| deadlines[at] == now).collect();
        if model.is_classic {
            // One atomic acts, and none if there is input.
            imminent.truncate(usize::from(input_time != now));
        }
        if input_time == now {
            bags[0].push((1, INPUT.1));
            input_time = NEVER;
        }

        for &sender in &imminent {
            let value = probes[sender].output();
            if sender == size - 1 {
                outputs.push((now, value));
            }
            for &(_, to) in model.couplings.iter().filter(|(from, _)| *from == sender) {
                bags[to].push((input_for(sender), value));
            }
        }

        for (at, mut bag) in bags.into_iter().enumerate() {
            let is_imminent = imminent.contains(&at);
            if is_imminent || !bag.is_empty() {
                bag.sort_by_key(|&(port, _)| port);
                deadlines[at] = probes[at].transition(now, deadlines[at], is_imminent, bag);
            }
        }
    }
}
