//! All that has been computed for a scene.

use std::sync::Arc;

use super::diagram::{self, Diagram};
use super::geometry::{Basins, Graph, Manifolds, Plane, Surfaces};
use super::map::{self, Map};
use super::portrait::Portrait;
use super::sweep::SweepPath;
use crate::flow::{Cancel, Cancelled};
use crate::model::{Model, Scene};

/// Any part may be missing, or left from earlier values of the same model. A figure draws what is there.
#[derive(Clone, Debug, Default)]
pub struct Results {
    pub portrait: Option<Arc<Portrait>>,
    pub plane: Option<Arc<Plane>>,
    // `pub trajectories: Vec<Arc<Trajectory>>`, one for each start, follows with that type.
    /// How long the trajectories were asked to run.
    pub span: f64,
    pub manifolds: Option<Arc<Manifolds>>,
    pub basins: Option<Arc<Basins>>,
    pub surfaces: Option<Arc<Surfaces>>,
    pub graphs: Arc<Vec<Graph>>,
    pub diagram: Option<Arc<Diagram>>,
    pub sweep: Option<Arc<SweepPath>>,
    pub map: Option<Arc<Map>>,
    /// The scene's ghosts of nullclines, each with its parameter values.
    pub ghost_planes: Vec<(Vec<f64>, Arc<Plane>)>,
    /// The scene's ghosts of diagrams, each with its parameter values.
    pub ghost_diagrams: Vec<(Vec<f64>, Arc<Diagram>)>,
}

impl Results {
    /// Everything that the scene's views and layers show, on this thread.
    pub fn compute(_model: &Model, _scene: &Scene, _cancel: &Cancel) -> Result<Self, Cancelled> {
        Ok(Self::default())
    }
}

impl diagram::Request {
    /// The scene's diagram at `values`, which are its own or a ghost's.
    pub fn of_scene(scene: &Scene, values: &[f64]) -> Self {
        let view = &scene.diagram;
        let (parameter, range) = (view.parameter, view.span.ends());
        Self { values: values.to_vec(), parameter, range, negative: view.negative, cycles: true }
    }
}

impl map::Request {
    pub fn of_scene(scene: &Scene) -> Self {
        let ranges = scene.map.spans.map(|span| span.ends());
        Self { values: scene.values.clone(), parameters: scene.map.parameters, ranges }
    }
}
