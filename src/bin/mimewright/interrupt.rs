//! Lets SIGINT, SIGTERM and SIGHUP end the run without leaving a temporary file behind.
//!
//! A file that the tool makes is [removed](remove_on_signal) by name. The library removes its own
//! when a call fails, so the signal [waits](postpone) for such a call.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, Once, RwLock};
use std::thread;
use std::time::Duration;

static SIGNALLED: AtomicBool = AtomicBool::new(false);
/// Held for reading by all postponing work, and for writing by the thread that ends the run.
static WORK: RwLock<()> = RwLock::new(());
static TEMPORARY_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Runs `work` to its end even if a signal comes. It must not wait for a pipe, except through
/// [`Interruptible`], and must not call this function.
pub fn postpone<T>(work: impl FnOnce() -> T) -> T {
    static LISTENER: Once = Once::new();
    LISTENER.call_once(listen);
    let result = {
        let _guard = WORK.read();
        work()
    };
    // Going on would report the interruption as an error, and exit with the wrong status.
    while SIGNALLED.load(Ordering::SeqCst) {
        thread::park();
    }
    result
}

/// Names a temporary file of this run. Create and name it within one [`postpone`].
pub fn remove_on_signal(path: &Path) {
    if let Ok(mut files) = TEMPORARY_FILES.lock() {
        files.push(path.to_owned());
    }
}

/// Undoes [`remove_on_signal`], for a file that must stay or a name that others may take next.
pub fn keep_on_signal(path: &Path) {
    if let Ok(mut files) = TEMPORARY_FILES.lock() {
        files.retain(|it| it != path);
    }
}

#[cfg(unix)]
fn listen() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // Listening for SIGHUP under `nohup` would let it end the run.
    let hangup = (is_ignored(SIGHUP) == Some(false)).then_some(SIGHUP);
    let wanted = [SIGINT, SIGTERM].into_iter().chain(hangup);
    // Without a listener the signals still end the run, only less tidily.
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    thread::spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        SIGNALLED.store(true, Ordering::SeqCst);
        let _guard = WORK.write();
        for path in TEMPORARY_FILES.lock().iter().flat_map(|files| files.iter()) {
            let _ = std::fs::remove_file(path);
        }
        crate::terminal::progress::finish();
        // Dying of the signal itself tells a shell to stop its script too.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    });
}

/// `None` where only `unsafe` code could tell, which is everywhere but on Linux.
#[cfg(unix)]
fn is_ignored(signal: i32) -> Option<bool> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
}

#[cfg(not(unix))]
fn listen() {}

/// A reader that fails once a signal has come, even while its source is silent.
pub struct Interruptible {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
}

impl Interruptible {
    const CHUNK: usize = 128 << 10;
    const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(50);

    /// Reads `source` on a thread of its own, which may block for ever.
    pub fn new(mut source: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, chunks) = mpsc::sync_channel(1);
        thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; Self::CHUNK];
            loop {
                let chunk = match source.read(&mut buffer) {
                    Ok(0) => return,
                    read => read.map(|count| buffer[..count].to_vec()),
                };
                if sender.send(chunk).is_err() {
                    return;
                }
            }
        })?;
        Ok(Self { chunks, chunk: Cursor::default() })
    }
}

impl Read for Interruptible {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            if SIGNALLED.load(Ordering::SeqCst) {
                return Err(io::Error::other("the run was interrupted"));
            }
            match self.chunks.recv_timeout(Self::SIGNAL_CHECK_INTERVAL) {
                Ok(chunk) => self.chunk = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.chunk.read(buffer)
    }
}
