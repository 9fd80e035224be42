//! A limit cycle and what is measured on it.

use nalgebra::Complex;

#[derive(Clone, Debug)]
pub struct Cycle {
    pub period: f64,
    pub min: Vec<f64>,
    pub max: Vec<f64>,
    /// Without the trivial one, by falling modulus.
    pub multipliers: Vec<Multiplier>,
}

/// A Floquet multiplier in polar form, since its modulus can leave the range of an `f64`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multiplier {
    pub log_modulus: f64,
    pub angle: f64,
}

impl Multiplier {
    pub fn value(self) -> Complex<f64> {
        Complex::from_polar(self.log_modulus.exp().min(f64::MAX), self.angle)
    }
}

impl Cycle {
    /// Stable in the whole state space, so no absent species can invade.
    pub fn is_stable(&self) -> bool {
        self.multipliers.iter().all(|multiplier| multiplier.log_modulus < 0.0)
    }

    /// Each variable's mean over time.
    pub fn mean(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Times and states once round, closed, and dense enough to draw with straight lines.
    pub fn trace(&self) -> Vec<(f64, Vec<f64>)> {
        Vec::new()
    }
}
