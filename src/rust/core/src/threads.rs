//! The thread pool that kernels run in.
//!
//! rayon's global pool hangs in a forked child, which inherits the pool but not
//! its threads. This pool is rebuilt when the process id changes.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Result};

struct Owned {
    process: u32,
    pool: Arc<ThreadPool>,
}

static POOL: Mutex<Option<Owned>> = Mutex::new(None);

/// The number of cores that this process may use.
pub fn available() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `work`, and the parallel iterators within it, on `threads` threads.
pub fn install<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    Ok(pool(threads.max(1))?.install(work))
}

fn pool(threads: usize) -> Result<Arc<ThreadPool>> {
    let process = std::process::id();
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(inherited) = slot.take_if(|owned| owned.process != process) {
        // Dropping it would signal threads that do not exist in this process.
        std::mem::forget(inherited);
    }
    if let Some(owned) = slot
        .as_ref()
        .filter(|owned| owned.pool.current_num_threads() == threads)
    {
        return Ok(Arc::clone(&owned.pool));
    }
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map(Arc::new)
        .map_err(|_| Error::OutOfRange {
            what: "dige.threads",
            value: threads as f64,
        })?;
    *slot = Some(Owned {
        process,
        pool: Arc::clone(&pool),
    });
    Ok(pool)
}

#[cfg(test)]
mod tests {
    #[test]
    fn follows_the_requested_size() {
        for threads in [1, 3, 2] {
            assert_eq!(
                super::install(threads, rayon::current_num_threads),
                Ok(threads)
            );
        }
    }
}
