//! One model's page of the gallery: its scenes by group, with a group of table rows as a table.

use egui::{Align, Label, Layout, RichText, ScrollArea, Ui, WidgetText, vec2};

use super::Entry;
use crate::app::action::Actions;
use crate::app::state::State;
use crate::app::style::{self, Palette};
use crate::app::widgets;
use crate::figure::{Text, pretty};
use crate::model::Scene;

pub fn ui(ui: &mut Ui, entry: &Entry, scenes: &[&Scene], state: &State, actions: &mut Actions) {
    let (model, palette) = (&entry.model, Palette::of(ui));
    let is_open = |scene: &Scene| entry.origin == state.work.origin && scene.name == state.scene().name;
    ScrollArea::vertical().id_salt(&model.title).auto_shrink(false).show(ui, |ui| {
        ui.set_max_width(ui.available_width() - 12.0);
        ui.label(RichText::new(&model.title).font(style::strong(16.0)));
        ui.label(RichText::new(&model.source).small().weak());
        ui.label(widgets::prose(&model.notes));
        for group in scenes.chunk_by(|a, b| a.group == b.group) {
            ui.add_space(8.0);
            if !group[0].group.is_empty() {
                widgets::subheading(ui, &group[0].group);
            }
            let widths = column_widths(group, ui.available_width() - 14.0);
            ui.scope(|ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                if !widths.is_empty() {
                    let headings = group[0].row.iter().map(|(heading, _)| widgets::name(heading).color(palette.muted));
                    ui.horizontal(|ui| {
                        ui.add_space(7.0);
                        cells_ui(ui, headings, &widths);
                    });
                }
                for &scene in group {
                    let title = [&scene.title, &scene.name]
                        .into_iter()
                        .find(|text| !text.is_empty())
                        .map_or("The model as it comes", |text| text);
                    let row = widgets::list_row(ui, title, is_open(scene), |ui| {
                        if scene.row.is_empty() {
                            ui.label(RichText::new(title).font(style::strong(style::BODY)));
                            ui.label(widgets::prose(&scene.caption).color(palette.muted));
                        } else {
                            cells_ui(ui, scene.row.iter().map(|(_, cell)| widgets::prose(cell)), &widths);
                        }
                    });
                    if row.clicked() {
                        actions.push(entry.open(scene));
                    }
                }
            });
        }
    });
}

/// As wide as their text, and squeezed together if `room` is short. None if the group is no table.
fn column_widths(group: &[&Scene], room: f32) -> Vec<f32> {
    let size = f64::from(style::BODY);
    let width = |(column, (heading, _)): (usize, &(String, String))| {
        let cells =
            group.iter().filter_map(|scene| scene.row.get(column)).map(|(_, cell)| Text::from(cell).width(size));
        cells.fold(pretty(heading).width(size), f64::max) as f32 + 20.0
    };
    let widths: Vec<f32> = group[0].row.iter().enumerate().map(width).collect();
    let squeeze = (room / widths.iter().sum::<f32>()).min(1.0);
    widths.into_iter().map(|width| width * squeeze).collect()
}

pub fn cells_ui(ui: &mut Ui, cells: impl Iterator<Item = WidgetText>, widths: &[f32]) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for (cell, &width) in cells.zip(widths) {
            ui.allocate_ui_with_layout(vec2(width, 16.0), Layout::left_to_right(Align::Center), |ui| {
                ui.set_width(width);
                ui.add(Label::new(cell).truncate());
            });
        }
    });
}
