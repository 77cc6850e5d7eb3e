//! Works on all cores, in bounded memory, and keeps the order.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use crate::failure::{Failure, Outcome};
use crate::terminal::progress;

/// How far each core may be ahead of the output. A larger item is worked on alone.
const BYTES_PER_CORE: u64 = 2 << 20;
const ITEMS_PER_CORE: usize = 32;

/// Does `work` on each item, and gives the results to `emit` in order until that fails.
/// `weigh` tells how many bytes of memory an item stands for.
pub fn in_order<T: Send, R: Send>(
    items: impl Iterator<Item = T>,
    weigh: impl Fn(&T) -> u64,
    work: impl Fn(T) -> R + Sync,
    mut emit: impl FnMut(R) -> Outcome,
) -> Outcome {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let (most_bytes, most_items) = (BYTES_PER_CORE * cores as u64, ITEMS_PER_CORE * cores);
    let (submit, jobs) = mpsc::channel::<(T, SyncSender<R>)>();
    let jobs = Mutex::new(jobs);
    let serve = || {
        let next_job = || jobs.lock().ok()?.recv().ok();
        while let Some((item, reply)) = next_job() {
            // Sending fails only if the output has failed and the receiver is gone.
            let _ = reply.send(work(item));
        }
    };
    thread::scope(|scope| {
        // The closure owns the sender, so that the workers stop however it ends.
        let submit = submit;
        let mut window = InFlight { pending: VecDeque::new(), bytes: 0 };
        for (index, item) in items.enumerate() {
            if index < cores {
                let worker = thread::Builder::new().spawn_scoped(scope, serve);
                worker.map_err(|error| Failure::of("cannot start a thread", error))?;
            }
            let weight = weigh(&item).min(most_bytes);
            while window.bytes + weight > most_bytes || window.pending.len() >= most_items {
                emit(window.wait()?)?;
            }
            let (reply, result) = mpsc::sync_channel(1);
            window.pending.push_back((result, weight));
            window.bytes += weight;
            // The receiver outlives this loop, so sending cannot fail.
            let _ = submit.send((item, reply));
            while let Some(result) = window.poll() {
                emit(result)?;
            }
        }
        drop(submit);
        while !window.pending.is_empty() {
            emit(window.wait()?)?;
        }
        Ok(())
    })
}

/// The items that are submitted and not yet emitted, oldest first, with their weights.
struct InFlight<R> {
    pending: VecDeque<(Receiver<R>, u64)>,
    bytes: u64,
}

impl<R> InFlight<R> {
    fn wait(&mut self) -> Outcome<R> {
        // A worker hangs up only by panicking, which has been printed.
        self.take(|result| result.recv().ok()).ok_or(Failure::Reported)
    }

    fn poll(&mut self) -> Option<R> {
        self.take(|result| result.try_recv().ok())
    }

    fn take(&mut self, receive: impl FnOnce(&Receiver<R>) -> Option<R>) -> Option<R> {
        let result = receive(&self.pending.front()?.0)?;
        self.bytes -= self.pending.pop_front()?.1;
        progress::add_message();
        Some(result)
    }
}
