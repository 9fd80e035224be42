//! Equilibria and cycles at fixed parameters, with their stability.

mod cycle;
mod equilibrium;
mod irregular;

pub use cycle::{Cycle, Multiplier};
pub use equilibrium::{Equilibrium, EquilibriumKind};
pub use irregular::Irregular;
