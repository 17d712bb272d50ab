//! The search for a binding: input arcs, guards and the ports that they call, with backtracking.
//!
//! Calls and alternatives are kept on the heap, so ports may recurse to any depth.

use super::code::{CompiledOopn, Environment, Inscription, Member, MessageSend, Op, Rule, Term};
use super::place::{Place, TokenCount};
use super::slab::Id;
use super::token::Token;
use super::world::World;
use crate::runtime::error::Fault;

const MOST_PORT_CALLS: usize = 1_000_000;

/// Tokens that leave a place or enter it.
pub(super) struct TokenMove {
    pub net: Id,
    pub place: usize,
    pub token: Token,
    pub count: i64,
}

/// How a transition fires, together with the ports that it calls.
pub(super) struct Binding {
    pub slots: Vec<Option<Token>>,
    pub taken: Vec<TokenMove>,
    /// The outputs of the ports.
    pub given: Vec<TokenMove>,
}

/// A step of a frame.
#[derive(Clone, Copy)]
struct Position {
    frame: usize,
    step: usize,
}

/// The transition, or one call of a port.
struct Frame {
    rule: usize,
    net: Id,
    this: Token,
    first_slot: usize,
    first_claim: usize,
    /// The position of its call among the alternatives.
    call: Option<usize>,
}

/// Tokens that an arc has matched, and that no other arc of the binding may match.
struct Claim {
    net: Id,
    place: usize,
    entry: usize,
    count: i64,
    consumes: bool,
}

/// The lengths to which the search's lists return.
#[derive(Clone, Copy, Default)]
struct Mark {
    frames: usize,
    slots: usize,
    trail: usize,
    claims: usize,
    given: usize,
}

/// A point to backtrack to.
#[derive(Clone, Copy)]
enum Alternative {
    /// The arc may match `left` more entries, from `next` on and round the end.
    Arc { next: usize, left: usize },
    /// A port that finds no binding is false, and a negative predicate true.
    Call { is_negative: bool, has_succeeded: bool },
}

/// The stacks of a search, which are kept from one to the next.
#[derive(Default)]
pub(super) struct Search {
    /// The places that were looked at.
    pub seen: Vec<(Id, usize)>,
    /// Whether the clock or a collection was.
    pub is_volatile: bool,
    frames: Vec<Frame>,
    slots: Vec<Option<Token>>,
    /// The slots that were set, with what they held.
    trail: Vec<(usize, Option<Token>)>,
    claims: Vec<Claim>,
    given: Vec<TokenMove>,
    alternatives: Vec<(Position, Mark, Alternative)>,
}

/// Where to go on, or None to backtrack.
type Progress = Result<Option<Position>, String>;

impl Position {
    fn next(self) -> Self {
        Self { step: self.step + 1, ..self }
    }
}

impl Search {
    /// Finds a binding for a transition of `net`. The marking is left as it was.
    pub fn run(
        &mut self,
        world: &mut World,
        code: &CompiledOopn,
        net: Id,
        rule: usize,
    ) -> Result<Option<Binding>, Fault> {
        self.seen.clear();
        self.is_volatile = false;
        self.enter(code, rule, net, world.token_of(world.nets[net].object), None);

        let mut next = Some(Position { frame: 0, step: 0 });
        let binding = loop {
            let (at, progress) = match next {
                Some(at) if at.step < self.rule(code, at).search.len() => {
                    (at, self.step(world, code, at))
                }
                // The rule's body has a binding: a port returns, and the transition is enabled.
                Some(at) => match self.frames[at.frame].call {
                    Some(call) => {
                        (self.alternatives[call].0, self.leave(world, code, at.frame, call))
                    }
                    None => break Some(self.binding(world, &code.rules[rule])),
                },
                None => match self.alternatives.pop() {
                    Some((at, mark, alternative)) => {
                        self.undo(world, mark);
                        (at, self.retry(world, code, at, alternative))
                    }
                    None => break None,
                },
            };
            next = progress.map_err(|cause| {
                let rule = self.rule(code, at);
                rule.fault(&rule.search[at.step], &cause)
            })?;
        };

        self.alternatives.clear();
        self.undo(world, Mark::default());
        Ok(binding)
    }

    fn rule<'c>(&self, code: &'c CompiledOopn, at: Position) -> &'c Rule {
        &code.rules[self.frames[at.frame].rule]
    }

    fn environment<'a>(&'a self, code: &'a CompiledOopn, frame: usize) -> Environment<'a> {
        let Frame { rule, this, first_slot, .. } = &self.frames[frame];
        Environment { rule: &code.rules[*rule], slots: &self.slots[*first_slot..], this }
    }

    /// Takes the step at `at` for the first time.
    fn step(&mut self, world: &mut World, code: &CompiledOopn, at: Position) -> Progress {
        let environment = self.environment(code, at.frame);

        match &self.rule(code, at).search[at.step].op {
            Op::Take(inscription) | Op::Read(inscription) => {
                return self.arc(world, code, at, inscription);
            }
            Op::Send(send) => return self.send(world, code, at, send),
            Op::Require(test) => return Ok(environment.truth(test)?.then_some(at.next())),
            Op::Branch(test, truth, step) if environment.truth(test)? == *truth => {
                return Ok(Some(Position { step: *step, ..at }));
            }
            Op::Branch(..) => {}
            Op::Fail(cause) => return Err(cause.clone()),
            Op::Assign(slot, value) => self.set(at.frame, *slot, environment.value(value)?),
            Op::Put(inscription) => {
                let net = world.net_of_place(self.frames[at.frame].net, inscription.is_local);
                let token = environment.value(&inscription.token)?;
                let count = environment.count(&inscription.count)?;
                self.given.push(TokenMove { net, place: inscription.place, token, count });
            }
            Op::Release => {
                // A claim is cancelled by its opposite, so that backtracking restores it.
                for at in self.frames[at.frame].first_claim..self.claims.len() {
                    if !self.claims[at].consumes {
                        let opposite = Claim { count: -self.claims[at].count, ..self.claims[at] };
                        self.claim(world, opposite);
                    }
                }
            }
        }
        Ok(Some(at.next()))
    }

    /// Offers the entries that an input arc could match, from a drawn one on.
    fn arc(
        &mut self,
        world: &mut World,
        code: &CompiledOopn,
        at: Position,
        inscription: &Inscription,
    ) -> Progress {
        let net = world.net_of_place(self.frames[at.frame].net, inscription.is_local);
        self.seen.push((net, inscription.place));

        let environment = self.environment(code, at.frame);
        let place = &world.nets[net].places[inscription.place];
        if inscription.count.is_bound(environment.slots)
            && environment.count(&inscription.count)? == 0
        {
            return Ok(Some(at.next()));
        }

        // A token that is known can match only its own entry.
        let (next, left) = if inscription.token.is_bound(environment.slots) {
            place.find(&environment.value(&inscription.token)?).map_or((0, 0), |entry| (entry, 1))
        } else {
            (world.draw(place.entries.len()), place.entries.len())
        };
        if left == 0 {
            Ok(None)
        } else {
            self.retry(world, code, at, Alternative::Arc { next, left })
        }
    }

    /// Takes the step at `at` by way of an alternative.
    fn retry(
        &mut self,
        world: &mut World,
        code: &CompiledOopn,
        at: Position,
        alternative: Alternative,
    ) -> Progress {
        let op = &self.rule(code, at).search[at.step].op;
        match (alternative, op) {
            (Alternative::Call { is_negative, has_succeeded: false }, Op::Send(send)) => {
                self.set(at.frame, send.result, Token::Bool(is_negative));
            }
            (
                Alternative::Arc { next: entry, left },
                Op::Take(inscription) | Op::Read(inscription),
            ) => {
                let net = world.net_of_place(self.frames[at.frame].net, inscription.is_local);
                let Place { entries, .. } = &world.nets[net].places[inscription.place];
                if left > 1 {
                    let next = (entry + 1) % entries.len();
                    let rest = Alternative::Arc { next, left: left - 1 };
                    self.alternatives.push((at, self.mark(), rest));
                }

                let TokenCount { token, count, claimed } = &entries[entry];
                let free = count - claimed;
                if free == 0 || !self.unify(at.frame, &inscription.token, token) {
                    return Ok(None);
                }

                // A count that is not bound takes all that are free.
                if !inscription.count.is_bound(self.environment(code, at.frame).slots) {
                    self.unify(at.frame, &inscription.count, &Token::Int(free));
                }
                let count = self.environment(code, at.frame).count(&inscription.count)?;
                if count > free {
                    return Ok(None);
                }

                let consumes = matches!(op, Op::Take(_));
                self.claim(world, Claim { net, place: inscription.place, entry, count, consumes });
            }
            _ => return Ok(None),
        }
        Ok(Some(at.next()))
    }

    /// Answers a primitive at once, and enters a port or a negative predicate.
    fn send(
        &mut self,
        world: &mut World,
        code: &CompiledOopn,
        at: Position,
        send: &MessageSend,
    ) -> Progress {
        let environment = self.environment(code, at.frame);
        let receiver = environment.value(&send.receiver)?;

        let (net, rule, is_negative) = match world.look_up(code, environment.rule, send, &receiver)
        {
            Some((_, net, Member::Port(rule))) => (net, rule, false),
            Some((_, net, Member::Inhibitor(rule))) => (net, rule, true),
            Some(_) => {
                return Err(format!("`{}` is a method, which a guard cannot call", send.selector));
            }
            None => {
                let arguments = environment.values(&send.arguments)?;
                self.is_volatile |= send.selector == "time" || world.items_of(&receiver).is_some();
                let result = world.ask(code, &receiver, &send.selector, &arguments)?;
                self.set(at.frame, send.result, result);
                return Ok(Some(at.next()));
            }
        };
        if self.frames.len() > MOST_PORT_CALLS {
            return Err(format!("one firing calls over {MOST_PORT_CALLS} ports"));
        }

        // An argument that is not bound is for the port to bind.
        let known = |term: &Term| {
            term.is_bound(environment.slots).then(|| environment.value(term)).transpose()
        };
        let arguments: Vec<Option<Token>> =
            send.arguments.iter().map(known).collect::<Result<_, _>>()?;

        let call = Alternative::Call { is_negative, has_succeeded: false };
        self.alternatives.push((at, self.mark(), call));
        let first = self.slots.len();
        self.enter(code, rule, net, receiver, Some(self.alternatives.len() - 1));
        self.slots[first..first + arguments.len()].clone_from_slice(&arguments);
        Ok(Some(Position { frame: self.frames.len() - 1, step: 0 }))
    }

    /// Pushes a frame for a rule, with all its variables unbound.
    fn enter(
        &mut self,
        code: &CompiledOopn,
        rule: usize,
        net: Id,
        this: Token,
        call: Option<usize>,
    ) {
        let first_slot = self.slots.len();
        let first_claim = self.claims.len();
        self.slots.resize(first_slot + code.rules[rule].slots, None);
        self.frames.push(Frame { rule, net, this, first_slot, first_claim, call });
    }

    /// Goes back to the caller of a port or negative predicate whose body has a binding.
    fn leave(
        &mut self,
        world: &mut World,
        code: &CompiledOopn,
        frame: usize,
        call: usize,
    ) -> Progress {
        let (at, mark, alternative) = self.alternatives[call];
        let Op::Send(send) = &self.rule(code, at).search[at.step].op else { return Ok(None) };
        let is_negative = matches!(alternative, Alternative::Call { is_negative: true, .. });

        if is_negative {
            // One binding is enough to make it false, and none of its effects stays.
            self.alternatives.truncate(call);
            self.undo(world, mark);
        } else {
            // What the port has bound its parameters to goes back to the caller.
            for (slot, argument) in (self.frames[frame].first_slot..).zip(&send.arguments) {
                let value = self.slots[slot].clone();
                if value.is_some_and(|value| !self.unify(at.frame, argument, &value)) {
                    return Ok(None);
                }
            }
            self.alternatives[call].2 = Alternative::Call { is_negative, has_succeeded: true };
        }

        self.set(at.frame, send.result, Token::Bool(!is_negative));
        Ok(Some(at.next()))
    }

    /// Whether `term` matches `token`, with its unbound variables bound to make it so.
    fn unify(&mut self, frame: usize, term: &Term, token: &Token) -> bool {
        match (term, token) {
            (Term::Constant(constant), _) => constant == token,
            (Term::This | Term::Super, _) => self.frames[frame].this == *token,
            (Term::Variable(slot), _) => match &self.slots[self.frames[frame].first_slot + slot] {
                Some(bound) => bound == token,
                None => {
                    self.set(frame, *slot, token.clone());
                    true
                }
            },
            (Term::Tuple(terms), Token::Tuple(tuple)) if terms.len() == tuple.items.len() => {
                terms.iter().zip(&tuple.items).all(|(term, item)| self.unify(frame, term, item))
            }
            (Term::Tuple(_), _) => false,
        }
    }

    fn set(&mut self, frame: usize, slot: usize, token: Token) {
        let slot = self.frames[frame].first_slot + slot;
        self.trail.push((slot, self.slots[slot].replace(token)));
    }

    fn claim(&mut self, world: &mut World, claim: Claim) {
        world.nets[claim.net].places[claim.place].entries[claim.entry].claimed += claim.count;
        self.claims.push(claim);
    }

    fn mark(&self) -> Mark {
        Mark {
            frames: self.frames.len(),
            slots: self.slots.len(),
            trail: self.trail.len(),
            claims: self.claims.len(),
            given: self.given.len(),
        }
    }

    /// Takes back all that was bound and claimed since `mark`.
    fn undo(&mut self, world: &mut World, mark: Mark) {
        for (slot, old) in self.trail.drain(mark.trail..).rev() {
            self.slots[slot] = old;
        }
        for Claim { net, place, entry, count, .. } in self.claims.drain(mark.claims..).rev() {
            world.nets[net].places[place].entries[entry].claimed -= count;
        }

        self.frames.truncate(mark.frames);
        self.slots.truncate(mark.slots);
        self.given.truncate(mark.given);
    }

    fn binding(&mut self, world: &World, rule: &Rule) -> Binding {
        let taken = |&Claim { net, place, entry, count, .. }: &Claim| TokenMove {
            net,
            place,
            count,
            token: world.nets[net].places[place].entries[entry].token.clone(),
        };
        Binding {
            slots: self.slots[..rule.slots].to_vec(),
            taken: self.claims.iter().filter(|claim| claim.consumes).map(taken).collect(),
            given: std::mem::take(&mut self.given),
        }
    }
}
