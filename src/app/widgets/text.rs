//! A figure's [`Text`], with its italics and subscripts, as egui's.

use egui::text::LayoutJob;
use egui::{Align, Color32, FontId, TextFormat, WidgetText};

use crate::app::style;
use crate::figure::{SCRIPT_SIZE, Script, Text, pretty};

/// egui has no subscripts. A run set at the foot of the row sinks as far as its own line is short,
/// and this share of the font size sinks it by about a fifth.
const SUBSCRIPT_LINE: f32 = 0.76;

pub fn job(text: &Text, font: &FontId, color: Color32) -> LayoutJob {
    let mut job = LayoutJob::default();
    let small = FontId::new(font.size * SCRIPT_SIZE as f32, font.family.clone());
    for run in &text.runs {
        let (font_id, valign, line_height) = match run.script {
            Script::Normal => (font.clone(), Align::BOTTOM, None),
            Script::Sub => (small.clone(), Align::BOTTOM, Some(SUBSCRIPT_LINE * font.size)),
            Script::Super => (small.clone(), Align::TOP, None),
        };
        let format = TextFormat { font_id, color, valign, line_height, italics: run.italic, ..Default::default() };
        job.append(&run.text, 0.0, format);
    }
    job
}

/// In the size of body text and the colour of the widget that shows it.
pub fn rich(text: &Text) -> WidgetText {
    job(text, &FontId::proportional(style::BODY), Color32::PLACEHOLDER).into()
}

/// A variable's or parameter's name as a reader writes it.
pub fn name(name: &str) -> WidgetText {
    rich(&pretty(name))
}

/// A sentence from a model file, in which names may stand between `$` signs.
pub fn prose(sentence: &str) -> WidgetText {
    rich(&Text::with_names(sentence.trim()))
}
