//! The flow of a model: its vector field at given parameter values, and trajectories along it.

mod cancel;
mod chart;
mod field;

pub use cancel::{Cancel, Cancelled};
pub use chart::{Chart, Coordinate};
pub use field::Field;
