//! Keeping a guessed view on the action.
//!
//! A model that has just been typed is framed with every parameter at 1. Until the user gives it
//! ranges, moves the view or saves, it is framed again whenever the sliders come to rest.

use std::sync::Arc;
use std::time::Duration;

use egui::Context;

use crate::analysis::framing::framed;
use crate::app::action::{Action, Actions};
use crate::app::work::Work;
use crate::model::{Model, Scene};
use crate::worker::{Lane, Same, Tend, Wake};

/// The view stays unless what it should hold is wider than this share of it, or narrower than that.
const TOLERATED: [f64; 2] = [1.2, 0.25];

type Framed = (Arc<Model>, Arc<Scene>);

pub struct Reframer(Lane<(Same<Model>, Same<Scene>), Option<Framed>>);

impl Reframer {
    pub fn new(wake: &Wake) -> Self {
        Self(Lane::new("choosing a view", Duration::ZERO, wake))
    }

    pub fn is_busy(&self) -> bool {
        self.0.status().busy.is_some()
    }

    pub fn tick(&mut self, work: &Work, ctx: &Context, actions: &mut Actions) {
        let Work { model, scene, pristine, .. } = work;
        let untouched = |&variable: &usize| scene.phase.spans[variable].range == model.variables[variable].range;
        let guessed =
            !Arc::ptr_eq(model, &pristine.0) && !model.unranged.is_empty() && model.unranged.iter().all(untouched);
        let resting = actions.0.iter().all(|action| matches!(action, Action::Hover(_)))
            && !ctx.input(|input| input.pointer.any_down());
        let key = (guessed && resting).then(|| (Same(Arc::clone(model)), Same(Arc::clone(scene))));
        self.0.want(key, |(Same(old), Same(scene)), cancel, _| {
            let (model, scene) = framed(old, scene, cancel)?;
            let misfits = model.variables.iter().zip(&old.variables).any(|(new, old)| misfit(old.range, new.range));
            Ok(misfits.then(|| (model.into(), scene.into())))
        });
        self.0.poll();
        if let Some(Some((model, scene))) = self.0.output().filter(|_| self.0.is_current()).as_deref().cloned() {
            actions.push(Action::Amend(Work { model, scene, ..work.clone() }));
        }
    }
}

fn misfit([low, high]: [f64; 2], [least, most]: [f64; 2]) -> bool {
    let both = high.max(most) - low.min(least);
    both > TOLERATED[0] * (high - low) || most - least < TOLERATED[1] * (high - low)
}
