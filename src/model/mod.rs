//! A model: equations compiled to a graph, with the names, ranges and scenes that go with them.

mod scene;
mod views;

pub use scene::{Ghost, GhostKind, Method, Scene, Solver, Start, Sweep};
pub use views::{
    Camera, DiagramPanel, DiagramView, EquilibriumLabel, Fit, GraphCurve, GraphSource, GraphView, Layers, MapView,
    Ordinate, PhaseView, PointLabel, Span, TimeView, View,
};

use crate::expr::{Graph, Id, Input};

/// A system of ordinary differential equations, ready to analyse.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(crate) title: String,
    /// The equations as the user wrote them.
    pub(crate) equations: String,
    /// `Input::Variable` and `Input::Parameter` index `variables` and `parameters`.
    pub(crate) graph: Graph,
    pub(crate) variables: Vec<Variable>,
    pub(crate) parameters: Vec<Parameter>,
    /// The time derivative of each variable.
    pub(crate) rates: Vec<Id>,
    pub(crate) auxiliaries: Vec<Auxiliary>,
    pub(crate) events: Vec<Event>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: String,
    /// The first view, the variable's scale, and where searches begin.
    pub range: [f64; 2],
    pub nonnegative: bool,
    pub start: f64,
    pub about: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: String,
    pub value: f64,
    pub range: [f64; 2],
    pub about: String,
}

/// A quantity that is reported along a trajectory and has no effect on it.
#[derive(Clone, Debug)]
pub struct Auxiliary {
    pub name: String,
    pub value: Id,
}

/// A reset that happens when `trigger` crosses zero.
#[derive(Clone, Debug)]
pub struct Event {
    pub trigger: Id,
    pub crossing: Crossing,
    /// Applied in order, each seeing those before it.
    pub assignments: Vec<(Input, Id)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    Upward,
    Downward,
    Either,
}

impl Model {
    /// The parameters' own values, in order.
    pub(crate) fn values(&self) -> Vec<f64> {
        self.parameters.iter().map(|parameter| parameter.value).collect()
    }

    /// Whether any rate depends on `t`.
    pub(crate) fn is_forced(&self) -> bool {
        self.graph.uses(&self.rates, Input::Time)
    }
}
