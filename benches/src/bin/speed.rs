//! Times each row, with its contenders interleaved on one thread, and prints a Markdown table.

use cpu_time::ThreadTime;
use mimewright_benches::{Contender, Row, rows};

const ROUNDS: usize = 41;
/// Fewer for a slow row, so that a run takes minutes.
const FEWEST_ROUNDS: usize = 9;
const SECONDS_PER_ROW: f64 = 5.0;
const SECONDS_PER_TURN: f64 = 0.004;

fn seconds(contender: &Contender, times: u32) -> f64 {
    // Time on the CPU, since other programs may share it.
    let start = ThreadTime::now();
    (0..times).for_each(|_| (contender.run)());
    start.elapsed().as_secs_f64() / f64::from(times)
}

/// The median speed of each contender, in MiB of input a second.
fn speeds(row: &Row) -> Vec<f64> {
    let once: Vec<_> = row.contenders.iter().map(|it| seconds(it, 1).min(seconds(it, 1))).collect();
    let times: Vec<_> = once.iter().map(|once| (SECONDS_PER_TURN / once).ceil() as u32).collect();
    let rounds =
        ((SECONDS_PER_ROW / once.iter().sum::<f64>()) as usize).clamp(FEWEST_ROUNDS, ROUNDS);
    let mut turns = vec![Vec::new(); times.len()];
    for round in 0..rounds {
        // The order rotates, so that nobody always inherits the same caches.
        for index in (0..times.len()).map(|index| (index + round) % times.len()) {
            turns[index].push(seconds(&row.contenders[index], times[index]));
        }
    }
    let size = row.inputs.iter().map(Vec::len).sum::<usize>() as f64 / f64::from(1 << 20);
    let median = |mut turns: Vec<f64>| *turns.select_nth_unstable_by(rounds / 2, f64::total_cmp).1;
    turns.into_iter().map(|turns| size / median(turns)).collect()
}

fn main() {
    let rows = rows();
    println!("| Workload | MiB/s | Ratio to each peer |\n|---|--:|---|");
    for row in rows {
        let speeds = speeds(&row);
        let peers = row.contenders.iter().zip(&speeds).skip(1);
        let ratios: Vec<_> =
            peers.map(|(peer, speed)| format!("{:.2}× {}", speeds[0] / speed, peer.name)).collect();
        println!("| {} | {:.0} | {} |", row.name, speeds[0], ratios.join(", "));
    }
}
