//! Everything that a model does at one set of parameter values.

use crate::flow::{Cancel, Cancelled};
use crate::model::Model;
use crate::solve::{Cycle, Equilibrium, Irregular};

#[derive(Clone, Debug, Default)]
pub struct Portrait {
    /// Isolated ones, none with a negative population.
    pub equilibria: Vec<Equilibrium>,
    /// Curves that consist of equilibria, as states to join. Each point says how the flow behaves
    /// across the curve.
    pub equilibrium_lines: Vec<Vec<Equilibrium>>,
    pub cycles: Vec<Cycle>,
    pub irregular: Vec<Irregular>,
    /// Facts about a degenerate model: centres, lines of equilibria, conservation laws, and
    /// analyses that do not apply.
    pub notes: Vec<String>,
    /// What did not converge or was skipped.
    pub warnings: Vec<String>,
    /// Whether cycles and irregular attractors have been searched for yet.
    pub complete: bool,
}

impl Portrait {
    /// The quick first stage: equilibria only.
    pub(crate) fn of_equilibria(_model: &Model, _values: &[f64], _cancel: &Cancel) -> Result<Self, Cancelled> {
        Ok(Self::default())
    }

    /// The second stage: adds cycles and irregular attractors.
    pub(crate) fn completed(self, _model: &Model, _values: &[f64], _cancel: &Cancel) -> Result<Self, Cancelled> {
        Ok(self)
    }

    /// One sentence on where the system ends up: "One stable cycle, period 64.8."
    pub(crate) fn summary(&self) -> String {
        String::new()
    }
}
