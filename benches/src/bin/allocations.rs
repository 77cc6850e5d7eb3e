//! Counts allocations per message. It is a program of its own, since counting would skew the times.

use std::alloc::System;

use mimewright_benches::{Contender, rows};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn main() {
    let rows = rows();
    println!("| Workload | mimewright | Peers |\n|---|--:|---|");
    for row in rows {
        let count = |contender: &Contender| {
            let region = Region::new(ALLOCATOR);
            (contender.run)();
            let change = region.change();
            (change.allocations + change.reallocations) as f64 / row.inputs.len() as f64
        };
        let peers: Vec<_> =
            row.contenders[1..].iter().map(|it| format!("{} {:.1}", it.name, count(it))).collect();
        println!("| {} | {:.1} | {} |", row.name, count(&row.contenders[0]), peers.join(", "));
    }
}
