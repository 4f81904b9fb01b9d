//! Storage for matrices, reused from one to the next. Aligned allocation is slow, and a buffer
//! that was just freed is still in the cache.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use super::simd::Pack;

/// Buffers have capacities that are powers of two, and those of `2^CLASSES` packs are not kept. The
/// matrices of the finest mesh are kept, since the system would hand over their pages one by one.
const CLASSES: usize = 17;
const KEPT_OF_EACH: usize = 24;

thread_local! {
    static FREE: RefCell<[Vec<Vec<Pack>>; CLASSES]> = RefCell::default();
}

#[derive(Debug)]
pub(super) struct Buffer {
    storage: Vec<Pack>,
    len: usize,
}

fn class_of(len: usize) -> usize {
    len.next_power_of_two().ilog2() as usize
}

impl Buffer {
    /// With whatever it last held. The caller must write every pack before reading it.
    pub fn stale(len: usize) -> Self {
        let class = class_of(len);
        let reused = FREE.with_borrow_mut(|free| free.get_mut(class)?.pop());
        let mut storage = reused.unwrap_or_else(|| Vec::with_capacity(1 << class));
        if storage.len() < len {
            storage.resize(len, Pack::ZERO);
        }
        let mut buffer = Self { storage, len };
        // In the unit tests, reading a stale pack spoils the result.
        if cfg!(test) {
            bytemuck::cast_slice_mut(&mut buffer).fill(f64::NAN);
        }
        buffer
    }

    pub fn zeros(len: usize) -> Self {
        let mut buffer = Self::stale(len);
        buffer.fill(Pack::ZERO);
        buffer
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        let mut copy = Self::stale(self.len);
        copy.copy_from_slice(self);
        copy
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        let _ = FREE.try_with(|free| match free.borrow_mut().get_mut(class_of(self.len)) {
            Some(kept) if kept.len() < KEPT_OF_EACH => kept.push(std::mem::take(&mut self.storage)),
            _ => {}
        });
    }
}

impl Deref for Buffer {
    type Target = [Pack];

    #[inline(always)]
    fn deref(&self) -> &[Pack] {
        &self.storage[..self.len]
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Pack] {
        &mut self.storage[..self.len]
    }
}
