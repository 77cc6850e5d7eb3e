//! Works on all cores, in bounded memory, and keeps the order.

use std::cell::LazyCell;
use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::{iter, thread};

use crate::failure::{Failure, Outcome};
use crate::terminal::progress;

/// A batch ends at either of these. Waking a thread costs as much as reading a small message.
const BATCH_BYTES: u64 = 256 << 10;
const BATCH_ITEMS: usize = 32;
/// How far the input may be ahead of the output.
const BYTES_PER_CORE: u64 = 2 << 20;
const BATCHES_PER_HELPER: usize = 8;

/// Does `work` on each item, and gives the results to `emit` in order until that fails.
/// `weigh` tells how many bytes of memory an item stands for, or `u64::MAX` if that is not known.
/// A batch with a large one is worked on alone.
///
/// The calling thread works too while it would have to wait, so a single batch starts no thread.
pub fn in_order<T: Send, R: Send>(
    items: impl Iterator<Item = T>,
    weigh: impl Fn(&T) -> u64,
    work: impl Fn(T) -> R + Sync,
    mut emit: impl FnMut(R) -> Outcome,
) -> Outcome {
    let helpers = LazyCell::new(|| thread::available_parallelism().map_or(0, |it| it.get() - 1));
    let (submit, jobs) = mpsc::channel::<(Vec<T>, SyncSender<Vec<R>>)>();
    let jobs = Mutex::new(jobs);
    let run = |(batch, reply): (Vec<T>, SyncSender<Vec<R>>)| {
        // Sending fails only if the output has failed and the receiver is gone.
        let _ = reply.send(batch.into_iter().map(&work).collect());
    };
    let serve = || iter::from_fn(|| jobs.lock().ok()?.recv().ok()).for_each(run);
    // A helper that holds the lock is about to take the next job itself.
    let help = || jobs.try_lock().ok().and_then(|jobs| jobs.try_recv().ok()).map(run).is_some();
    let mut emit_all = |results: Vec<R>| {
        results.into_iter().inspect(|_| progress::add_message()).try_for_each(&mut emit)
    };
    thread::scope(|scope| {
        // The closure owns the sender, so that the helpers stop however it ends.
        let submit = submit;
        let mut window = InFlight { pending: VecDeque::new(), bytes: 0 };
        for (index, (batch, weight)) in batches(items, weigh).enumerate() {
            if index > 0 && index <= *helpers {
                let helper = thread::Builder::new().spawn_scoped(scope, serve);
                helper.map_err(|error| Failure::of("cannot start a thread", error))?;
            }
            while !window.pending.is_empty() && !window.has_room(weight, *helpers) {
                emit_all(window.wait(help)?)?;
            }
            let (reply, results) = mpsc::sync_channel(1);
            window.pending.push_back((results, weight));
            window.bytes += weight;
            // The receiver outlives this loop, so sending cannot fail.
            let _ = submit.send((batch, reply));
            // This may be a pipe, whose writer turns to the next input only once it is read.
            if weight == u64::MAX {
                emit_all(window.wait(help)?)?;
            }
            while let Some(results) = window.poll() {
                emit_all(results)?;
            }
        }
        drop(submit);
        while !window.pending.is_empty() {
            emit_all(window.wait(help)?)?;
        }
        Ok(())
    })
}

/// The items in batches, each with its weight.
fn batches<T>(
    items: impl Iterator<Item = T>,
    weigh: impl Fn(&T) -> u64,
) -> impl Iterator<Item = (Vec<T>, u64)> {
    let mut items = items.fuse();
    iter::from_fn(move || {
        let (mut batch, mut weight) = (Vec::new(), 0u64);
        while weight < BATCH_BYTES
            && batch.len() < BATCH_ITEMS
            && let Some(item) = items.next()
        {
            weight = weight.saturating_add(weigh(&item));
            batch.push(item);
        }
        (!batch.is_empty()).then_some((batch, weight))
    })
}

/// The batches that are submitted and not yet emitted, oldest first, with their weights.
struct InFlight<R> {
    pending: VecDeque<(Receiver<Vec<R>>, u64)>,
    bytes: u64,
}

impl<R> InFlight<R> {
    fn has_room(&self, weight: u64, helpers: usize) -> bool {
        self.pending.len() <= BATCHES_PER_HELPER * helpers
            && self.bytes.saturating_add(weight) <= BYTES_PER_CORE * (helpers as u64 + 1)
    }

    /// The results of the oldest batch. Until they are there, it will `help` with any batch.
    fn wait(&mut self, help: impl Fn() -> bool) -> Outcome<Vec<R>> {
        loop {
            if let Some(results) = self.poll() {
                return Ok(results);
            } else if !help() {
                // A helper hangs up only by panicking, which has been printed.
                return self.take(|results| results.recv().ok()).ok_or(Failure::Reported);
            }
        }
    }

    fn poll(&mut self) -> Option<Vec<R>> {
        self.take(|results| results.try_recv().ok())
    }

    fn take(
        &mut self,
        receive: impl FnOnce(&Receiver<Vec<R>>) -> Option<Vec<R>>,
    ) -> Option<Vec<R>> {
        let results = receive(&self.pending.front()?.0)?;
        self.bytes -= self.pending.pop_front()?.1;
        Some(results)
    }
}
