//! Everything that a model does at one set of parameter values.

use super::remarks;
use crate::continuation::{Criticality, NormalForms, cycles_round};
use crate::expr::{LANES, rounded};
use crate::flow::{Cancel, Cancelled, Effort};
use crate::model::Model;
use crate::solve::{
    Census, Cycle, Equilibrium, EquilibriumKind, Irregular, Launch, MANY_EQUILIBRIA, Outcome, Site, System, endures,
    search, wander,
};

/// The work allowed for equilibria, and for the rest: a second or two each.
const STAGE_BUDGET: u64 = 700_000_000;
/// Runs from scattered points of the window, on each face.
const SCATTERED_RUNS: usize = 8;
/// Steps of a run that looks for a cycle: a few hundred laps.
pub(super) const SEARCH_STEPS: usize = 3000;
/// Rounds of looking beyond the cycles found so far. Each finds the next of a nest.
const ROUNDS: usize = 4;
/// Steps of a run that decides whether an attractor is irregular, and those kept for drawing.
const LONG_STEPS: usize = 16_000;
const DRAWN_STEPS: usize = 5000;

#[derive(Clone, Debug, Default)]
pub struct Portrait {
    /// Isolated ones, none with a negative population.
    pub equilibria: Vec<Equilibrium>,
    /// Curves that consist of equilibria, as states to join. Each point says how the flow behaves
    /// across the curve.
    pub equilibrium_lines: Vec<Vec<Equilibrium>>,
    pub cycles: Vec<Cycle>,
    pub irregular: Vec<Irregular>,
    /// Facts about a degenerate model: centres, lines of equilibria, conservation laws, and
    /// analyses that do not apply.
    pub notes: Vec<String>,
    /// What did not converge or was skipped.
    pub warnings: Vec<String>,
    /// Whether cycles and irregular attractors have been searched for yet.
    pub complete: bool,
}

impl Portrait {
    /// All the stages, one after another.
    pub(crate) fn whole(model: &Model, values: &[f64], cancel: &Cancel) -> Result<Self, Cancelled> {
        Self::of_equilibria(model, values, cancel)?.finished(model, values, cancel)
    }

    /// All the stages after the first.
    pub(crate) fn finished(self, model: &Model, values: &[f64], cancel: &Cancel) -> Result<Self, Cancelled> {
        let portrait = self.completed(model, values, cancel)?;
        Ok(portrait.deepened(model, values, cancel)?.unwrap_or(portrait))
    }

    /// The quick first stage: equilibria only.
    pub(crate) fn of_equilibria(model: &Model, values: &[f64], cancel: &Cancel) -> Result<Self, Cancelled> {
        let mut portrait = Self::default();
        if !remarks::applies(model, &[], &mut portrait.notes, &mut portrait.warnings) {
            return Ok(Self { complete: true, ..portrait });
        }
        let effort = Effort::new(cancel, STAGE_BUDGET);
        let system = System::new(model, values, &[], &effort);
        let census = Census::take(&system);
        cancel.check()?;
        let centres = census.isolated.iter().any(|at| is_centre(&system, at));
        let notes = [
            (!census.curves.is_empty(), remarks::LINE_OF_EQUILIBRIA),
            (census.surface, remarks::SURFACE_OF_EQUILIBRIA),
            (census.repeats, remarks::REPEATS),
            (centres, remarks::CENTRE),
        ];
        portrait.notes.extend(remarks::conservation(model, &system));
        portrait.notes.extend(notes.into_iter().filter(|(holds, _)| *holds).map(|(_, note)| note.to_owned()));
        portrait.warnings.extend(census.faces_skipped.then(remarks::faces_skipped));
        portrait.warnings.extend(effort.is_over().then(|| remarks::out_of_budget("equilibria")));
        portrait.warnings.extend(remarks::undefined(&system));
        Ok(Self { equilibria: census.isolated, equilibrium_lines: census.curves, ..portrait })
    }

    /// The second stage: adds the cycles and irregular attractors that simulation finds.
    pub(crate) fn completed(mut self, model: &Model, values: &[f64], cancel: &Cancel) -> Result<Self, Cancelled> {
        if self.complete || model.variables.len() < 2 {
            return Ok(Self { complete: true, ..self });
        }
        let effort = Effort::new(cancel, STAGE_BUDGET);
        let system = System::new(model, values, &[], &effort);
        let mut site = Site { equilibria: self.equilibria.clone(), ..Site::default() };
        self.simulate(&system, &mut site);
        self.warnings.extend(effort.is_over().then(|| remarks::out_of_budget("cycles")));
        cancel.check()?;
        Ok(self.with_cycles(&system, &site))
    }

    fn simulate(&mut self, system: &System, site: &mut Site) {
        let (mut launches, mut probed) = (site.launches(system, 0, SCATTERED_RUNS), 0);
        launches.extend(Launch::forward(system, 0, &system.start));
        for round in 0..ROUNDS {
            let mut wandering = Vec::new();
            for outcome in search(system, std::slice::from_mut(site), &launches, SEARCH_STEPS) {
                match outcome {
                    Outcome::Resting(state) => self.add_resting_place(system, &state),
                    Outcome::Wandering(state) | Outcome::Spiralling(state) => {
                        wandering.extend(Launch::forward(system, 0, &state))
                    }
                    Outcome::Settled => {}
                }
            }
            if round == 0 {
                self.examine(system, site, wandering);
                let few = self.equilibria.len() <= MANY_EQUILIBRIA;
                self.equilibria.iter().filter(|at| few || at.is_lively()).for_each(|at| cycles_round(system, at, site));
            }
            launches = site.cycles[probed..].iter().flat_map(|found| Launch::beside(system, 0, found)).collect();
            probed = site.cycles.len();
            launches.retain(|_| self.irregular.is_empty());
        }
    }

    fn with_cycles(mut self, system: &System, site: &Site) -> Self {
        if site.neutral {
            remarks::add(&mut self.notes, remarks::CLOSED_ORBITS.to_owned());
        }
        self.cycles = site.cycles.iter().map(|(cycle, _)| cycle.clone()).collect();
        self.cycles.sort_by(|a, b| a.period.total_cmp(&b.period));
        self.warnings.extend(
            (site.unsolved && !site.neutral && !self.cycles.iter().any(Cycle::is_stable))
                .then(|| format!("{}.", remarks::UNSOLVED_CYCLE)),
        );
        self.warnings.extend((!self.cycles.is_empty()).then(|| remarks::jumps(system)).flatten());
        Self { complete: true, ..self }
    }

    /// Looks for irregular attractors where runs had not settled.
    fn examine(&mut self, system: &System, site: &mut Site, mut wandering: Vec<Launch>) {
        wandering.truncate(LANES);
        for found in
            wander(system, std::slice::from_mut(site), &wandering, LONG_STEPS, DRAWN_STEPS).into_iter().flatten()
        {
            if !self.irregular.iter().any(|known| known.overlaps(&found)) {
                self.irregular.push(found);
            }
        }
        if self.equilibria.iter().any(Equilibrium::is_stable) || site.cycles.iter().any(|(cycle, _)| cycle.is_stable())
        {
            self.irregular.retain(|irregular| endures(system, site, irregular));
        }
        self.notes.extend(self.irregular.iter().any(|irregular| irregular.chaotic).then(|| remarks::CHAOS.to_owned()));
    }

    /// A run can come to rest at an equilibrium that Newton's method did not reach from afar.
    fn add_resting_place(&mut self, system: &System, state: &[f64]) {
        let Some(found) = Equilibrium::near(system, state, &[]).filter(Equilibrium::is_stable) else { return };
        let known = self.equilibria.iter().any(|known| system.field.distance(&known.state, &found.state) < 1e-4);
        if !known && !system.field.is_negative(&found.state) && !self.notes.iter().any(|note| note == remarks::REPEATS)
        {
            self.equilibria.push(found);
        }
    }

    /// One sentence on where the system ends up: "One stable cycle, period 64.8."
    pub(crate) fn summary(&self) -> String {
        let counted = |count: usize, one: &str, many: &str| match count {
            0 => None,
            1 => Some(format!("one {one}")),
            2..=4 => Some(format!("{} {many}", ["two", "three", "four"][count - 2])),
            _ => Some(format!("{count} {many}")),
        };
        let periods: Vec<String> = self
            .cycles
            .iter()
            .filter(|cycle| cycle.is_stable())
            .map(|cycle| rounded(cycle.period, 3).to_string())
            .collect();
        let label = if periods.len() > 1 { "periods" } else { "period" };
        let chaotic = self.irregular.iter().filter(|irregular| irregular.chaotic).count();
        let attracts = |line: &&Vec<Equilibrium>| line.iter().any(Equilibrium::is_stable);
        let parts = [
            counted(
                self.equilibria.iter().filter(|at| at.is_stable()).count(),
                "stable equilibrium",
                "stable equilibria",
            ),
            counted(
                self.equilibrium_lines.iter().filter(attracts).count(),
                "attracting line of equilibria",
                "attracting lines of equilibria",
            ),
            counted(chaotic, "chaotic attractor", "chaotic attractors"),
            counted(self.irregular.len() - chaotic, "irregular attractor", "irregular attractors"),
            counted(periods.len(), "stable cycle", "stable cycles")
                .map(|cycles| format!("{cycles}, {label} {}", periods.join(", "))),
        ];
        let sentence = parts.into_iter().flatten().collect::<Vec<_>>().join(" and ");
        match Some(sentence).filter(|sentence| !sentence.is_empty()) {
            Some(sentence) => remarks::capitalised(&sentence) + ".",
            None if !self.complete => "No stable equilibrium.".to_owned(),
            None if self.notes.iter().any(|note| remarks::NOT_ANALYSED.contains(&note.as_str())) => {
                "Trajectories only.".to_owned()
            }
            None if self.notes.iter().any(|note| note == remarks::CENTRE) => {
                "Closed orbits round a centre, and no attractor.".to_owned()
            }
            None => "No attractor found.".to_owned(),
        }
    }
}

/// Whether an equilibrium with imaginary eigenvalues is more than a Hopf point hit exactly.
fn is_centre(system: &System, at: &Equilibrium) -> bool {
    let normal_form = || {
        let face = system.face_of(&at.state);
        NormalForms::new(system).hopf(&face, &face.point(&at.state, &[]), at.eigenvalues[0].im)
    };
    at.kind == EquilibriumKind::Centre && normal_form().is_none_or(|hopf| hopf.criticality == Criticality::Degenerate)
}
