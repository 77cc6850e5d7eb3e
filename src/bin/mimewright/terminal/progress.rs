//! The progress line on standard error. It is global, as the terminal is.

use std::io::{self, IsTerminal, Read};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

/// How long the work must run before progress is shown.
const DELAY: Duration = Duration::from_millis(500);
/// The bytes that must pass before progress is shown. Fewer may be a person typing.
const FEWEST_BYTES: u64 = 1 << 20;

/// The start of the work, or `None` if standard error is no terminal.
static START: LazyLock<Option<Instant>> =
    LazyLock::new(|| io::stderr().is_terminal().then(Instant::now));
static READ: AtomicU64 = AtomicU64::new(0);
static WRITTEN: AtomicU64 = AtomicU64::new(0);
static IS_FINISHED: AtomicBool = AtomicBool::new(false);
static MESSAGES: AtomicU64 = AtomicU64::new(0);
static BAR: OnceLock<ProgressBar> = OnceLock::new();

pub fn add_written(count: usize) {
    add_bytes(&WRITTEN, count);
}

/// Uncounts bytes that are about to be read again.
pub fn take_back_read(count: usize) {
    if START.is_some() {
        READ.fetch_sub(count as u64, Ordering::Relaxed);
    }
}

/// The line shows the larger of the two counters, so that a copied byte counts once.
fn add_bytes(counter: &AtomicU64, count: usize) {
    let Some(start) = *START else { return };
    counter.fetch_add(count as u64, Ordering::Relaxed);
    let bytes = READ.load(Ordering::Relaxed).max(WRITTEN.load(Ordering::Relaxed));
    if bytes >= FEWEST_BYTES && start.elapsed() >= DELAY && !IS_FINISHED.load(Ordering::Relaxed) {
        BAR.get_or_init(|| new_bar(start)).set_position(bytes);
    }
}

pub fn add_message() {
    MESSAGES.fetch_add(1, Ordering::Relaxed);
}

/// Takes the line off the terminal while `print` runs.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    match BAR.get().filter(|bar| !bar.is_finished()) {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Takes the line off the terminal for good.
pub fn finish() {
    IS_FINISHED.store(true, Ordering::Relaxed);
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}

fn new_bar(start: Instant) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {messages}{bytes} in {elapsed}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner())
        .with_key("messages", write_messages);
    ProgressBar::new_spinner().with_style(style).with_elapsed(start.elapsed())
}

fn write_messages(_: &indicatif::ProgressState, out: &mut dyn std::fmt::Write) {
    if let count @ 2.. = MESSAGES.load(Ordering::Relaxed) {
        let _ = write!(out, "{} messages, ", HumanCount(count));
    }
}

/// A reader whose bytes count as progress.
pub struct Counted<R>(pub R);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| add_bytes(&READ, count))
    }
}
