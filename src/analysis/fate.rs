//! Where a trajectory ends up.

use super::portrait::Portrait;
use crate::flow::{Cancel, Cancelled};
use crate::model::{Model, Scene, Start};

#[derive(Clone, Debug)]
pub struct Fate {}

impl Fate {
    /// It needs the complete portrait, and may take a tenth of a second.
    pub fn new(
        _model: &Model,
        _scene: &Scene,
        _portrait: &Portrait,
        _start: &Start,
        _cancel: &Cancel,
    ) -> Result<Self, Cancelled> {
        Ok(Self {})
    }
}
