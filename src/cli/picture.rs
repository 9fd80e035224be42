//! Writing a figure or its data, and the command line that would write it again.

use std::path::Path;

use super::Failure;
use super::arguments::{Layout, THEMES};
use crate::document;
use crate::expr::Exact;
use crate::figure::{ExportOptions, Format, render};
use crate::model::{Model, Scene, View};

impl Layout {
    fn options(&self) -> ExportOptions {
        let usual = ExportOptions::default();
        let theme = THEMES.iter().find(|(name, _)| Some(*name) == self.theme.as_deref());
        ExportOptions {
            width: self.width,
            height: self.height,
            dpi: self.dpi.unwrap_or(usual.dpi),
            font_size: self.font_size.unwrap_or(usual.font_size),
            columns: self.columns.map(usize::from),
            legend: !self.no_legend,
            title: self.title,
            theme: theme.map_or(usual.theme, |&(_, theme)| theme),
            transparent: self.transparent,
            ..usual
        }
    }

    /// Draws the views that were asked for, or else `views`.
    pub(super) fn draw(
        &self,
        path: &Path,
        format: Format,
        model: &Model,
        scene: &Scene,
        views: &[View],
    ) -> Result<(), Failure> {
        let asked = self.view.iter().filter_map(|key| View::ALL.into_iter().find(|view| view.key() == key));
        let scene =
            Scene { views: if self.view.is_empty() { views.to_vec() } else { asked.collect() }, ..scene.clone() };
        if let Some(view) = scene.views.iter().find(|view| !self.view.is_empty() && !view.suits(model, &scene)) {
            return Err(Failure::Usage(format!("this model has nothing to show in the view `{}`", view.key())));
        }
        let model_file = (format == Format::Png).then(|| model.to_toml(&scene)).transpose()?;
        let bytes = render(model, &scene, &ExportOptions { model_file, ..self.options() }, format)?;
        document::replace(path, &bytes).map_err(|error| Failure::File(path.into(), error))
    }
}

/// The `figure` command, for a POSIX shell, that draws `scene` to `file`. `source` is the preset or
/// the file that holds `model`.
pub fn figure_command(source: &str, model: &Model, scene: &Scene, options: &ExportOptions, file: &str) -> String {
    let mut words: Vec<String> = ["nullcline", "figure", source].map(str::to_owned).into();
    let mut add =
        |option: &str, value: Option<String>| words.extend(value.into_iter().flat_map(|value| [option.into(), value]));
    let named = model.scene_named(&scene.name).ok();
    add("--scene", named.map(|named| named.name.clone()));
    let base = named.cloned().unwrap_or_else(|| model.scene());
    for ((parameter, &old), &new) in model.parameters.iter().zip(&base.values).zip(&scene.values) {
        add("--set", (old != new).then(|| format!("{}={}", parameter.name, Exact(new))));
    }
    scene.views.iter().filter(|_| scene.views != base.views).for_each(|view| add("--view", Some(view.key().into())));
    let Scene { name, caption, hint, group, row, values, views, .. } = scene.clone();
    let title = if options.title { base.title.clone() } else { scene.title.clone() };
    let drawn = Scene { name, title, caption, hint, group, row, values, views, ..base };
    let changes = model.changes(&drawn, scene).into_iter().filter(|change| !change.starts_with("row "));
    changes.for_each(|change| add("--with", Some(change)));

    let usual = ExportOptions::default();
    add("--width", options.width.map(|width| format!("{}mm", Exact(width))));
    add("--height", options.height.map(|height| format!("{}mm", Exact(height))));
    add("--dpi", (options.dpi != usual.dpi).then(|| Exact(options.dpi).to_string()));
    add("--font-size", (options.font_size != usual.font_size).then(|| Exact(options.font_size).to_string()));
    add("--columns", options.columns.map(|columns| columns.to_string()));
    add(
        "--theme",
        THEMES
            .iter()
            .find(|&&(_, theme)| theme == options.theme && theme != usual.theme)
            .map(|(name, _)| (*name).into()),
    );
    add("-o", Some(file.into()));
    let switches =
        [("--no-legend", !options.legend), ("--title", options.title), ("--transparent", options.transparent)];
    words.extend(switches.into_iter().filter(|&(_, on)| on).map(|(switch, _)| switch.into()));
    words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
}

fn quoted(word: &str) -> String {
    let plain =
        !word.is_empty() && word.chars().all(|character| character.is_alphanumeric() || "-_=./:+,".contains(character));
    if plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
