//! The plane through the state space that the phase view shows.

use crate::analysis::portrait::Portrait;
use crate::model::{Model, PhaseView, Scene, Span};
use crate::solve::Equilibrium;

#[derive(Clone, Debug, PartialEq)]
pub struct Slice {
    pub axes: [usize; 2],
    pub spans: [Span; 2],
    /// A whole state. Its entries for the two axes have no effect.
    pub held: Vec<f64>,
}

impl Slice {
    /// Variables that the view does not hold itself are held as in `anchor`.
    pub fn new(phase: &PhaseView, anchor: &[f64]) -> Self {
        let axes = [phase.axes[0], phase.axes[1]];
        let held = phase.slice.iter().zip(anchor).map(|(own, &anchored)| own.unwrap_or(anchored)).collect();
        Self { axes, spans: axes.map(|axis| phase.spans[axis]), held }
    }

    /// The state at a point of the plane: where a click launches from.
    pub fn state(&self, [x, y]: [f64; 2]) -> Vec<f64> {
        let mut state = self.held.clone();
        state[self.axes[1]] = y;
        state[self.axes[0]] = x;
        state
    }

    /// The visible spans without their negative populations, if anything is left.
    pub(super) fn feasible(&self, model: &Model) -> Option<[Span; 2]> {
        Some([feasible(model, self.axes[0], self.spans[0])?, feasible(model, self.axes[1], self.spans[1])?])
    }
}

/// The part of a span in which a variable can lie.
pub(super) fn feasible(model: &Model, variable: usize, span: Span) -> Option<Span> {
    let [low, high] = span.ends();
    let low = if model.variables[variable].nonnegative { low.max(0.0) } else { low };
    (low < high).then_some(Span { range: [low, high], ..span })
}

/// The default anchor of a slice: a stable equilibrium, or else the least unstable of those with
/// the most species. It needs only the portrait's first stage, so the slice holds still while
/// cycles arrive.
pub fn anchor(model: &Model, scene: &Scene, portrait: &Portrait) -> Vec<f64> {
    let rank = |equilibrium: &Equilibrium| {
        let present = model.variables.iter().zip(&equilibrium.state).filter(|(v, x)| !v.nonnegative || **x > 0.0);
        (equilibrium.is_stable(), present.count())
    };
    let growth = |equilibrium: &Equilibrium| equilibrium.eigenvalues.first().map_or(0.0, |leading| leading.re);
    let best = portrait.equilibria.iter().max_by(|a, b| rank(a).cmp(&rank(b)).then(growth(b).total_cmp(&growth(a))));
    let state = best.map(|equilibrium| &equilibrium.state).or(scene.starts.first().map(|start| &start.state));
    state.cloned().unwrap_or_else(|| model.variables.iter().map(|variable| variable.start).collect())
}
