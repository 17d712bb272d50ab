//! The three loops of a step, where a dense model spends its time.
//!
//! They are free functions over slices, and not inlined, because the compiler then knows that their
//! arguments do not overlap and keeps them in registers.

use super::agenda::{Agenda, Processor};
use super::atomic::{Atomic, Port};
use super::builder::MOST_LINKS;
use super::flatten::{INPUT_ROUTES, Route, Routes};
use super::messages::{Bag, Inbox, Inboxes, Outbox, Sent};
use super::structure::Structure;
use crate::runtime::error::Fault;

/// A fault, with the atomic that it happened in.
pub(super) type AtomicFault = (u32, Fault);

/// A model is missing only while a worker has it.
#[inline(always)]
pub(super) fn present<T>(model: Option<T>) -> T {
    model.unwrap_or_else(|| unreachable!("the workers return every model within the phase"))
}

/// `imminent` is in listing order, which gives every bag its order of senders.
#[inline(never)]
pub(super) fn collect_outputs<A: Atomic>(
    now: f64,
    imminent: &[u32],
    models: &mut [Option<A>],
    processors: &mut [Processor],
    outbox: &mut Outbox<A::Message>,
) -> Result<(), AtomicFault> {
    // With equal lengths, one check of an index serves both slices.
    let processors = &mut processors[..models.len()];
    for &atomic in imminent {
        let processor = &mut processors[atomic as usize];
        processor.inbox = Inbox::AWAKE;
        outbox.sender = atomic;
        present(models[atomic as usize].as_mut())
            .output(&processor.clock(now), outbox)
            .map_err(|fault| (atomic, fault))?;
    }
    Ok(())
}

/// Where the values of a step have gone, besides into inboxes.
#[derive(Debug, Default)]
pub(super) struct Routed {
    /// The receivers that are not imminent.
    pub(super) woken: Vec<u32>,
    /// The top model's outputs, each with its place in the outbox.
    pub(super) outputs: Vec<(Port, u32)>,
}

/// Delivers what was sent. It goes backwards, since a delivery joins the head of its chain.
#[inline(never)]
pub(super) fn route<M>(
    sent: &[Sent<M>],
    structure: &Structure,
    routes: &Routes,
    processors: &mut [Processor],
    inboxes: &mut Inboxes,
    Routed { woken, outputs }: &mut Routed,
) -> Result<(), AtomicFault> {
    inboxes.clear();
    woken.clear();
    outputs.clear();

    let mut number = sent.len() as u32;
    for &Sent { sender, port, .. } in sent.iter().rev() {
        number -= 1;

        let block =
            processors.get(sender as usize).map_or(INPUT_ROUTES, |processor| processor.routes);
        let Some(routes) = routes.from(block, port).filter(|_| inboxes.deliveries() <= MOST_LINKS)
        else {
            return Err(undeliverable(structure, sender, port));
        };

        for route in routes.iter().rev() {
            let Route::To(atomic, port) = *route else { continue };
            // `NONE` is past every processor, and stands for the top model.
            let Some(processor) = processors.get_mut(atomic as usize) else {
                outputs.push((port, number));
                continue;
            };
            if processor.inbox.is_asleep() {
                woken.push(atomic);
            }
            inboxes.deliver(&mut processor.inbox, port, number);
        }
    }

    woken.reverse();
    outputs.sort_unstable();
    Ok(())
}

/// The sender's port array has no such element, or else the step has reached the limit.
#[cold]
fn undeliverable(structure: &Structure, sender: u32, port: Port) -> AtomicFault {
    let cause = match structure.pin(structure.sender_node(sender), port) {
        Ok(_) => format!("one step delivers more than {MOST_LINKS} values"),
        Err(missing) => missing,
    };
    (sender, Fault::new(cause))
}

/// Gives how many of `atomics`, which are all imminent or all not, had input.
#[inline(never)]
pub(super) fn make_transitions<A: Atomic, const IMMINENT: bool>(
    now: f64,
    atomics: &[u32],
    models: &mut [Option<A>],
    processors: &mut [Processor],
    inboxes: &mut Inboxes,
    sent: &[Sent<A::Message>],
    agenda: &mut Agenda,
) -> Result<u64, AtomicFault> {
    // With equal lengths, one check of an index serves both slices.
    let processors = &mut processors[..models.len()];
    let mut external = 0;
    for &atomic in atomics {
        let processor = &mut processors[atomic as usize];
        let bag = open(processor, inboxes, sent);
        external += u64::from(processor.had_input);

        let mut clock = processor.clock(now);
        present(models[atomic as usize].as_mut())
            .transition(&mut clock, IMMINENT, bag)
            .map_err(|fault| (atomic, fault))?;
        agenda.update(atomic, processor, clock);
    }
    Ok(external)
}

/// Takes an atomic's input.
#[inline(always)]
pub(super) fn open<'a, M>(
    processor: &mut Processor,
    inboxes: &'a mut Inboxes,
    sent: &'a [Sent<M>],
) -> Bag<'a, M> {
    let bag = inboxes.open(std::mem::replace(&mut processor.inbox, Inbox::ASLEEP), sent);
    processor.had_input = !bag.is_empty();
    bag
}
