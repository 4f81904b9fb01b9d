//! What can be computed over a grid, each as a [`Campaign`]: its inputs, its variables, its unit of
//! work and its summary. The program runs one on ranks into a file, and Python on threads.

mod campaign;
mod review;
pub mod spectra;
pub mod spod;
pub mod sweep;

pub use campaign::{Campaign, Context, Origin, PROFILE_ACCOUNT, Provenance, Worker};
pub use review::{Review, Summary};

/// One of `parts` consecutive parts of `count` things, as equal as can be.
pub fn share(count: usize, part: usize, parts: usize) -> std::ops::Range<usize> {
    let edge = |part: usize| (count * part).div_ceil(parts);
    edge(part)..edge(part + 1)
}
