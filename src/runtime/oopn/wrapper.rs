//! An OOPN as an atomic DEVS model, after Kočí and Janoušek, "Incorporating Petri Nets into DEVS
//! Formalism for Precise System Modeling". Unlike there, pending output goes before the calendar.
//!
//! A port's *form* says how tokens cross it. It is `"literal"` for text in PNtalk's notation, or
//! mirrors the port's type: `"signal"`, `"symbol"`, `"string"`, `"bool"`, `"number"`, a list of one
//! form, or a record of forms.

use std::sync::Arc;

use super::code::{CompiledOopn, Member, PortRole};
use super::literal::{self, Call};
use super::number;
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
        let is_marked = |(role, _): &(PortRole, Data)| matches!(*role, PortRole::Output(at) if !self.world.nets[net].places[at].entries.is_empty());
        !self.world.answers.is_empty()
            || !self.world.transcript.is_empty()
            || self.code.ports.iter().any(is_marked)
    }

    /// The time advance.
    fn plan(&mut self, clock: &mut Clock) -> Result<(), Fault> {
        let (_, _, net) = self.initial()?;
        let mut is_busy = self.has_output(net) || self.world.is_executable(&self.code)?;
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
        let Some(Member::Method(shape) | Member::Constructor(shape)) =
            self.code.member(Some(class), &selector)
        else {
            return Err(format!(
                "class `{}` has no method `{selector}`",
                self.code.classes[class].name
            ));
        };
        self.world.instantiate(&self.code, object, shape, arguments, Caller::Host(tag)).map(drop)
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
            match *role {
                PortRole::Output(place) if !world.nets[net].places[place].entries.is_empty() => {
                    let name = &self.code.shapes[world.nets[net].shape].places[place].0;
                    for TokenCount { token, count, .. } in world.change(net, place).take_all() {
                        let sent = match to_data(&token, form) {
                            Ok(_) if count > MOST_SENT => {
                                Err(format!("it is there over {MOST_SENT} times"))
                            }
                            data => data.and_then(|data| (0..count).try_for_each(|_| send(&data))),
                        };
                        sent.map_err(|cause| {
                            Fault::new(format!(
                                "the token {token} cannot leave by port `{name}`: {cause}"
                            ))
                        })?;
                    }
                    world.drop_orphans();
                }
                PortRole::Answer | PortRole::Transcript => {
                    let lines = if *role == PortRole::Answer {
                        &mut world.answers
                    } else {
                        &mut world.transcript
                    };
                    lines
                        .drain(..)
                        .try_for_each(|line| send(&Data::Text(line)))
                        .map_err(Fault::new)?;
                }
                PortRole::Output(_) | PortRole::Input(_) | PortRole::Call => {}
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
            self.world.stir();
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
        let (code, world) = (&self.code, &self.world);
        let places = code.shapes[world.nets[net].shape].places.iter().zip(&world.nets[net].places);
        let firings = world.objects[object].nets.iter().flat_map(|&net| &world.nets[net].firings);
        let firings: Vec<String> = (firings.map(|&id| &world.firings[id]))
            .map(|firing| format!("@{}", code.rules[firing.rule].describe(&firing.slots)))
            .collect();
        Data::record(
            places.map(|((name, _), place)| (name.as_str(), Data::Text(place.to_string()))).chain(
                [
                    ("@firings", Data::Text(firings.join(", "))),
                    ("@event", Data::Text(world.latest.describe(code))),
                    ("@objects", Data::Int(world.objects.len() as i64)),
                ],
            ),
        )
    }
}

pub(super) fn to_token(data: &Data, form: &Data) -> Result<Token, String> {
    Ok(match (data, form) {
        (Data::Unit, _) => Token::Symbol("e".into()),
        (Data::Bool(value), _) => Token::Bool(*value),
        (Data::Int(value), _) => Token::Int(*value),
        (Data::Real(value), _) => {
            number::real(*value).map_err(|_| data.mismatch("a finite number"))?
        }
        (Data::Text(text), _) => match form.to_text() {
            Ok("symbol") => Token::Symbol(text.as_str().into()),
            Ok("literal") if text.is_empty() => Token::Symbol("e".into()),
            Ok("literal") => {
                literal::parse(text).unwrap_or_else(|| Token::Text(text.as_str().into()))
            }
            _ => Token::Text(text.as_str().into()),
        },
        (Data::List(items), _) => {
            let form = if let Data::List(inner) = form { &inner[0] } else { form };
            Token::tuple(items.iter().map(|item| to_token(item, form)).collect::<Result<_, _>>()?)?
        }
        (Data::Record(fields), _) => {
            let field = |(at, (_, value)): (usize, &(String, Data))| {
                to_token(value, if let Data::Record(forms) = form { &forms[at].1 } else { form })
            };
            Token::tuple(fields.iter().enumerate().map(field).collect::<Result<_, _>>()?)?
        }
    })
}

fn to_data(token: &Token, form: &Data) -> Result<Data, String> {
    match (token, form) {
        (Token::Tuple(tuple), Data::List(inner)) => tuple
            .items
            .iter()
            .map(|item| to_data(item, &inner[0]))
            .collect::<Result<_, _>>()
            .map(Data::List),
        (Token::Tuple(tuple), Data::Record(forms)) if tuple.items.len() == forms.len() => {
            let fields = forms.iter().zip(&tuple.items);
            let fields =
                fields.map(|((name, form), item)| Ok((name.clone(), to_data(item, form)?)));
            fields.collect::<Result<_, String>>().map(Data::Record)
        }
        (_, Data::Record(forms)) => Err(format!("expected a tuple of {} items", forms.len())),
        (_, Data::Text(form)) => match (form.as_str(), token) {
            ("signal", _) => Ok(Data::Unit),
            ("literal", _) => Ok(Data::Text(token.to_string())),
            ("string" | "symbol", _) => Ok(Data::Text(token.bare())),
            ("bool", Token::Bool(value)) => Ok(Data::Bool(*value)),
            ("number", Token::Int(value)) => Ok(Data::Int(*value)),
            ("number", _) => {
                token.real().map(Data::Real).ok_or_else(|| "expected a number".to_owned())
            }
            _ => Err("expected true or false".to_owned()),
        },
        _ => Err("expected a tuple".to_owned()),
    }
}
