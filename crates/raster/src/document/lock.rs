//! Locking for the mutexes that the PDF and SVG libraries' callbacks need.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks `mutex`. What these mutexes guard is whole after every statement, so a panic elsewhere
/// spoils nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
