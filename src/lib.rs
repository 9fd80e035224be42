//! Nullcline explores ordinary differential equations.

#![allow(dead_code, unused_imports)]

mod analysis;
#[cfg(feature = "gui")]
mod app;
pub mod cli;
mod continuation;
mod document;
mod expr;
mod figure;
mod flow;
mod model;
mod solve;
#[cfg(feature = "gui")]
mod worker;

#[cfg(feature = "gui")]
#[doc(hidden)]
pub use app::bench;
