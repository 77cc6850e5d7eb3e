//! Times each row, with its contenders interleaved on one thread, and prints a Markdown table.

use std::hint::black_box;
use std::time::Instant;

use mimewright_benches::{Contender, Row, rows};

const ROUNDS: usize = 41;
const SECONDS_PER_TURN: f64 = 0.004;

fn seconds(contender: &Contender, times: u32) -> f64 {
    let start = Instant::now();
    (0..times).for_each(|_| (contender.run)());
    start.elapsed().as_secs_f64() / f64::from(times)
}

/// The median speed of each contender, in MiB of input a second.
fn speeds(row: &Row) -> Vec<f64> {
    let warmed_up =
        |it: &Contender| (SECONDS_PER_TURN / seconds(it, 1).min(seconds(it, 1))).ceil() as u32;
    let times: Vec<_> = row.contenders.iter().map(warmed_up).collect();
    let mut turns = vec![Vec::new(); times.len()];
    for round in 0..ROUNDS {
        // The order rotates, so that nobody always inherits the same caches.
        for index in (0..times.len()).map(|index| (index + round) % times.len()) {
            turns[index].push(seconds(&row.contenders[index], times[index]));
        }
    }
    let size = row.inputs.iter().map(Vec::len).sum::<usize>() as f64 / f64::from(1 << 20);
    let median = |mut turns: Vec<f64>| *turns.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1;
    turns.into_iter().map(|turns| size / median(turns)).collect()
}

fn main() {
    let rows = rows();
    println!("| Workload | mimewright | Peers | Plain copy | Ratio |\n|---|--:|---|--:|--:|");
    for mut row in rows {
        let copy = || row.inputs.iter().for_each(|input| drop(black_box(input.clone())));
        row.contenders.push(Contender { name: "copy", run: Box::new(copy) });
        let [ours, peers @ .., copy] = &speeds(&row)[..] else { unreachable!() };
        let named = row.contenders[1..]
            .iter()
            .zip(peers)
            .map(|(it, speed)| format!("{} {speed:.0}", it.name));
        let ratio = ours / peers.iter().copied().fold(0.0, f64::max);
        println!(
            "| {} | {ours:.0} | {} | {copy:.0} | {ratio:.2}× |",
            row.name,
            named.collect::<Vec<_>>().join(", ")
        );
    }
}
