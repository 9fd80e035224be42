//! What a two-parameter map consists of.

use crate::analysis::diagram::{Criticality, End, PointKind};
use crate::analysis::regimes::Attractor;

#[derive(Clone, Debug, Default)]
pub struct Map {
    pub parameters: [usize; 2],
    pub ranges: [[f64; 2]; 2],
    pub curves: Vec<Curve>,
    pub points: Vec<MapPoint>,
    /// Empty until the curves are known.
    pub regions: Regions,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// The share of the work that is done, which is 1 when the map is complete.
    pub progress: f64,
}

/// A curve of bifurcations. A Hopf curve is split wherever its criticality changes.
#[derive(Clone, Debug)]
pub struct Curve {
    pub kind: PointKind,
    pub criticality: Option<Criticality>,
    pub points: Vec<[f64; 2]>,
    pub ends: [End; 2],
}

#[derive(Clone, Debug)]
pub struct MapPoint {
    pub kind: MapPointKind,
    pub values: [f64; 2],
    pub state: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MapPointKind {
    Cusp,
    BogdanovTakens,
    GeneralisedHopf,
    ZeroHopf,
    DoubleHopf,
    /// A fold curve passes through a face, where it touches a curve of branch points.
    FoldTranscritical,
}

impl MapPointKind {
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
            Self::Cusp => ("cusp", "Cusp", "CP"),
            Self::BogdanovTakens => ("bogdanov_takens", "Bogdanov-Takens", "BT"),
            Self::GeneralisedHopf => ("generalised_hopf", "Generalised Hopf", "GH"),
            Self::ZeroHopf => ("zero_hopf", "Zero-Hopf", "ZH"),
            Self::DoubleHopf => ("double_hopf", "Double Hopf", "HH"),
            Self::FoldTranscritical => ("fold_transcritical", "Fold on a face", "FT"),
        }
    }
}

/// The plane as a grid of cells, each with its set of attractors.
#[derive(Clone, Debug, Default)]
pub struct Regions {
    /// Columns, then rows.
    pub size: [usize; 2],
    /// Row by row from the bottom: an index into `legend`, or none where that is not known.
    pub cells: Vec<Option<u16>>,
    pub legend: Vec<Vec<Attractor>>,
}
