//! A scratch folder to run the command in.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

/// Two small rings that settle in a few evaluations.
pub const RINGS: &str = r#"(
    version: 1,
    wire: (diameter: "1 mm"),
    coils: [
        Circle(centre: (0, 0, -0.05), radius: 0.1, control_points: 8, current: -1),
        Circle(centre: (0, 0, 0.05), radius: 0.1, control_points: 8),
    ],
    targets: [Linear(of: Bz, along: Z, slope: "100 uT/m", at: Sphere(radius: 0.03, points: 60))],
    limits: (movement: "10 mm"),
    solver: (max_evaluations: 20),
)"#;

pub struct Scratch(tempfile::TempDir);

/// What a finished command left.
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { code: output.status.code(), stdout, stderr }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "`{text}` is not in: {}", self.stderr);
        self
    }
}

impl Scratch {
    /// A folder with these files in it.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The cells under `heading` in a table whose quoted cells come last.
    pub fn column(&self, name: &str, heading: &str) -> Vec<String> {
        let text = self.read(name);
        let index = text.lines().next().unwrap().split(',').position(|it| it == heading).unwrap();
        text.lines().skip(1).map(|row| row.split(',').nth(index).unwrap().to_owned()).collect()
    }

    pub fn numbers(&self, name: &str, heading: &str) -> Vec<f64> {
        self.column(name, heading).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    /// The command with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_coilshape"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// Starts the command, and comes back once it is `ready`.
    pub fn start(&self, arguments: &str, ready: impl Fn() -> bool) -> Running {
        let mut running = Running(Some(self.command(arguments).spawn().unwrap()));
        let deadline = Instant::now() + Duration::from_secs(120);
        while !ready() {
            let has_ended = running.0.as_mut().unwrap().try_wait().unwrap().is_some();
            assert!(!has_ended && Instant::now() < deadline, "`{arguments}` never got ready");
            std::thread::sleep(Duration::from_millis(5));
        }
        running
    }
}

/// A command under way, which is killed when this is dropped.
pub struct Running(Option<Child>);

impl Running {
    /// Sends it a signal, such as `INT`, and waits for its end.
    #[cfg(unix)]
    pub fn signal(mut self, name: &str) -> Ran {
        let child = self.0.take().unwrap();
        let kill = format!("kill -s {name} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        child.wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            _ = child.kill();
            _ = child.wait();
        }
    }
}
