//! What a bifurcation diagram consists of.

use std::sync::Arc;

use crate::analysis::regimes::Regime;
use crate::solve::{Cycle, Equilibrium, Irregular};

#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub parameter: usize,
    pub range: [f64; 2],
    pub branches: Vec<Arc<Branch>>,
    /// By rising value.
    pub points: Vec<Point>,
    pub regimes: Vec<Regime>,
    /// Attractors that lie on no branch, each with the value at which it was sampled.
    pub irregular: Vec<(f64, Arc<Irregular>)>,
    /// Facts about a degenerate model, and analyses that do not apply.
    pub notes: Vec<String>,
    /// What did not converge or was skipped.
    pub warnings: Vec<String>,
    pub complete: bool,
}

/// A curve of equilibria or of cycles. Its bifurcation points are among its samples.
#[derive(Clone, Debug)]
pub struct Branch {
    pub samples: Vec<Sample>,
    /// Why it stops, at its first sample and at its last.
    pub ends: [End; 2],
    /// A population is negative all along it.
    pub negative: bool,
}

#[derive(Clone, Debug)]
pub struct Sample {
    pub value: f64,
    pub solution: Solution,
    /// Whether the stretch from this sample to the next is stable.
    pub stable: bool,
}

#[derive(Clone, Debug)]
pub enum Solution {
    Equilibrium(Equilibrium),
    Cycle(Cycle),
}

impl Solution {
    pub fn min(&self) -> &[f64] {
        match self {
            Self::Equilibrium(equilibrium) => &equilibrium.state,
            Self::Cycle(cycle) => &cycle.min,
        }
    }

    pub fn max(&self) -> &[f64] {
        match self {
            Self::Equilibrium(equilibrium) => &equilibrium.state,
            Self::Cycle(cycle) => &cycle.max,
        }
    }

    pub fn period(&self) -> Option<f64> {
        match self {
            Self::Equilibrium(_) => None,
            Self::Cycle(cycle) => Some(cycle.period),
        }
    }
}

impl Branch {
    pub fn is_cycles(&self) -> bool {
        self.samples.first().is_some_and(|sample| matches!(sample.solution, Solution::Cycle(_)))
    }
}

/// Why a branch stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    RangeEdge,
    /// It came back to its first sample.
    Closed,
    /// At a bifurcation point of this kind.
    At(PointKind),
    /// A population passes through zero.
    LeavesOrthant,
    /// It runs off to infinity.
    Unbounded,
    /// The equations are not defined beyond this point.
    Undefined,
    NoConvergence,
    OutOfBudget,
}

impl End {
    /// The name in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::RangeEdge => "range_edge",
            Self::Closed => "closed",
            Self::At(kind) => kind.key(),
            Self::LeavesOrthant => "leaves_orthant",
            Self::Unbounded => "unbounded",
            Self::Undefined => "undefined",
            Self::NoConvergence => "no_convergence",
            Self::OutOfBudget => "out_of_budget",
        }
    }

    /// The branch may go on, but we could not follow it.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::NoConvergence | Self::OutOfBudget)
    }
}

/// A bifurcation.
#[derive(Clone, Debug)]
pub struct Point {
    pub kind: PointKind,
    pub value: f64,
    /// The equilibrium, the saddle of a loop, or one state on the cycle.
    pub state: Vec<f64>,
    /// The equilibrium or cycle to which it happens. For a loop it is the last cycle before it.
    pub solution: Solution,
    pub criticality: Option<Criticality>,
    /// The first Lyapunov coefficient of a Hopf point, for a unit eigenvector.
    pub lyapunov_coefficient: Option<f64>,
    /// A population is negative here.
    pub negative: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PointKind {
    Fold,
    BranchPoint,
    Hopf,
    /// Stability jumps where the equations have a corner.
    Corner,
    CycleFold,
    CycleBranchPoint,
    PeriodDoubling,
    Torus,
    Homoclinic,
    Heteroclinic,
    Snic,
}

impl PointKind {
    /// The name in JSON.
    pub fn key(self) -> &'static str {
        self.names().0
    }

    /// The name in a sentence.
    pub fn name(self) -> &'static str {
        self.names().1
    }

    /// The usual mark in a figure.
    pub fn abbreviation(self) -> &'static str {
        self.names().2
    }

    fn names(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Fold => ("fold", "Fold", "LP"),
            Self::BranchPoint => ("branch_point", "Branch point", "BP"),
            Self::Hopf => ("hopf", "Hopf", "H"),
            Self::Corner => ("corner", "Corner", "C"),
            Self::CycleFold => ("cycle_fold", "Fold of cycles", "LPC"),
            Self::CycleBranchPoint => ("cycle_branch_point", "Branch point of cycles", "BPC"),
            Self::PeriodDoubling => ("period_doubling", "Period doubling", "PD"),
            Self::Torus => ("torus", "Torus", "NS"),
            Self::Homoclinic => ("homoclinic", "Homoclinic loop", "Hom"),
            Self::Heteroclinic => ("heteroclinic", "Heteroclinic loop", "Het"),
            Self::Snic => ("snic", "Saddle-node on a cycle", "SNIC"),
        }
    }
}

/// How a Hopf point gives birth to its cycle, or whether a loop attracts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Criticality {
    Supercritical,
    Subcritical,
    Degenerate,
    StableLoop,
    UnstableLoop,
}

impl Criticality {
    /// The name in JSON and in a sentence.
    pub fn key(self) -> &'static str {
        match self {
            Self::Supercritical => "supercritical",
            Self::Subcritical => "subcritical",
            Self::Degenerate => "degenerate",
            Self::StableLoop => "stable",
            Self::UnstableLoop => "unstable",
        }
    }
}

impl Point {
    /// What happens here, in plain words: "a stable cycle is born".
    pub fn meaning(&self) -> &'static str {
        match (self.kind, self.criticality) {
            (PointKind::Fold, _) => "two equilibria meet and vanish",
            (PointKind::BranchPoint, _) => "equilibria cross and trade stability",
            (PointKind::Hopf, Some(Criticality::Supercritical)) => match &self.solution {
                // The two critical eigenvalues lead the list unless another one is unstable.
                Solution::Equilibrium(at)
                    if at.eigenvalues.get(2).is_some_and(|third| third.re > -1e-6 * third.im.abs()) =>
                {
                    "a cycle is born, unstable in another direction"
                }
                _ => "a stable cycle is born",
            },
            (PointKind::Hopf, Some(Criticality::Subcritical)) => "an unstable cycle is born",
            (PointKind::Hopf, _) => "the equilibrium is a centre, to third order at least",
            (PointKind::Corner, _) => "stability jumps where the equations have a corner",
            (PointKind::CycleFold, _) => "two cycles meet and vanish",
            (PointKind::CycleBranchPoint, _) => "another cycle branches off this one",
            (PointKind::PeriodDoubling, _) => "a cycle of twice the period branches off",
            (PointKind::Torus, _) => "a second frequency appears",
            (PointKind::Homoclinic, _) => "the cycle runs into a saddle and breaks",
            (PointKind::Heteroclinic, _) => "the cycle runs into several saddles and breaks",
            (PointKind::Snic, _) => "two equilibria appear on the cycle and stop it",
        }
    }
}
