//! The three loops of a step, where a dense model spends its time.
//!
//! They are free functions over slices, and not inlined, because the compiler then knows that their
//! arguments do not overlap and keeps them in registers.

use super::agenda::{Agenda, Slot};
use super::atomic::{Atomic, Port};
use super::builder::MOST_LINKS;
use super::error::Fault;
use super::flatten::{INPUT_ROUTES, Route, Routes};
use super::mail::{Bag, Inbox, Outbox, Post, Sent};
use super::structure::Structure;

/// A fault, with the atomic that it happened in.
pub(super) type Blamed = (u32, Fault);

/// A model is missing only while a thread of the crew has it.
#[inline(always)]
pub(super) fn at_home<T>(model: Option<T>) -> T {
    model.unwrap_or_else(|| unreachable!("the crew returns every model within the phase"))
}

/// `imminent` is in listing order, which gives every bag its order of senders.
#[inline(never)]
pub(super) fn collect_outputs<A: Atomic>(
    now: f64,
    imminent: &[u32],
    models: &mut [Option<A>],
    slots: &mut [Slot],
    outbox: &mut Outbox<A::Message>,
) -> Result<(), Blamed> {
    let slots = &mut slots[..models.len()];
    for &atomic in imminent {
        let slot = &mut slots[atomic as usize];
        slot.inbox = Inbox::AWAKE;
        outbox.sender = atomic;
        at_home(models[atomic as usize].as_mut())
            .output(&slot.clock(now), outbox)
            .map_err(|fault| (atomic, fault))?;
    }
    Ok(())
}

/// Where the values of a step have gone, besides into inboxes.
#[derive(Debug, Default)]
pub(super) struct Deliveries {
    /// The receivers that are not imminent.
    pub(super) woken: Vec<u32>,
    /// The top model's outputs, each with its place in the outbox.
    pub(super) outputs: Vec<(Port, u32)>,
}

#[inline(never)]
pub(super) fn route<M>(
    sent: &[Sent<M>],
    structure: &Structure,
    routes: &Routes,
    slots: &mut [Slot],
    post: &mut Post,
    Deliveries { woken, outputs }: &mut Deliveries,
) -> Result<(), Blamed> {
    post.clear();
    woken.clear();
    outputs.clear();
    let mut number = sent.len() as u32;
    for &Sent { sender, port, .. } in sent.iter().rev() {
        number -= 1;
        let block = slots.get(sender as usize).map_or(INPUT_ROUTES, |slot| slot.routes);
        let Some(routes) = routes.from(block, port).filter(|_| post.deliveries() <= MOST_LINKS)
        else {
            return Err(undeliverable(structure, sender, port));
        };
        for route in routes.iter().rev() {
            let Route::To(atomic, port) = *route else { continue };
            let Some(slot) = slots.get_mut(atomic as usize) else {
                outputs.push((port, number));
                continue;
            };
            if slot.inbox.is_asleep() {
                woken.push(atomic);
            }
            post.deliver(&mut slot.inbox, port, number);
        }
    }
    woken.reverse();
    outputs.sort_unstable();
    Ok(())
}

#[cold]
fn undeliverable(structure: &Structure, sender: u32, port: Port) -> Blamed {
    let missing = structure.pin(structure.sender_node(sender), port).err();
    (
        sender,
        Fault::new(
            missing.unwrap_or_else(|| format!("one step delivers more than {MOST_LINKS} values")),
        ),
    )
}

/// Gives how many of `atomics`, which are all imminent or all not, had input.
#[inline(never)]
pub(super) fn make_transitions<A: Atomic, const IMMINENT: bool>(
    now: f64,
    atomics: &[u32],
    models: &mut [Option<A>],
    slots: &mut [Slot],
    post: &mut Post,
    sent: &[Sent<A::Message>],
    agenda: &mut Agenda,
) -> Result<u64, Blamed> {
    let slots = &mut slots[..models.len()];
    let mut external: u64 = 0;
    for &atomic in atomics {
        let slot = &mut slots[atomic as usize];
        let bag = open(slot, post, sent);
        external += u64::from(slot.had_input);
        let mut clock = slot.clock(now);
        at_home(models[atomic as usize].as_mut())
            .transition(&mut clock, IMMINENT, bag)
            .map_err(|fault| (atomic, fault))?;
        agenda.update(atomic, slot, clock);
    }
    Ok(external)
}

/// Takes an atomic's input.
#[inline(always)]
pub(super) fn open<'a, M>(slot: &mut Slot, post: &'a mut Post, sent: &'a [Sent<M>]) -> Bag<'a, M> {
    let bag = post.open(std::mem::replace(&mut slot.inbox, Inbox::ASLEEP), sent);
    slot.had_input = !bag.is_empty();
    bag
}
