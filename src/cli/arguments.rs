//! The commands and their options. The comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::model::METHODS;

/// Explore a system of ordinary differential equations. With no command, opens the window.
#[derive(Parser)]
#[command(name = "nullcline", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A .toml or .ode file, an exported PNG, or the name of a preset
    pub model: Option<PathBuf>,
    /// Open one of the model's named scenes
    #[arg(long, value_name = "NAME", requires = "model")]
    pub scene: Option<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the presets with their scenes
    Presets,
    /// Find the equilibria and cycles at the current values
    Portrait {
        #[command(flatten)]
        subject: Subject,
    },
    /// Compute the whole one-parameter bifurcation diagram
    Diagram {
        #[command(flatten)]
        subject: Subject,
        /// The parameter to vary, by default the scene's
        #[arg(long, value_name = "NAME[=LOW:HIGH]", value_parser = vary)]
        vary: Option<Vary>,
        /// Also follow branches on which a population is negative
        #[arg(long)]
        negative: bool,
    },
    /// Compute the two-parameter map
    Map {
        #[command(flatten)]
        subject: Subject,
        /// Give twice: the parameter across, then the one up
        #[arg(long, value_name = "NAME[=LOW:HIGH]", value_parser = vary)]
        vary: Vec<Vary>,
    },
    /// Integrate from the scene's first start, and print CSV
    Run {
        #[command(flatten)]
        subject: Subject,
        #[command(flatten)]
        timing: Timing,
    },
}

// What a command works on.
#[derive(Args)]
pub struct Subject {
    /// A .toml or .ode file, an exported PNG, or the name of a preset
    pub model: PathBuf,
    /// Start from one of the model's named scenes
    #[arg(long, value_name = "NAME")]
    pub scene: Option<String>,
    /// Set a parameter, or a variable's starting value; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<Setting>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

// How far a run goes, and how.
#[derive(Args)]
pub struct Timing {
    /// The time of the last row, by default the scene's span; a negative one runs backward
    #[arg(long, value_name = "T", value_parser = number, allow_hyphen_values = true)]
    pub until: Option<f64>,
    /// The time between rows, by default a thousandth of the run
    #[arg(long, value_name = "DT", value_parser = positive)]
    pub step: Option<f64>,
    /// The method; `auto` turns implicit when the run turns stiff
    #[arg(long, value_parser = METHODS.map(|(name, _)| name))]
    pub method: Option<String>,
    /// The relative tolerance of each step
    #[arg(long, value_name = "NUMBER", value_parser = positive)]
    pub rtol: Option<f64>,
    /// The absolute tolerance, as a share of each variable's range
    #[arg(long, value_name = "NUMBER", value_parser = positive)]
    pub atol: Option<f64>,
}

#[derive(Clone)]
pub struct Setting {
    pub name: String,
    pub value: f64,
}

#[derive(Clone)]
pub struct Vary {
    pub name: String,
    pub range: Option<[f64; 2]>,
}

fn number(text: &str) -> Result<f64, String> {
    let hint = if text.contains(',') { "; write a decimal point for the comma" } else { "" };
    let value = text.trim().replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| format!("`{text}` is not a finite number{hint}"))
}

fn positive(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|&value| value > 0.0).ok_or_else(|| "it must be above zero".into())
}

fn setting(text: &str) -> Result<Setting, String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok(Setting { name: name.trim().into(), value: number(value)? })
}

fn vary(text: &str) -> Result<Vary, String> {
    let Some((name, range)) = text.split_once('=') else { return Ok(Vary { name: text.trim().into(), range: None }) };
    let (low, high) = range.split_once(':').ok_or("write the range as LOW:HIGH")?;
    let (low, high) = (number(low)?, number(high)?);
    if low >= high || !(high - low).is_finite() {
        return Err("the range must rise, and be of finite width".into());
    }
    Ok(Vary { name: name.trim().into(), range: Some([low, high]) })
}
