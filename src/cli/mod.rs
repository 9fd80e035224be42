//! The command line.

mod arguments;
mod json;
mod report;
mod run;
mod table;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use crate::analysis::portrait::Portrait;
use crate::analysis::{diagram, map};
use crate::flow::{Cancel, Cancelled};
use crate::model::{Model, ModelError, PRESETS, Position, Reason, Scene, Span};
use arguments::{Arguments, Command, Subject, Vary};

/// Why a command stopped.
#[derive(Debug, thiserror::Error)]
enum Failure {
    /// The call itself is wrong.
    #[error("{0}")]
    Usage(String),
    #[error("{0}{excerpt}", excerpt = .0.position.as_ref().map(Position::excerpt).map_or(String::new(), |text| format!("\n{text}")))]
    Model(#[from] ModelError),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    #[error("{0}")]
    Window(String),
    /// A run stopped before its end.
    #[error("{0}")]
    Stopped(String),
}

impl From<Reason> for Failure {
    fn from(reason: Reason) -> Self {
        Self::Usage(reason.to_string())
    }
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    let Arguments { command, model, scene } = Arguments::parse();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout());
    let outcome = match command {
        Some(command) => execute(command, &mut out),
        None => window(model, scene),
    };
    let flushed = out.flush().map_err(Failure::from);
    match outcome.and(flushed) {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has seen enough, as with `| head`.
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(failure) => {
            say("error", &failure);
            ExitCode::from(if matches!(failure, Failure::Usage(_)) { 2 } else { 1 })
        }
    }
}

/// Writes to standard error, which may be closed.
fn say(kind: &str, message: impl std::fmt::Display) {
    _ = writeln!(io::stderr(), "{kind}: {message}");
}

fn execute(command: Command, out: &mut dyn Write) -> Result<(), Failure> {
    match command {
        Command::Presets => presets(out),
        Command::Portrait { subject } => portrait(&subject, out),
        Command::Diagram { subject, vary, negative } => diagram(&subject, vary.as_ref(), negative, out),
        Command::Map { subject, vary } => map(&subject, &vary, out),
        Command::Run { subject, timing } => run::run(&subject, &timing, out),
    }
}

const WITHOUT_WINDOW: &str = "These commands need none: presets, portrait, diagram, map, run and reproduce. \
    `nullcline --help` describes them.";

#[cfg(not(feature = "gui"))]
fn window(_: Option<PathBuf>, _: Option<String>) -> Result<(), Failure> {
    Err(Failure::Window(format!("this build has no window. {WITHOUT_WINDOW}")))
}

#[cfg(feature = "gui")]
fn window(model: Option<PathBuf>, scene: Option<String>) -> Result<(), Failure> {
    let has = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos")))
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(has)
    {
        return Err(Failure::Window(format!("there is no display for the window. {WITHOUT_WINDOW}")));
    }
    crate::app::run(model.as_deref(), scene.as_deref()).map_err(|error| match error {
        crate::app::WindowError::Model(error) => Failure::Model(error),
        crate::app::WindowError::Toolkit(_) => Failure::Window(format!("{error}. {WITHOUT_WINDOW}")),
    })
}

fn presets(out: &mut dyn Write) -> Result<(), Failure> {
    let mut rows = Vec::new();
    for preset in PRESETS {
        let model = preset.model()?;
        let scenes: Vec<&str> = model.scenes.iter().map(|scene| scene.name.as_str()).collect();
        rows.push(vec![preset.name.into(), model.title.clone(), scenes.join(" ")]);
    }
    Ok(table::write(out, &[], &rows)?)
}

fn portrait(subject: &Subject, out: &mut dyn Write) -> Result<(), Failure> {
    let (model, scene) = subject.open()?;
    let cancel = Cancel::default();
    let portrait =
        Portrait::of_equilibria(&model, &scene.values, &cancel)?.completed(&model, &scene.values, &cancel)?;
    Ok(if subject.json { json::portrait(out, &model, &portrait) } else { report::portrait(out, &model, &portrait) }?)
}

fn diagram(subject: &Subject, vary: Option<&Vary>, negative: bool, out: &mut dyn Write) -> Result<(), Failure> {
    let (model, mut scene) = subject.open()?;
    if model.parameters.is_empty() {
        return Err(Failure::Usage("a diagram needs a parameter to vary, and this model has none".into()));
    }
    if let Some(vary) = vary {
        let current = (scene.diagram.parameter, scene.diagram.span);
        (scene.diagram.parameter, scene.diagram.span) = vary.resolve(&model, &scene, &[current])?;
    }
    scene.diagram.negative |= negative;
    let request = diagram::Request {
        values: scene.values.clone(),
        parameter: scene.diagram.parameter,
        range: scene.diagram.span.ends(),
        negative: scene.diagram.negative,
        cycles: true,
    };
    let diagram = diagram::diagram(&model, &request, &Cancel::default(), &mut |_| {})?;
    Ok(if subject.json { json::diagram(out, &model, &diagram) } else { report::diagram(out, &model, &diagram) }?)
}

fn map(subject: &Subject, vary: &[Vary], out: &mut dyn Write) -> Result<(), Failure> {
    let (model, mut scene) = subject.open()?;
    if !matches!(vary.len(), 0 | 2) {
        return Err(Failure::Usage("a map takes `--vary` twice, or not at all".into()));
    }
    let current = [0, 1].map(|axis| (scene.map.parameters[axis], scene.map.spans[axis]));
    for (axis, vary) in vary.iter().enumerate() {
        (scene.map.parameters[axis], scene.map.spans[axis]) = vary.resolve(&model, &scene, &current)?;
    }
    if scene.map.parameters[0] == scene.map.parameters[1] {
        return Err(Failure::Usage("a map needs two different parameters".into()));
    }
    let request = map::Request {
        values: scene.values.clone(),
        parameters: scene.map.parameters,
        ranges: scene.map.spans.map(Span::ends),
    };
    let map = map::map(&model, &request, &Cancel::default(), &mut |_| {})?;
    Ok(if subject.json { json::map(out, &model, &map) } else { report::map(out, &model, &map) }?)
}

impl Subject {
    /// The model, and its scene with the settings applied.
    fn open(&self) -> Result<(Model, Scene), Failure> {
        let model = crate::model::load(&self.model)?;
        model.notices.iter().for_each(|notice| say("note", notice));
        let mut scene = match &self.scene {
            Some(name) => model.scene_named(name)?.clone(),
            None => model.scene(),
        };
        for setting in &self.set {
            match (model.parameter(&setting.name), model.variable(&setting.name)) {
                (Ok(parameter), _) => scene.values[parameter] = setting.value,
                (_, Ok(variable)) => {
                    if scene.starts.is_empty() {
                        scene.starts = Scene::new(&model).starts;
                    }
                    scene.starts[0].state[variable] = setting.value;
                }
                (Err(reason), _) => return Err(reason.into()),
            }
        }
        Ok((model, scene))
    }
}

impl Vary {
    /// With no range given, that of the view if it varies this parameter, or else the slider's.
    fn resolve(&self, model: &Model, scene: &Scene, current: &[(usize, Span)]) -> Result<(usize, Span), Reason> {
        let parameter = model.parameter(&self.name)?;
        let own =
            current.iter().find(|(other, _)| *other == parameter).map_or(scene.sliders[parameter], |&(_, span)| span);
        Ok((parameter, self.range.map_or(own, |range| Span { range, log: own.log && range[0] > 0.0 })))
    }
}
