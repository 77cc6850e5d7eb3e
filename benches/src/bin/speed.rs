//! Times each row, with its contenders interleaved on one thread, and prints a Markdown table.

use cpu_time::ThreadTime;
use mimewright_benches::{Contender, Row, rows};

const MOST_ROUNDS: usize = 101;
/// A slow row has fewer, so that a run takes minutes.
const FEWEST_ROUNDS: usize = 9;
const SECONDS_PER_ROW: f64 = 6.0;
const SECONDS_PER_TURN: f64 = 0.004;

fn seconds(contender: &Contender, times: u32) -> f64 {
    // Time on the CPU, since other programs may share it.
    let start = ThreadTime::now();
    (0..times).for_each(|_| (contender.run)());
    start.elapsed().as_secs_f64() / f64::from(times)
}

/// The seconds that each contender takes in each round.
fn turns(row: &Row) -> Vec<Vec<f64>> {
    let once: Vec<_> = row.contenders.iter().map(|it| seconds(it, 1).min(seconds(it, 1))).collect();
    let times: Vec<_> = once.iter().map(|once| (SECONDS_PER_TURN / once).ceil() as u32).collect();
    let rounds = (SECONDS_PER_ROW / once.iter().sum::<f64>()) as usize;
    let mut turns = vec![Vec::new(); times.len()];
    for round in 0..rounds.clamp(FEWEST_ROUNDS, MOST_ROUNDS) {
        // The order rotates, so that nobody always inherits the same caches.
        for index in (0..times.len()).map(|index| (index + round) % times.len()) {
            turns[index].push(seconds(&row.contenders[index], times[index]));
        }
    }
    turns
}

fn quartiles(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| values[values.len() * quarter / 4])
}

fn main() {
    let rows = rows();
    println!("| Workload | MiB/s | Ratio to each peer, with quartiles |\n|---|--:|---|");
    for row in rows {
        let turns = turns(&row);
        let size = row.inputs.iter().map(Vec::len).sum::<usize>() as f64 / f64::from(1 << 20);
        let [_, speed, _] = quartiles(turns[0].iter().map(|own| size / own));
        let ratios = row.contenders.iter().zip(&turns).skip(1).map(|(peer, theirs)| {
            // Ratios within a round cancel the drift of a shared machine.
            let [low, median, high] = quartiles(theirs.iter().zip(&turns[0]).map(|(a, b)| a / b));
            let digits = if median < 0.1 { 3 } else { 2 };
            format!("{median:.digits$}× {} ({low:.digits$}–{high:.digits$})", peer.name)
        });
        println!("| {} | {speed:.0} | {} |", row.name, ratios.collect::<Vec<_>>().join(", "));
    }
}
