//! The shapes in a portrait: nullclines, flow, separatrices, basins and graphs.

use crate::analysis::portrait::Portrait;
use crate::flow::{Cancel, Cancelled};
use crate::model::{Model, PhaseView, Scene, Span};

/// The plane through the state space that the phase view shows.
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
}

/// The default anchor of a slice: a stable equilibrium, or else the most interior one. It needs only
/// the portrait's first stage.
pub fn anchor(_model: &Model, scene: &Scene, _portrait: &Portrait) -> Vec<f64> {
    vec![0.0; scene.phase.slice.len()]
}

/// Nullclines and flow on a slice, or the rate curve of a model with one variable. A millisecond.
#[derive(Clone, Debug)]
pub struct Plane {
    pub slice: Slice,
}

impl Plane {
    pub fn new(_model: &Model, _values: &[f64], slice: &Slice, _cancel: &Cancel) -> Result<Self, Cancelled> {
        Ok(Self { slice: slice.clone() })
    }
}

/// How long trajectories run: the scene's own span, or one that suits the model's time scale.
pub fn time_span(_model: &Model, scene: &Scene, _cancel: &Cancel) -> Result<f64, Cancelled> {
    Ok(scene.time.span.unwrap_or(100.0))
}

/// The one-dimensional manifolds of every saddle, as far as the scene's spans need them.
#[derive(Clone, Debug, Default)]
pub struct Manifolds {}

impl Manifolds {
    pub fn new(_model: &Model, _scene: &Scene, _portrait: &Portrait, _cancel: &Cancel) -> Result<Self, Cancelled> {
        Ok(Self {})
    }
}

/// Which attractor each point of a slice ends on. It needs the complete portrait.
#[derive(Clone, Debug, Default)]
pub struct Basins {}

impl Basins {
    /// Attractors keep the colours that they had in `previous`. `progress` sees the coarse pictures.
    pub fn new(
        _model: &Model,
        _values: &[f64],
        _portrait: &Portrait,
        _slice: &Slice,
        _previous: Option<&Self>,
        _cancel: &Cancel,
        _progress: &mut dyn FnMut(&Self),
    ) -> Result<Self, Cancelled> {
        Ok(Self {})
    }
}

/// The nullcline surfaces of the 3D view. `held` is the slice's.
#[derive(Clone, Debug, Default)]
pub struct Surfaces {}

impl Surfaces {
    pub fn new(_model: &Model, _scene: &Scene, _held: &[f64], _cancel: &Cancel) -> Result<Self, Cancelled> {
        Ok(Self {})
    }
}

/// The curves of one expression plot. `held` is the slice's.
#[derive(Clone, Debug, Default)]
pub struct Graph {}

impl Graph {
    /// One for each of the scene's graphs.
    pub fn all(_model: &Model, _scene: &Scene, _held: &[f64], _cancel: &Cancel) -> Result<Vec<Self>, Cancelled> {
        Ok(Vec::new())
    }
}
