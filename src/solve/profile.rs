//! Numbers on a mesh. Intervals are stored in blocks, one to a lane, since all of them get the same
//! arithmetic.

use super::gauss::POINTS;
use crate::expr::{LANES, Lanes};

/// A value for each coordinate at each point of each interval.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    pub dimension: usize,
    /// By block, then point, then coordinate.
    pub values: Vec<Lanes>,
}

impl Profile {
    pub fn zeros(dimension: usize, intervals: usize) -> Self {
        Self { dimension, values: vec![Lanes::ZERO; intervals / LANES * POINTS * dimension] }
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> &[Lanes] {
        &self.values[block * POINTS * self.dimension..][..POINTS * self.dimension]
    }

    #[inline(always)]
    pub fn block_mut(&mut self, block: usize) -> &mut [Lanes] {
        &mut self.values[block * POINTS * self.dimension..][..POINTS * self.dimension]
    }

    #[inline(always)]
    pub fn get(&self, interval: usize, point: usize, coordinate: usize) -> f64 {
        self.values[(interval / LANES * POINTS + point) * self.dimension + coordinate].0[interval % LANES]
    }

    #[inline(always)]
    pub fn set(&mut self, interval: usize, point: usize, coordinate: usize, value: f64) {
        self.values[(interval / LANES * POINTS + point) * self.dimension + coordinate].0[interval % LANES] = value;
    }

    /// A weighted sum of one coordinate's five values on an interval.
    #[inline(always)]
    pub fn combine(&self, interval: usize, coordinate: usize, weights: &[f64; POINTS]) -> f64 {
        (0..POINTS).map(|point| weights[point] * self.get(interval, point, coordinate)).sum()
    }

    /// The largest entry, each multiplied by its coordinate's weight. NaN if any is.
    pub fn largest(&self, weights: &[f64]) -> f64 {
        let (mut most, mut total) = (Lanes::ZERO, Lanes::ZERO);
        for (value, &weight) in self.values.iter().zip(weights.iter().cycle()) {
            (most, total) = ((value.abs() * weight).max(most), total + *value);
        }
        if total.sum().is_nan() { f64::NAN } else { most.0.into_iter().fold(0.0, f64::max) }
    }
}

/// One number for each interval, as blocks.
pub fn pack(numbers: &[f64]) -> Vec<Lanes> {
    numbers.chunks_exact(LANES).map(|block| Lanes::from_fn(|lane| block[lane])).collect()
}

pub fn unpack(blocks: &[Lanes]) -> impl Iterator<Item = f64> {
    blocks.iter().flat_map(|block| block.0)
}
