//! The flow of a model: its vector field at given parameter values, and trajectories along it.

mod cancel;
mod chart;
mod effort;
mod ensemble;
mod field;

pub use cancel::{Cancel, Cancelled};
pub use chart::{Chart, Coordinate};
pub use effort::Effort;
pub use ensemble::{Ensemble, Motion};
pub use field::Field;
