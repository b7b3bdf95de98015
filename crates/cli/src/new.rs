//! `coilshape new`.

use std::io::{self, IsTerminal, Write};

use clap::builder::{PossibleValue, PossibleValuesParser};
use coilshape::templates;

use crate::{Result, Status, Terminal};

/// Print a commented design file to start from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  coilshape new maxwell > maxwell.ron")]
pub(crate) struct Arguments {
    /// The design to print; leave it out to list them
    #[arg(value_parser = names())]
    template: Option<String>,
}

fn names() -> PossibleValuesParser {
    templates::ALL.iter().map(|each| PossibleValue::new(each.name).help(each.about)).into()
}

pub(crate) fn run(arguments: &Arguments, terminal: &Terminal) -> Result {
    let mut out = io::stdout().lock();
    let Some(template) = arguments.template.as_deref().and_then(templates::find) else {
        let width = templates::ALL.iter().map(|each| each.name.len()).max().unwrap_or(0);
        for each in templates::ALL {
            writeln!(out, "{:width$}  {}", each.name, each.about)?;
        }
        return Ok(Status::Done);
    };
    out.write_all(template.text.as_bytes())?;
    if out.is_terminal() {
        terminal.note(format!("to keep it: coilshape new {0} > {0}.ron", template.name));
    }
    Ok(Status::Done)
}
