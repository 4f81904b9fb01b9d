//! The library, through its public interface.

mod accuracy;
mod dense;
mod every_mode;
mod large_reynolds;
mod layout;
mod properties;
mod published;
mod reference;
#[path = "../support/mod.rs"]
mod support;
