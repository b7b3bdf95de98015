//! Recomputes the paper's figures and tables.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> crate::Result {
    Err(format!("nothing to write to {} yet", crate::root().join("target/reproduce").display())
        .into())
}
