//! An equilibrium and its type.

use nalgebra::{Complex, DMatrix};

#[derive(Clone, Debug, PartialEq)]
pub struct Equilibrium {
    pub state: Vec<f64>,
    pub jacobian: DMatrix<f64>,
    /// By falling real part.
    pub eigenvalues: Vec<Complex<f64>>,
    pub kind: EquilibriumKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EquilibriumKind {
    StableNode,
    StableFocus,
    UnstableNode,
    UnstableFocus,
    Saddle,
    SaddleFocus,
    /// The leading eigenvalues are purely imaginary.
    Centre,
    /// The leading eigenvalue is zero, or the Jacobian is not finite.
    Degenerate,
}

impl EquilibriumKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::StableNode => "stable node",
            Self::StableFocus => "stable focus",
            Self::UnstableNode => "unstable node",
            Self::UnstableFocus => "unstable focus",
            Self::Saddle => "saddle",
            Self::SaddleFocus => "saddle-focus",
            Self::Centre => "centre",
            Self::Degenerate => "degenerate",
        }
    }

    pub fn is_saddle(self) -> bool {
        matches!(self, Self::Saddle | Self::SaddleFocus)
    }
}

impl Equilibrium {
    pub fn is_stable(&self) -> bool {
        matches!(self.kind, EquilibriumKind::StableNode | EquilibriumKind::StableFocus)
    }
}
