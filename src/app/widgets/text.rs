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
    for run in &text.runs {
        let small = font.size * SCRIPT_SIZE as f32;
        let (size, valign, line_height) = match run.script {
            Script::Normal => (font.size, Align::BOTTOM, None),
            Script::Sub => (small, Align::BOTTOM, Some(SUBSCRIPT_LINE * font.size)),
            Script::Super => (small, Align::TOP, None),
        };
        let font_id = if run.italic { style::italic(size) } else { FontId::new(size, font.family.clone()) };
        let format = TextFormat { font_id, color, valign, line_height, ..Default::default() };
        job.append(&run.text, 0.0, format);
    }
    job
}

/// In the size of body text and the colour of the widget that shows it.
pub fn rich(text: &Text) -> WidgetText {
    tinted(text, Color32::PLACEHOLDER)
}

pub fn tinted(text: &Text, colour: Color32) -> WidgetText {
    job(text, &FontId::proportional(style::BODY), colour).into()
}

/// A variable's or parameter's name as a reader writes it.
pub fn name(name: &str) -> WidgetText {
    rich(&pretty(name))
}
