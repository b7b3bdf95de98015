//! `cargo xtask reproduce` as a program.

use std::process::Command;

use coilshape_magnetostatics::SimdPath;

/// The SIMD path is chosen once in a process, so each gets its own.
#[test]
fn snapshots_hold_on_every_simd_path_and_thread_count() {
    // All but the slow runs, which the unit tests compute on the widest path.
    let figures = [1, 4, 7, 9, 10, 11, 13, 14].map(|number| format!("figure-{number:02}"));
    let paths = SimdPath::available();
    for (path, threads) in paths.iter().zip(["3", "1"].into_iter().cycle()) {
        let folder = tempfile::tempdir().unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_xtask"))
            .args(["reproduce", "table-1", "table-2"])
            .args(&figures)
            .arg("--output")
            .arg(folder.path())
            .envs([("COILSHAPE_SIMD", path.name()), ("RAYON_NUM_THREADS", threads)])
            .output()
            .unwrap();
        let lines = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success(), "{path}, {threads} threads:\n{lines}");
        assert_eq!(lines.lines().filter(|line| line.starts_with("ok")).count(), 10);
        for file in ["figure-04.svg", "figure-04.csv", "table-1.csv", "selection.html"] {
            assert!(folder.path().join(file).is_file(), "{file} is missing");
        }
    }
}
