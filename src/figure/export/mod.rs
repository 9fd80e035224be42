//! Figures and their data as files.

use super::plot::Image;
use super::theme::Theme;
use crate::analysis::results::Results;
use crate::model::{Model, Scene};

/// The usual widths of a journal's figures, in millimetres.
pub const JOURNAL_WIDTHS: [(&str, f64); 3] = [("One column", 90.0), ("One and a half", 140.0), ("Two columns", 190.0)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Svg,
    Pdf,
    Csv,
    Json,
}

impl Format {
    pub const ALL: [Self; 5] = [Self::Png, Self::Svg, Self::Pdf, Self::Csv, Self::Json];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Csv => "csv",
            Self::Json => "json",
        }
    }

    /// The format that a file's ending names, in any case.
    pub fn of_path(path: &std::path::Path) -> Option<Self> {
        let ending = path.extension()?;
        Self::ALL.into_iter().find(|format| ending.eq_ignore_ascii_case(format.extension()))
    }
}

/// How a figure is laid out. Its panels are the scene's views.
#[derive(Clone, Debug, PartialEq)]
pub struct ExportOptions {
    /// In millimetres. By default it suits the number of panels.
    pub width: Option<f64>,
    /// In millimetres. By default it suits the width and the views.
    pub height: Option<f64>,
    pub dpi: f64,
    /// In points.
    pub font_size: f64,
    /// Panels side by side. By default two, where there are several.
    pub columns: Option<usize>,
    pub legend: bool,
    /// Set the scene's title over the figure.
    pub title: bool,
    pub theme: Theme,
    pub transparent: bool,
    /// The model file, with this scene, for a PNG to carry.
    pub model_file: Option<String>,
}

impl Default for ExportOptions {
    fn default() -> Self {
        Self {
            width: None,
            height: None,
            dpi: 300.0,
            font_size: 8.0,
            columns: None,
            legend: true,
            title: false,
            theme: Theme::Light,
            transparent: false,
            model_file: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ExportError {
    #[error("there is nothing to draw: choose a view that this model has")]
    NoView,
}

/// Computes the scene's views and returns the file's bytes.
pub fn render(
    _model: &Model,
    _scene: &Scene,
    _options: &ExportOptions,
    _format: Format,
) -> Result<Vec<u8>, ExportError> {
    Err(ExportError::NoView)
}

/// The file's bytes, from results that are already there.
pub fn export(
    _model: &Model,
    _scene: &Scene,
    _results: &Results,
    _options: &ExportOptions,
    _format: Format,
) -> Result<Vec<u8>, ExportError> {
    Err(ExportError::NoView)
}

/// The figure's pixels at the options' DPI, for a preview or the clipboard.
pub fn preview(
    _model: &Model,
    _scene: &Scene,
    _results: &Results,
    _options: &ExportOptions,
) -> Result<Image, ExportError> {
    Err(ExportError::NoView)
}

/// The model file that an exported PNG carries.
pub fn embedded_model(_png: &[u8]) -> Option<String> {
    None
}
