//! Expressions: text becomes a [`Graph`], a graph gives its own exact derivatives, and any set of
//! its nodes compiles to a [`Tape`] that runs on one point or on [`Lanes`] of points.

mod derivative;
mod factor;
mod graph;
mod lanes;
mod op;
mod tape;

pub use graph::{Graph, Id, Input, Node};
pub use lanes::{LANES, Lanes};
pub use op::{Binary, Unary};
pub use tape::{Evaluator, Tape};
