//! An OOPN as an atomic DEVS model, after Kočí and Janoušek, "Incorporating Petri Nets into DEVS
//! Formalism for Precise System Modeling". Unlike there, pending output goes before the calendar.

use std::sync::Arc;

use super::code::{CompiledOopn, Member, PortRole};
use super::form::{to_data, to_token};
use super::literal::{self, Call};
use super::place::TokenCount;
use super::slab::Id;
use super::token::Token;
use super::world::{Caller, World};
use crate::runtime::error::Fault;
use crate::runtime::kernel::atomic::{Atomic, Clock, Port};
use crate::runtime::kernel::messages::{Bag, Outbox};
use crate::runtime::kernel::simulation::Codec;
use crate::runtime::values::data::Data;
use crate::runtime::values::random::Random;

/// The most values that one output place may send at once.
const MOST_SENT: i64 = 10_000_000;

/// A running OOPN whose ports carry messages of type `M`.
pub struct Oopn<M> {
    code: Arc<CompiledOopn>,
    world: World,
    codec: Box<dyn Codec<M>>,
    /// The codec's number for the type of each port.
    types: Vec<usize>,
}

impl<M> Oopn<M> {
    /// An OOPN whose initial object is created when it starts.
    pub fn new(
        code: Arc<CompiledOopn>,
        random: Random,
        codec: impl Codec<M> + 'static,
        types: &[usize],
    ) -> Self {
        Self { code, world: World::new(random), codec: Box::new(codec), types: types.to_vec() }
    }

    /// How many transitions have started to fire, in all objects.
    pub fn firings(&self) -> u64 {
        self.world.fired
    }

    /// The initial object, its class and its object net.
    fn initial(&self) -> Result<(Id, usize, Id), Fault> {
        self.world.body_of(&self.world.initial).ok_or_else(|| {
            Fault::new("the model has no main class; write `main NAME` in it, or give --main NAME")
        })
    }

    fn has_output(&self, net: Id) -> bool {
        let places = &self.world.nets[net].places;
        let is_marked = |(role, _): &(PortRole, Data)| matches!(*role, PortRole::Output(at) if !places[at].entries.is_empty());
        !self.world.answers.is_empty()
            || !self.world.transcript.is_empty()
            || self.code.ports.iter().any(is_marked)
    }

    /// The time advance.
    fn plan(&mut self, clock: &mut Clock) -> Result<(), Fault> {
        let (_, _, net) = self.initial()?;
        let mut is_busy = self.has_output(net) || self.world.is_executable(&self.code)?;

        // Coming to rest finishes the line of the transcript, which would otherwise never be sent.
        let world = &mut self.world;
        if !is_busy && world.calendar.is_empty() && !world.unfinished_line.is_empty() {
            world.transcript.push(std::mem::take(&mut world.unfinished_line));
            is_busy = true;
        }

        clock.last = clock.now;
        clock.next = if is_busy { clock.now } else { world.next_alarm() };
        Ok(())
    }

    fn receive(&mut self, port: usize, message: &M) -> Result<(), Fault> {
        let (object, class, net) = self.initial()?;
        let data = self.codec.encode(self.types[port], message);
        let received = match &self.code.ports[port] {
            (PortRole::Input(place), form) => {
                to_token(&data, form).and_then(|token| self.world.change(net, *place).put(token, 1))
            }
            _ => self.call(object, class, &data.to_string()),
        };
        received.map_err(Fault::new)
    }

    /// An external event: a message for the initial object.
    fn call(&mut self, object: Id, class: usize, text: &str) -> Result<(), String> {
        let Call { tag, selector, arguments } = literal::call(text).ok_or_else(|| {
            format!("the call `{text}` is not a message such as `reset` or `x: 2 y: #a`")
        })?;
        let Some(Member::Method(method) | Member::Constructor(method)) =
            self.code.member(Some(class), &selector)
        else {
            return Err(format!(
                "class `{}` has no method `{selector}`",
                self.code.classes[class].name
            ));
        };

        self.world.instantiate(&self.code, object, method, arguments, Caller::Host(tag)).map(drop)
    }
}

impl<M: Clone + Send + 'static> Atomic for Oopn<M> {
    type Message = M;

    fn start(&mut self, clock: &mut Clock) -> Result<(), Fault> {
        if let Some(main) = self.code.main {
            self.world.initial =
                Token::Object(self.world.create(&self.code, main).map_err(Fault::new)?);
        }
        self.plan(clock)
    }

    fn output(&mut self, _: &Clock, out: &mut Outbox<M>) -> Result<(), Fault> {
        let (_, _, net) = self.initial()?;
        let world = &mut self.world;

        for (id, ((role, form), &ty)) in (0..).zip(self.code.ports.iter().zip(&self.types)) {
            let mut send = |data: &Data| {
                self.codec.decode(ty, data).map(|message| out.emit(Port::single(id), message))
            };

            let lines = match *role {
                PortRole::Answer => &mut world.answers,
                PortRole::Transcript => &mut world.transcript,
                PortRole::Output(place) if !world.nets[net].places[place].entries.is_empty() => {
                    let (name, _) = &self.code.nets[world.nets[net].compiled].places[place];
                    for tokens in world.change(net, place).take_all() {
                        send_tokens(&tokens, name, form, &mut send)?;
                    }
                    world.drop_orphans();
                    continue;
                }
                PortRole::Output(_) | PortRole::Input(_) | PortRole::Call => continue,
            };
            for line in lines.drain(..) {
                send(&Data::Text(line)).map_err(Fault::new)?;
            }
        }
        Ok(())
    }

    fn transition(
        &mut self,
        clock: &mut Clock,
        imminent: bool,
        bag: Bag<'_, M>,
    ) -> Result<(), Fault> {
        self.world.latest.event = None;
        if std::mem::replace(&mut self.world.now, clock.now) < clock.now {
            self.world.wake_volatile();
        }

        if imminent {
            self.world.step(&self.code)?;
        }
        for (port, message) in bag {
            self.receive(port.id as usize, message)?;
        }
        self.plan(clock)
    }

    /// The initial object's places, its unfinished firings, its latest event, and the number of
    /// objects.
    fn state(&self) -> Data {
        let Ok((object, _, net)) = self.initial() else { return Data::record([]) };
        let Self { code, world, .. } = self;

        let net = &world.nets[net];
        let places = code.nets[net.compiled].places.iter().zip(&net.places);
        let places =
            places.map(|((name, _), place)| (name.as_str(), Data::Text(place.to_string())));

        let firings: Vec<_> = world.objects[object]
            .nets
            .iter()
            .flat_map(|&net| &world.nets[net].firings)
            .map(|&id| &world.firings[id])
            .map(|firing| format!("@{}", code.rules[firing.rule].describe(&firing.slots)))
            .collect();

        Data::record(places.chain([
            ("@firings", Data::Text(firings.join(", "))),
            ("@event", Data::Text(world.latest.describe(code))),
            ("@objects", Data::Int(world.objects.len() as i64)),
        ]))
    }
}

/// Sends a token through the port `name`, as many times as its place holds it.
fn send_tokens(
    TokenCount { token, count, .. }: &TokenCount,
    name: &str,
    form: &Data,
    mut send: impl FnMut(&Data) -> Result<(), String>,
) -> Result<(), Fault> {
    let sent = match to_data(token, form) {
        Ok(_) if *count > MOST_SENT => Err(format!("it is there over {MOST_SENT} times")),
        Ok(data) => (0..*count).try_for_each(|_| send(&data)),
        Err(cause) => Err(cause),
    };
    sent.map_err(|cause| {
        Fault::new(format!("the token {token} cannot leave by port `{name}`: {cause}"))
    })
}
