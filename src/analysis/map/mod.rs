//! The two-parameter map: curves of bifurcations, and the regions between them.

mod result;

pub use result::{Curve, Map, MapPoint, MapPointKind, Regions};

use crate::flow::{Cancel, Cancelled};
use crate::model::Model;

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    /// One for each parameter. Those of the varied two have no effect on the result.
    pub values: Vec<f64>,
    /// Across, then up.
    pub parameters: [usize; 2],
    pub ranges: [[f64; 2]; 2],
}

/// `progress` sees the map as it grows.
pub fn map(
    _model: &Model,
    _request: &Request,
    _cancel: &Cancel,
    _progress: &mut dyn FnMut(&Map),
) -> Result<Map, Cancelled> {
    Ok(Map::default())
}
