//! Ctrl-C, and a job scheduler's SIGTERM, as a flag that long work looks at.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::{Result, Status};

/// `timeout` and other wrappers pass one signal on twice, which must not count as impatience.
const GRACE: Duration = Duration::from_secs(1);

/// A flag that the first signal sets. A later signal ends the program at once.
pub(crate) fn catch() -> Result<Arc<AtomicBool>> {
    let [asked, impatient] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_shutdown(signal, Status::Interrupted as i32, impatient.clone())?;
        flag::register(signal, asked.clone())?;
    }
    let watched = asked.clone();
    thread::spawn(move || {
        while !watched.load(Relaxed) {
            thread::sleep(GRACE / 10);
        }
        thread::sleep(GRACE);
        impatient.store(true, Relaxed);
    });
    Ok(asked)
}
