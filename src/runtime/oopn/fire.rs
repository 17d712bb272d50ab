//! Firing: inputs first, then the action, which may wait for a method or the clock, then outputs.

use super::code::{CompiledOopn, Environment, Member, MessageSend, Op, Rule, Step, Term};
use super::search::{Binding, TokenMove};
use super::slab::Id;
use super::token::Token;
use super::world::{Caller, Choice, Firing, World};
use crate::runtime::error::Fault;
use crate::runtime::values::time;

/// Why a firing stops short.
enum Wait {
    /// For the clock to reach this time.
    Until(f64),
    /// For a method net, with the slot for its result.
    Call { object: Id, method: usize, arguments: Vec<Token>, result: Option<usize> },
}

impl World {
    /// Starts a firing or resumes one, and runs its action until it ends or has to wait.
    pub fn execute(
        &mut self,
        code: &CompiledOopn,
        object: Id,
        choice: Choice,
    ) -> Result<(), Fault> {
        let this = self.token_of(object);
        let (mut firing, mark) = match choice {
            Choice::Fire(net, rule, binding) => (self.start_firing(code, net, rule, binding)?, ""),
            Choice::Resume(id, _) => {
                let Some(firing) = self.firings.remove(id) else { return Ok(()) };
                self.nets[firing.net].firings.remove(&id);
                (firing, "@")
            }
        };
        if this == self.initial {
            self.latest.record(mark, firing.rule, &firing.slots);
        }

        let rule = &code.rules[firing.rule];
        while let Some(step) = rule.action.get(firing.next) {
            firing.next += 1;
            let fault = |cause: String| rule.fault(step, &cause);
            if let Some(wait) = self.perform(code, &mut firing, &this, step).map_err(fault)? {
                return self.wait(code, firing, wait).map_err(fault);
            }
        }

        self.return_if_done(code, firing.net);
        Ok(())
    }

    /// Moves the tokens of a binding: the transition's inputs, and the arcs of the ports it calls.
    #[inline]
    fn start_firing(
        &mut self,
        code: &CompiledOopn,
        net: Id,
        rule: usize,
        binding: Binding,
    ) -> Result<Firing, Fault> {
        self.fired += 1;
        for TokenMove { net, place, token, count } in binding.taken {
            self.change(net, place).take(&token, count);
        }
        for TokenMove { net, place, token, count } in binding.given {
            let put = self.change(net, place).put(token, count);
            put.map_err(|cause| Fault::new(format!("{}: {cause}", code.rules[rule].title)))?;
        }
        Ok(Firing { net, rule, next: 0, slots: binding.slots, alarm: None })
    }

    /// Does one step of an action, and gives what the firing must then wait for.
    fn perform(
        &mut self,
        code: &CompiledOopn,
        firing: &mut Firing,
        this: &Token,
        step: &Step,
    ) -> Result<Option<Wait>, String> {
        let environment =
            Environment { rule: &code.rules[firing.rule], slots: &firing.slots, this };

        match &step.op {
            Op::Send(send) => {
                let (result, wait) = self.send(code, environment, send)?;
                firing.slots[send.result] = Some(result);
                return Ok(wait);
            }
            Op::Assign(slot, value) => firing.slots[*slot] = Some(environment.value(value)?),
            Op::Branch(test, truth, to) if environment.truth(test)? == *truth => firing.next = *to,
            Op::Put(inscription) => {
                let token = environment.value(&inscription.token)?;
                let count = environment.count(&inscription.count)?;
                let net = self.net_of_place(firing.net, inscription.is_local);
                self.change(net, inscription.place).put(token, count)?;
            }
            Op::Fail(cause) => return Err(cause.clone()),
            Op::Branch(..) | Op::Take(_) | Op::Read(_) | Op::Release | Op::Require(_) => {}
        }
        Ok(None)
    }

    /// The object, object net and member that a message reaches, unless it is for a primitive.
    pub fn look_up(
        &self,
        code: &CompiledOopn,
        rule: &Rule,
        send: &MessageSend,
        receiver: &Token,
    ) -> Option<(Id, Id, Member)> {
        let (object, class, net) = self.body_of(receiver)?;
        let from = if matches!(send.receiver, Term::Super) { rule.parent } else { Some(class) };
        Some((object, net, code.member(from, &send.selector)?))
    }

    /// Gives the result, or what stands in for it during a wait. That is the receiver, which is
    /// thereby kept alive, unless it is the sender: nothing keeps itself alive.
    fn send(
        &mut self,
        code: &CompiledOopn,
        environment: Environment<'_>,
        send: &MessageSend,
    ) -> Result<(Token, Option<Wait>), String> {
        let receiver = environment.value(&send.receiver)?;
        let arguments = environment.values(&send.arguments)?;
        let selector = &send.selector;
        let stand_in = |receiver| if receiver == *environment.this { Token::Nil } else { receiver };

        // What the receiver's class defines hides any primitive of that name.
        match self.look_up(code, environment.rule, send, &receiver) {
            Some((object, _, Member::Method(method) | Member::Constructor(method))) => {
                let call = Wait::Call { object, method, arguments, result: Some(send.result) };
                return Ok((stand_in(receiver), Some(call)));
            }
            Some(_) => return Err(format!("`{selector}` is a port, which only a guard can call")),
            None => {}
        }

        if let Token::Class(name) = &receiver {
            let class = code.class_ids.get(name).copied();
            match (class, code.member(class, selector)) {
                (Some(class), Some(Member::Constructor(method))) => {
                    // The result is the new object, whatever its constructor returns.
                    let new = self.create(code, class)?;
                    let call = Wait::Call { object: new.id, method, arguments, result: None };
                    return Ok((Token::Object(new), Some(call)));
                }
                (Some(class), _) if selector == "new" => {
                    return Ok((Token::Object(self.create(code, class)?), None));
                }
                _ => {}
            }
        } else if selector == "hold:" && self.body_of(&receiver).is_some() {
            let delay = arguments[0].real().filter(|delay| *delay >= 0.0).ok_or_else(|| {
                format!("`hold:` takes a time of 0 or more, not {}", arguments[0])
            })?;
            return Ok((stand_in(receiver), Some(Wait::Until(time::add(self.now, delay)))));
        }

        Ok((self.tell(code, &receiver, selector, &arguments)?, None))
    }

    /// Puts a firing aside until the clock or a method resumes it.
    fn wait(&mut self, code: &CompiledOopn, firing: Firing, wait: Wait) -> Result<(), String> {
        let id = self.suspend(firing)?;
        match wait {
            Wait::Until(time) => {
                let alarm = (time.to_bits(), self.new_stamp());
                self.firings[id].alarm = Some(alarm);
                self.calendar.insert(alarm, id);
            }
            Wait::Call { object, method, arguments, result } => {
                self.instantiate(code, object, method, arguments, Caller::Firing(id, result))?;
            }
        }
        Ok(())
    }

    /// Ends a method whose `return` place is marked, and hands the token to its caller.
    pub fn return_if_done(&mut self, code: &CompiledOopn, net: Id) {
        let Some(place) = code.nets[self.nets[net].compiled].result else { return };
        let Some(entry) = self.nets[net].places[place].entries.first() else { return };
        let token = entry.token.clone();

        match self.destroy(net) {
            // The caller may have gone meanwhile, with its own method or object.
            Caller::Firing(firing, slot) if self.firings.get(firing).is_some() => {
                if let Some(slot) = slot {
                    self.firings[firing].slots[slot] = Some(token);
                }
                self.resume(firing);
            }
            Caller::Host(Some(tag)) => self.answers.push(format!("{tag} := {token}")),
            Caller::Host(None) => self.answers.push(token.to_string()),
            Caller::Firing(..) | Caller::Nobody => {}
        }
    }
}

/// The event of the initial object in the latest step, kept for traces.
#[derive(Default)]
pub(super) struct LatestEvent {
    /// `@` for a firing that was resumed, and the rule.
    pub event: Option<(&'static str, usize)>,
    slots: Vec<Option<Token>>,
}

impl LatestEvent {
    /// References are kept as names, so that the record keeps no object alive.
    fn record(&mut self, mark: &'static str, rule: usize, slots: &[Option<Token>]) {
        let detached = |token: &Token| {
            let mut refers = false;
            token.for_each_object(&mut |_| refers = true);
            if refers { Token::Class(token.to_string().into()) } else { token.clone() }
        };

        self.event = Some((mark, rule));
        self.slots.clear();
        self.slots.extend(slots.iter().map(|slot| slot.as_ref().map(detached)));
    }

    pub fn describe(&self, code: &CompiledOopn) -> String {
        let Some((mark, rule)) = self.event else { return String::new() };
        format!("{mark}{}", code.rules[rule].describe(&self.slots))
    }
}
