//! A limit on the CPU time of one input. libFuzzer's own is on wall time, which a busy machine exceeds.

use std::sync::{Mutex, Once};
use std::time::Duration;

use cpu_time::ProcessTime;

const LIMIT: Duration = Duration::from_secs(10);

static START: Mutex<Option<ProcessTime>> = Mutex::new(None);

/// Runs `work`, and aborts past the limit, so that libFuzzer saves the input.
pub fn within_deadline(work: impl FnOnce()) {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| drop(std::thread::spawn(watch)));
    *START.lock().unwrap() = Some(ProcessTime::now());
    work();
    *START.lock().unwrap() = None;
}

fn watch() {
    loop {
        std::thread::sleep(Duration::from_millis(250));
        let start = *START.lock().unwrap();
        assert!(start.is_none_or(|start| start.elapsed() < LIMIT), "over {LIMIT:?} of CPU time");
    }
}
