//! The whole one-parameter bifurcation diagram, from the equations and a range alone.

mod result;

pub use result::{Branch, Criticality, Diagram, End, Point, PointKind, Sample, Solution};

use crate::flow::{Cancel, Cancelled};
use crate::model::Model;

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    /// One for each parameter. That of the varied parameter has no effect on the result.
    pub values: Vec<f64>,
    pub parameter: usize,
    pub range: [f64; 2],
    /// Also follow branches on which a population is negative.
    pub negative: bool,
    /// Without cycles there are only equilibria and their points, and no regimes.
    pub cycles: bool,
}

/// `progress` sees the diagram as it grows, equilibria first.
pub fn diagram(
    _model: &Model,
    _request: &Request,
    _cancel: &Cancel,
    _progress: &mut dyn FnMut(&Diagram),
) -> Result<Diagram, Cancelled> {
    Ok(Diagram::default())
}
