//! Nullcline explores ordinary differential equations.

#![allow(dead_code, unused_imports)]

mod analysis;
pub mod cli;
mod continuation;
mod expr;
mod figure;
mod flow;
mod model;
mod solve;
