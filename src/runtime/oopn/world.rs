//! The running objects, and the choice of what happens next.
//!
//! A transition is either on its object's agenda, or asleep and watching the places that its last
//! search looked at. So a step costs nothing for the parts of the model that have not changed.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::{Arc, Weak};

use super::code::{CompiledNet, CompiledOopn};
use super::fire::LatestEvent;
use super::place::{Place, Watch};
use super::search::{Binding, Search};
use super::slab::{Id, Slab};
use super::token::{Handle, Orphans, Token};
use crate::runtime::error::Fault;
use crate::runtime::values::random::Random;

/// The most objects that act in one step; the others follow in the next. This bounds the work of a
/// step, so that the kernel's guard catches a zero-time loop that keeps creating objects.
const WIDEST_STEP: usize = 16;
/// The most objects, net instances or unfinished firings that may exist at once.
const MOST_ALIVE: usize = 1_000_000;

pub(super) struct Object {
    pub handle: Weak<Handle>,
    /// Its class and its object net. A collection has neither.
    pub body: Option<(usize, Id)>,
    pub items: VecDeque<Token>,
    pub nets: BTreeSet<Id>,
    /// The events that may be executable.
    agenda: Vec<Event>,
    is_queued: bool,
}

/// An instance of an object net or a method net.
pub(super) struct NetInstance {
    /// Its position in [`CompiledOopn::nets`].
    pub compiled: usize,
    pub object: Id,
    pub places: Vec<Place>,
    /// For each transition, the stamp of its watches, or 0 while it is on the agenda.
    stamps: Vec<u64>,
    pub firings: BTreeSet<Id>,
    pub caller: Caller,
}

/// Who waits for a method's result.
pub(super) enum Caller {
    Nobody,
    /// A firing, and the slot for the result. A constructor's has been filled already.
    Firing(Id, Option<usize>),
    /// The outside world, with the tag that it gave.
    Host(Option<String>),
}

/// A transition that has taken its inputs and has not yet given its outputs.
pub(super) struct Firing {
    pub net: Id,
    pub rule: usize,
    /// The step of its action that comes next.
    pub next: usize,
    pub slots: Vec<Option<Token>>,
    /// Its key in the calendar, while it holds.
    pub alarm: Option<(u64, u64)>,
}

/// What an object may do next: fire a transition of one of its nets, or resume a firing.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Fire(Id, usize),
    Resume(Id),
}

/// An event that is known to be executable.
pub(super) enum Choice {
    Fire(Id, usize, Binding),
    /// A firing, and its position on the agenda.
    Resume(Id, usize),
}

/// The state of a running OOPN.
pub(super) struct World {
    pub random: Random,
    pub now: f64,
    pub objects: Slab<Object>,
    pub nets: Slab<NetInstance>,
    pub firings: Slab<Firing>,
    /// The instance of the main class.
    pub initial: Token,
    /// The firings that hold, by the bits of their time and then in order of arrival.
    pub calendar: BTreeMap<(u64, u64), Id>,
    pub orphans: Orphans,
    /// The events left until the next search for unreachable cycles.
    pub until_collection: usize,
    /// How many transitions have taken their inputs.
    pub fired: u64,
    /// The results of calls from outside, not yet sent.
    pub answers: Vec<String>,
    /// The finished lines of `Transcript`, not yet sent.
    pub transcript: Vec<String>,
    pub unfinished_line: String,
    /// What the initial object did in the latest step.
    pub latest: LatestEvent,
    /// The objects with something on their agenda.
    queue: VecDeque<Id>,
    /// The event of the first of them, if one has been found and nothing has changed since.
    chosen: Option<Choice>,
    /// The transitions whose guards read the clock or a collection.
    volatile: Vec<Watch>,
    search: Search,
    created: u64,
    stamp: u64,
}

impl World {
    pub fn new(random: Random) -> Self {
        Self {
            random,
            now: 0.0,
            objects: Slab::new(),
            nets: Slab::new(),
            firings: Slab::new(),
            initial: Token::Nil,
            calendar: BTreeMap::new(),
            orphans: Orphans::default(),
            until_collection: super::collect::SHORTEST_PERIOD,
            fired: 0,
            answers: Vec::new(),
            transcript: Vec::new(),
            unfinished_line: String::new(),
            latest: LatestEvent::default(),
            queue: VecDeque::new(),
            chosen: None,
            volatile: Vec::new(),
            search: Search::default(),
            created: 0,
            stamp: 0,
        }
    }

    /// Whether any event is executable.
    pub fn is_executable(&mut self, code: &CompiledOopn) -> Result<bool, Fault> {
        while let (None, Some(&object)) = (&self.chosen, self.queue.front()) {
            self.chosen = self.choose(code, object)?;
            if self.chosen.is_none() {
                self.queue.pop_front();
            }
        }
        Ok(self.chosen.is_some())
    }

    /// One event of each object that has one. If none has, the holds that are due end first.
    pub fn step(&mut self, code: &CompiledOopn) -> Result<(), Fault> {
        if !self.is_executable(code)? {
            while self.next_alarm() <= self.now {
                let Some((_, firing)) = self.calendar.pop_first() else { break };
                self.resume(firing);
            }
        }

        for _ in 0..self.queue.len().min(WIDEST_STEP) {
            let Some(object) = self.queue.pop_front() else { break };
            let choice = match self.chosen.take() {
                None => self.choose(code, object)?,
                chosen => chosen,
            };
            let Some(choice) = choice else { continue };

            // A transition stays on the agenda, as it may be able to fire again.
            if let Choice::Resume(_, at) = choice {
                self.objects[object].agenda.swap_remove(at);
            }
            self.queue.push_back(object);
            self.execute(code, object, choice)?;
            self.collect();
        }
        Ok(())
    }

    /// Draws among an object's executable events. Those that prove not to be leave the agenda.
    fn choose(&mut self, code: &CompiledOopn, id: Id) -> Result<Option<Choice>, Fault> {
        loop {
            let Some(object) = self.objects.get_mut(id) else { return Ok(None) };
            let count = object.agenda.len();
            if count == 0 {
                object.is_queued = false;
                return Ok(None);
            }

            let at = self.draw(count);
            match self.objects[id].agenda[at] {
                Event::Resume(firing) if self.firings.get(firing).is_some() => {
                    return Ok(Some(Choice::Resume(firing, at)));
                }
                Event::Fire(net, transition) if self.nets.get(net).is_some() => {
                    if let Some(choice) = self.attempt(code, net, transition)? {
                        return Ok(Some(choice));
                    }
                }
                // Its net has been destroyed.
                Event::Resume(_) | Event::Fire(..) => {}
            }
            self.objects[id].agenda.swap_remove(at);
        }
    }

    /// Finds a binding for a transition, or else puts it to sleep.
    fn attempt(
        &mut self,
        code: &CompiledOopn,
        net: Id,
        transition: usize,
    ) -> Result<Option<Choice>, Fault> {
        let rule = code.nets[self.nets[net].compiled].transitions[transition];
        let mut search = std::mem::take(&mut self.search);
        let binding = search.run(self, code, net, rule)?;

        if binding.is_none() {
            let watch = Watch { net, transition, stamp: self.new_stamp() };
            self.nets[net].stamps[transition] = watch.stamp;
            for &(net, place) in &search.seen {
                let watches = std::mem::take(&mut self.nets[net].places[place].watches);
                self.nets[net].places[place].watches = self.with_watch(watches, watch);
            }
            if search.is_volatile {
                let watches = std::mem::take(&mut self.volatile);
                self.volatile = self.with_watch(watches, watch);
            }
        }

        self.search = search;
        Ok(binding.map(|binding| Choice::Fire(net, rule, binding)))
    }

    /// Watches that are out of date go whenever the list is full, so it does not grow for ever.
    fn with_watch(&self, mut watches: Vec<Watch>, watch: Watch) -> Vec<Watch> {
        if watches.last().map(|last| last.stamp) != Some(watch.stamp) {
            if watches.len() == watches.capacity() {
                watches.retain(|watch| self.is_current(watch));
                watches.reserve(watches.len());
            }
            watches.push(watch);
        }
        watches
    }

    fn is_current(&self, watch: &Watch) -> bool {
        self.nets.get(watch.net).is_some_and(|net| net.stamps[watch.transition] == watch.stamp)
    }

    /// Puts the watching transitions back on their agendas. Gives the list back empty, for reuse.
    fn wake(&mut self, mut watches: Vec<Watch>) -> Vec<Watch> {
        self.chosen = None;
        for watch in watches.drain(..) {
            if self.is_current(&watch) {
                self.nets[watch.net].stamps[watch.transition] = 0;
                let object = self.nets[watch.net].object;
                self.schedule(object, Event::Fire(watch.net, watch.transition));
            }
        }
        watches
    }

    /// A place, for changing. The transitions that watch it wake.
    pub fn change(&mut self, net: Id, place: usize) -> &mut Place {
        let watches = std::mem::take(&mut self.nets[net].places[place].watches);
        self.nets[net].places[place].watches = self.wake(watches);
        &mut self.nets[net].places[place]
    }

    /// Wakes the transitions that depend on the clock or on a collection.
    pub fn wake_volatile(&mut self) {
        let watches = std::mem::take(&mut self.volatile);
        self.volatile = self.wake(watches);
    }

    fn schedule(&mut self, id: Id, event: Event) {
        let object = &mut self.objects[id];
        object.agenda.push(event);
        if !std::mem::replace(&mut object.is_queued, true) {
            self.queue.push_back(id);
        }
    }

    /// Makes a waiting firing executable.
    pub fn resume(&mut self, id: Id) {
        self.firings[id].alarm = None;
        self.schedule(self.nets[self.firings[id].net].object, Event::Resume(id));
    }

    /// When the first hold ends, or infinity.
    pub fn next_alarm(&self) -> f64 {
        self.calendar.first_key_value().map_or(f64::INFINITY, |(key, _)| f64::from_bits(key.0))
    }

    /// A number above 0 and above all that were given before.
    pub fn new_stamp(&mut self) -> u64 {
        self.stamp += 1;
        self.stamp
    }

    /// A position below `count`.
    pub fn draw(&self, count: usize) -> usize {
        if count > 1 {
            ((u128::from(self.random.bits()) * count as u128) >> 64) as usize
        } else {
            0
        }
    }

    /// A reference to a live object.
    pub fn token_of(&self, object: Id) -> Token {
        self.objects[object].handle.upgrade().map_or(Token::Nil, Token::Object)
    }

    /// The object, class and object net that a token refers to, if it is of a net class.
    pub fn body_of(&self, token: &Token) -> Option<(Id, usize, Id)> {
        let Token::Object(handle) = token else { return None };
        self.objects.get(handle.id)?.body.map(|(class, net)| (handle.id, class, net))
    }

    /// The net that holds a place which a rule of `net` names.
    pub fn net_of_place(&self, net: Id, is_local: bool) -> Id {
        if is_local {
            net
        } else {
            self.objects[self.nets[net].object].body.map_or(net, |body| body.1)
        }
    }

    /// An object with no net.
    pub fn allocate(
        &mut self,
        class: &Arc<str>,
        items: VecDeque<Token>,
    ) -> Result<Arc<Handle>, String> {
        within_limit(self.objects.len(), "objects")?;

        let id = self.objects.insert(|_| Object {
            handle: Weak::new(),
            body: None,
            items,
            nets: BTreeSet::new(),
            agenda: Vec::new(),
            is_queued: false,
        });

        // The object's own reference is weak, so that the handle goes with the last token.
        let handle = Arc::new(Handle {
            id,
            number: self.created,
            class: Arc::clone(class),
            orphans: Arc::clone(&self.orphans),
        });
        self.objects[id].handle = Arc::downgrade(&handle);
        self.created += 1;
        Ok(handle)
    }

    /// A new object of a class, with its object net started.
    pub fn create(&mut self, code: &CompiledOopn, class: usize) -> Result<Arc<Handle>, String> {
        let handle = self.allocate(&code.classes[class].name, VecDeque::new())?;
        let compiled = code.classes[class].object_net;
        let net = self.instantiate(code, handle.id, compiled, Vec::new(), Caller::Nobody)?;
        self.objects[handle.id].body = Some((class, net));
        Ok(handle)
    }

    /// Starts an instance of a net in an object.
    pub fn instantiate(
        &mut self,
        code: &CompiledOopn,
        object: Id,
        compiled: usize,
        arguments: Vec<Token>,
        caller: Caller,
    ) -> Result<Id, String> {
        within_limit(self.nets.len(), "objects and running methods")?;
        let CompiledNet { places: initial, transitions, initialisers, parameters, .. } =
            &code.nets[compiled];

        let mut places: Vec<Place> = initial.iter().map(|_| Place::default()).collect();
        for (place, (_, marking)) in places.iter_mut().zip(initial) {
            for (count, token) in marking {
                place.put(token.clone(), *count)?;
            }
        }
        for (&place, argument) in parameters.iter().zip(arguments) {
            places[place].put(argument, 1)?;
        }

        let stamps = vec![0; transitions.len()];
        let firings = BTreeSet::new();
        let net =
            self.nets.insert(|_| NetInstance { compiled, object, places, stamps, firings, caller });
        self.objects[object].nets.insert(net);
        for transition in 0..transitions.len() {
            self.schedule(object, Event::Fire(net, transition));
        }

        // A place's `init` code runs as a firing that has started already.
        for &rule in initialisers {
            let slots = vec![None; code.rules[rule].slots];
            let firing = self.suspend(Firing { net, rule, next: 0, slots, alarm: None })?;
            self.resume(firing);
        }

        // A method's `return` may be marked from the start.
        self.return_if_done(code, net);
        Ok(net)
    }

    /// Keeps a firing that cannot go on now.
    pub fn suspend(&mut self, firing: Firing) -> Result<Id, String> {
        within_limit(self.firings.len(), "unfinished firings")?;
        let net = firing.net;
        let id = self.firings.insert(|_| firing);
        self.nets[net].firings.insert(id);
        Ok(id)
    }

    /// Removes a net instance with its unfinished firings, and gives who waited for it.
    pub fn destroy(&mut self, id: Id) -> Caller {
        self.chosen = None;
        let Some(net) = self.nets.remove(id) else { return Caller::Nobody };

        for firing in net.firings {
            if let Some(alarm) = self.firings.remove(firing).and_then(|firing| firing.alarm) {
                self.calendar.remove(&alarm);
            }
        }
        if let Some(object) = self.objects.get_mut(net.object) {
            object.nets.remove(&id);
        }
        net.caller
    }
}

fn within_limit(count: usize, what: &str) -> Result<(), String> {
    if count < MOST_ALIVE { Ok(()) } else { Err(format!("there are over {MOST_ALIVE} {what}")) }
}
