//! One builder for each view: from results to plots.

use super::plot::Plot;
use super::theme::Theme;
use crate::analysis::diagram::Solution;
use crate::analysis::results::Results;
use crate::model::{Model, PhaseView, Scene, View};

/// What a figure is of.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub model: &'a Model,
    pub scene: &'a Scene,
    pub results: &'a Results,
    pub theme: Theme,
    pub focus: Focus<'a>,
}

/// What the user is pointing at. A file has none of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Focus<'a> {
    pub selection: Option<Selection>,
    /// An orbit of the diagram, to show in the phase plane and the 3D view.
    pub preview: Option<&'a Solution>,
    /// Draw the current parameter values: a line in the diagram and a dot in the map.
    pub cursor: bool,
}

/// An index into the portrait's equilibria or cycles, the scene's starts, or the diagram's points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    Equilibrium(usize),
    Cycle(usize),
    Trajectory(usize),
    Point(usize),
}

impl Subject<'_> {
    /// The panels of a view from the top down, or none if the model cannot have that view. Those of
    /// the time series and the diagram share their horizontal axis, and the last has the legend.
    pub fn plots(&self, _view: View) -> Vec<Plot> {
        Vec::new()
    }
}

/// How the 3D view flattens a state into the coordinates of its plot.
#[derive(Clone, Debug)]
pub struct Projection {}

impl Projection {
    pub fn new(_phase: &PhaseView) -> Self {
        Self {}
    }

    /// Not finite for a state outside the box.
    pub fn point(&self, _state: &[f64]) -> [f64; 2] {
        [f64::NAN; 2]
    }
}
