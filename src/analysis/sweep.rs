//! A slow ramp of a parameter, up and back, to show hysteresis.

use crate::flow::{Cancel, Cancelled};
use crate::model::{Model, Scene};

#[derive(Clone, Debug, Default)]
pub struct SweepPath {}

impl SweepPath {
    /// Ramps the diagram's parameter as the scene's sweep says.
    pub fn new(_model: &Model, _scene: &Scene, _cancel: &Cancel) -> Result<Self, Cancelled> {
        Ok(Self {})
    }
}
