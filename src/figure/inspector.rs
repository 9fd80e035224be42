//! The facts about one equilibrium, cycle, trajectory or bifurcation, ready to show and to copy.

use super::plot::Plot;
use super::text::Text;
use super::views::{Selection, Subject};
use crate::analysis::fate::Fate;

#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// What it is: "Stable focus".
    pub heading: Text,
    /// What that means, in a sentence.
    pub meaning: Text,
    pub sections: Vec<Section>,
    /// Eigenvalues or multipliers in the complex plane.
    pub spectrum: Option<Plot>,
}

/// A small table.
#[derive(Clone, Debug, Default)]
pub struct Section {
    pub title: &'static str,
    /// A heading for each column of values, or none.
    pub columns: Vec<Text>,
    pub rows: Vec<Fact>,
}

#[derive(Clone, Debug, Default)]
pub struct Fact {
    pub name: Text,
    /// Each as it is shown, and in full for copying.
    pub values: Vec<(Text, String)>,
    /// Whether the condition that `name` states is met, if it states one.
    pub met: Option<bool>,
}

impl Facts {
    /// Nothing if the selection is no longer among the results. A trajectory's `fate` is computed
    /// apart, since it takes long, and is left out until it is known.
    pub fn new(_subject: &Subject, _selection: Selection, _fate: Option<&Fate>) -> Option<Self> {
        None
    }

    /// All of it with tabs between the columns, for the clipboard.
    pub fn to_plain(&self) -> String {
        String::new()
    }
}
