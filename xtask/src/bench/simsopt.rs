//! simsopt in a process of its own, answering one line of JSON with another.

use std::{
    io::{BufRead, BufReader, Write},
    process::{Child, ChildStdin, ChildStdout, Stdio},
};

use coilshape_magnetostatics::Sensitivities;
use serde_json::{Value, json};

use crate::{Result, venv::Venv};

pub struct Simsopt {
    child: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl Simsopt {
    pub fn start() -> Result<Self> {
        let mut child = Venv::new("simsopt", &["simsopt==1.11.1"])?
            .python()
            .arg(crate::root().join("xtask/src/bench/simsopt_peer.py"))
            .env("OMP_NUM_THREADS", "1")
            .env("OPENBLAS_NUM_THREADS", "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let requests = child.stdin.take().ok_or("no pipe to simsopt")?;
        let answers = BufReader::new(child.stdout.take().ok_or("no pipe from simsopt")?);
        Ok(Self { child, requests, answers })
    }

    /// Sets up one of the script's jobs, runs it once, and returns its numbers.
    pub fn prepare(&mut self, job: &str, arguments: &Value) -> Result<Vec<f64>> {
        Ok(serde_json::from_str(&self.ask(&json!({ "job": job, "arguments": arguments }))?)?)
    }

    /// The seconds that the last job takes, by the script's own clock.
    pub fn time(&mut self) -> Result<f64> {
        Ok(serde_json::from_str(&self.ask(&Value::Null)?)?)
    }

    fn ask(&mut self, request: &Value) -> Result<String> {
        self.requests.write_all(format!("{request}\n").as_bytes())?;
        let mut answer = String::new();
        if self.answers.read_line(&mut answer)? == 0 {
            return Err("simsopt stopped without an answer".into());
        }
        Ok(answer)
    }
}

impl Drop for Simsopt {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// All ∂/∂position, and all ∂/∂element, in the script's order.
pub fn flatten(sensitivities: &Sensitivities) -> [Vec<f64>; 2] {
    [
        sensitivities.iter().flat_map(|(position, _)| position.data.0[0]).collect(),
        sensitivities.iter().flat_map(|(_, element)| element.data.0[0]).collect(),
    ]
}
