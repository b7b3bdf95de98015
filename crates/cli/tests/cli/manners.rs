//! What every command should do.

use crate::scratch::{RINGS, Ran, Scratch};

#[test]
fn every_command_has_help_with_an_example() {
    let scratch = Scratch::with(&[]);
    let help = scratch.run("--help").exits(0).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"optimise"));
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = scratch.run(&format!("{command} --help")).exits(0).stdout;
        let (_, examples) = help.split_once("Example").expect(command);
        assert!(examples.contains(&format!("coilshape {command}")), "{help}");
    }
}

#[test]
fn new_lists_its_templates_and_suggests_the_nearest() {
    let scratch = Scratch::with(&[]);
    for line in scratch.run("new").exits(0).stdout.lines() {
        let name = line.split_whitespace().next().unwrap();
        let text = scratch.run(&format!("new {name}")).exits(0).stdout;
        assert!(text.starts_with("//") && text.parse::<coilshape::Design>().is_ok(), "{name}");
    }
    scratch.run("new maxwel").exits(2).says("a similar value exists: 'maxwell'");
}

#[test]
fn completions_know_the_commands_and_templates() {
    let script = Scratch::with(&[]).run("completions bash").exits(0).stdout;
    assert!(script.contains("optimise") && script.contains("maxwell"));
}

#[test]
fn a_closed_pipe_ends_quietly_and_keeps_the_verdict() {
    let missed = RINGS.replace("(movement:", "(length: 0.1, movement:");
    let scratch = Scratch::with(&[("missed.ron", &missed)]);
    for (arguments, code) in
        [("new maxwell", 0), ("completions zsh", 0), ("-q optimise missed.ron", 1)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::from(scratch.command(arguments).stdout(writer).output().unwrap());
        assert_eq!(ran.exits(code).stderr, "");
    }
}

#[test]
fn a_file_cannot_write_to_the_terminal() {
    let scratch = Scratch::with(&[("a.ron", "(version: 1, wire: (diameter: \"1 \u{1b}[2J\"))")]);
    assert!(!scratch.run("optimise a.ron").exits(2).says("unknown unit").stderr.contains('\u{1b}'));
}
