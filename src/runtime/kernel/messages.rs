//! The messages of one step. A value is stored once, however many receivers it has, and every
//! buffer is reused, so a steady run allocates nothing here.

use super::atomic::Port;

/// Marks the end of a chain, or the want of an instance.
pub const NONE: u32 = u32::MAX;

/// A value that was put on a port.
#[derive(Clone, Debug)]
pub struct Sent<M> {
    /// The atomic that sent it, or [`NONE`] for an input of the whole model.
    pub sender: u32,
    /// The sender's port.
    pub port: Port,
    /// The value.
    pub value: M,
}

/// Where an output function puts its values.
#[derive(Debug)]
pub struct Outbox<M> {
    pub(crate) sent: Vec<Sent<M>>,
    pub(crate) sender: u32,
    /// False where an output function runs only for what else it does.
    keeps: bool,
}

impl<M> Outbox<M> {
    pub(crate) fn new() -> Self {
        Self { sent: Vec::new(), sender: NONE, keeps: true }
    }

    /// An outbox that drops what it is given.
    pub fn discarding() -> Self {
        Self { keeps: false, ..Self::new() }
    }

    /// Puts `value` on `port`.
    #[inline]
    pub fn emit(&mut self, port: Port, value: M) {
        if self.keeps {
            self.sent.push(Sent { sender: self.sender, port, value });
        }
    }
}

/// A value's arrival at a port: a link in a receiver's chain.
#[derive(Clone, Copy, Debug)]
struct Delivery {
    port: Port,
    /// The value's position in the outbox.
    sent: u32,
    next: u32,
}

/// One receiver's chain of deliveries.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inbox {
    first: u32,
    /// Whether the chain is sorted by port, as a bag must be.
    in_order: bool,
}

impl Inbox {
    /// Of an atomic that has no part in the step so far.
    pub(crate) const ASLEEP: Self = Self { first: NONE, in_order: true };
    /// Of an imminent atomic. It is empty too, but a delivery to it wakes nobody.
    pub(crate) const AWAKE: Self = Self { first: NONE - 1, in_order: true };

    #[inline]
    pub(crate) fn is_asleep(&self) -> bool {
        self.first == NONE
    }
}

/// The deliveries of all receivers.
#[derive(Debug, Default)]
pub(crate) struct Inboxes {
    deliveries: Vec<Delivery>,
    /// Room for sorting one chain.
    sorting: Vec<(Port, u32)>,
}

impl Inboxes {
    pub(crate) fn clear(&mut self) {
        self.deliveries.clear();
    }

    #[inline]
    pub(crate) fn deliveries(&self) -> usize {
        self.deliveries.len()
    }

    /// Puts the value numbered `sent` at the head of an inbox, so values must come last sent first.
    #[inline]
    pub(crate) fn deliver(&mut self, inbox: &mut Inbox, port: Port, sent: u32) {
        let next = std::mem::replace(&mut inbox.first, self.deliveries.len() as u32);
        if self.deliveries.get(next as usize).is_some_and(|later| later.port < port) {
            inbox.in_order = false;
        }
        self.deliveries.push(Delivery { port, sent, next });
    }

    /// The contents of an inbox.
    #[inline]
    pub(crate) fn open<'a, M>(&'a mut self, inbox: Inbox, sent: &'a [Sent<M>]) -> Bag<'a, M> {
        if !inbox.in_order {
            self.sort(inbox.first);
        }
        Bag { deliveries: &self.deliveries, sent, next: inbox.first }
    }

    /// A new inbox with copies of the values in `bag`, which are added to `sent`.
    pub(crate) fn copy<M: Clone>(&mut self, bag: Bag<'_, M>, sent: &mut Vec<Sent<M>>) -> Inbox {
        let start = sent.len();
        sent.extend(bag.map(|(port, value)| Sent { sender: NONE, port, value: value.clone() }));

        let mut inbox = Inbox::AWAKE;
        for at in (start..sent.len()).rev() {
            self.deliver(&mut inbox, sent[at].port, at as u32);
        }
        inbox
    }

    /// Sorts a chain by port and then by sender. The links stay, and the contents move.
    #[inline(never)]
    fn sort(&mut self, first: u32) {
        self.sorting.clear();
        let mut at = first;
        while let Some(delivery) = self.deliveries.get(at as usize) {
            self.sorting.push((delivery.port, delivery.sent));
            at = delivery.next;
        }

        self.sorting.sort_unstable();

        at = first;
        for &(port, sent) in &self.sorting {
            let delivery = &mut self.deliveries[at as usize];
            *delivery = Delivery { port, sent, next: delivery.next };
            at = delivery.next;
        }
    }
}

/// The input of one transition: by port, then by sender, then in the order sent.
#[derive(Debug)]
pub struct Bag<'a, M> {
    deliveries: &'a [Delivery],
    sent: &'a [Sent<M>],
    next: u32,
}

impl<M> Bag<'_, M> {
    /// Whether no value is left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.next as usize >= self.deliveries.len()
    }
}

impl<'a, M> Iterator for Bag<'a, M> {
    type Item = (Port, &'a M);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let delivery = self.deliveries.get(self.next as usize)?;
        self.next = delivery.next;
        Some((delivery.port, &self.sent.get(delivery.sent as usize)?.value))
    }
}
