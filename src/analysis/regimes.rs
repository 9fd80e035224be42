//! Intervals of a parameter over which the attractors stay the same.

use crate::model::Model;

#[derive(Clone, Debug, PartialEq)]
pub struct Regime {
    pub interval: [f64; 2],
    /// Sorted.
    pub attractors: Vec<Attractor>,
    /// A branch failed in or beside this interval, so the list may be short.
    pub uncertain: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Attractor {
    pub kind: AttractorKind,
    /// The variables that are not absent populations.
    pub present: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AttractorKind {
    Equilibrium,
    Cycle,
    /// Neither steady nor periodic, and not shown to be chaotic.
    Irregular,
    Chaotic,
}

/// A set of attractors in words: "x, y cycle; z absent". `name` spells a variable's name.
pub fn describe(_attractors: &[Attractor], _model: &Model, _name: impl Fn(&str) -> String) -> String {
    String::new()
}
