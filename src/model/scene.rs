//! A scene: everything about a piece of work apart from the model itself.

/// Parameter values, starts and views. Variables and parameters are indices into the model's.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub name: String,
    pub title: String,
    pub caption: String,
    /// One for each parameter.
    pub values: Vec<f64>,
    pub starts: Vec<Start>,
}

/// Where a trajectory begins.
#[derive(Clone, Debug, PartialEq)]
pub struct Start {
    pub state: Vec<f64>,
    pub backward: bool,
}
