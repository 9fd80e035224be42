//! The parts of a scene's results: who draws each, and how urgent it is.

use std::time::Duration;

use super::Priority;
use crate::model::View;

/// A share of the results that has a lane to itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Equilibria, nullclines and flow, which arrive together so that they always agree.
    Portrait,
    Trajectories,
    Cycles,
    Manifolds,
    Basins,
    Surfaces,
    Graphs,
    Diagram,
    Ghosts,
    Sweep,
    Map,
    Fate,
    /// What a slower search adds to `Cycles`, which is mostly nothing.
    HiddenCycles,
}

impl Part {
    /// In the order of declaration.
    pub const ALL: [Self; 13] = {
        use Part::*;
        [
            Portrait,
            Trajectories,
            Cycles,
            Manifolds,
            Basins,
            Surfaces,
            Graphs,
            Diagram,
            Ghosts,
            Sweep,
            Map,
            Fate,
            HiddenCycles,
        ]
    };

    pub fn name(self) -> &'static str {
        self.facts().0
    }

    /// Whether `view` draws it.
    pub fn feeds(self, view: View) -> bool {
        self.facts().1.contains(&view)
    }

    pub(super) fn priority(self) -> Priority {
        match self {
            Self::Portrait | Self::Trajectories | Self::Graphs => Priority::Quick,
            Self::Cycles | Self::Manifolds | Self::Surfaces | Self::Diagram => Priority::Steady,
            Self::Basins | Self::Ghosts | Self::Sweep | Self::Map | Self::Fate | Self::HiddenCycles => Priority::Slow,
        }
    }

    /// For how long an old, whole result is kept in favour of a new, partial one.
    pub(super) fn patience(self) -> Duration {
        match self {
            // A diagram that is whole by then never shows without its cycles.
            Self::Diagram => Duration::from_millis(200),
            // A map gets its regions last.
            Self::Map => Duration::from_millis(600),
            _ => Duration::ZERO,
        }
    }

    fn facts(self) -> (&'static str, &'static [View]) {
        match self {
            Self::Portrait => ("the equilibria", &[View::Phase, View::Space]),
            Self::Trajectories => ("the trajectories", &[View::Phase, View::Space, View::Time]),
            Self::Cycles => ("the cycles", &[View::Phase, View::Space]),
            Self::Manifolds => ("the separatrices", &[View::Phase, View::Space]),
            Self::Basins => ("the basins", &[View::Phase]),
            Self::Surfaces => ("the surfaces", &[View::Space]),
            Self::Graphs => ("the expression plots", &[View::Graphs]),
            Self::Diagram => ("the diagram", &[View::Diagram]),
            Self::Ghosts => ("the pinned diagrams", &[View::Diagram]),
            Self::Sweep => ("the sweep", &[View::Diagram]),
            Self::Map => ("the map", &[View::Map]),
            Self::Fate => ("the trajectory's fate", &[]),
            Self::HiddenCycles => ("further cycles", &[]),
        }
    }
}
