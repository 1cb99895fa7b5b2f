//! Help, statuses, standard streams, colour and missing tools.

use std::process::{Command, Stdio};

use crate::support::{Scratch, project, snomelt};

const HELLO: &str = " OUTPUT = 'hello'\nEND\n";

#[test]
fn every_command_has_help_with_examples() {
    let scratch = Scratch::new();
    scratch.snomelt(&["--help"]).exits(0).says("Examples:").says("Exit status");
    for command in
        ["translate", "build", "run", "init", "check", "explain", "verify", "completions"]
    {
        let help = scratch.snomelt(&[command, "--help"]).exits(0);
        help.says("Examples:").says(&format!("  snomelt {command} "));
    }
}

#[test]
fn version_and_completions() {
    let scratch = Scratch::new();
    let version = scratch.snomelt(&["--version"]).exits(0).stdout;
    assert_eq!(version, format!("snomelt {}\n", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish", "powershell"] {
        scratch.snomelt(&["completions", shell]).exits(0).says("inline-data");
    }
}

#[test]
fn wrong_usage_is_status_2() {
    let scratch = Scratch::new();
    scratch.snomelt(&[]).exits(2).says("Usage");
    scratch.snomelt(&["translate", "--to", "cobol", "p.sno"]).exits(2).says("icon, rust, unicon");
    scratch.snomelt(&["run", "absent.sno"]).exits(2).says("cannot read absent.sno");
    scratch.snomelt(&["run", "."]).exits(2).says("cannot read .");
}

#[test]
fn a_dash_is_standard_input() {
    let scratch = Scratch::new();
    let piped = |args: &[&str], text: &str| scratch.run(snomelt().args(args), text.as_bytes());
    piped(&["translate", "--to", "icon", "-o", "-", "-"], HELLO).exits(0).says("\"hello\"");
    piped(&["run", "-"], " X = (\nEND\n").exits(1).says("stdin:1:6");
    assert_eq!(piped(&["run", "-"], " OUTPUT = INPUT\nEND\ndata\n").exits(0).stdout, "data\n");
}

#[test]
fn no_color_wins() {
    let coloured = |no_color| {
        let mut command = snomelt();
        command.args(["run", "-"]).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color);
        Scratch::new().run(&mut command, b" )\nEND\n").exits(1).stderr.contains('\x1b')
    };
    assert_eq!([coloured(""), coloured("1")], [true, false]);
}

#[test]
fn a_diagnostic_passes_no_escape_sequence_to_the_terminal() {
    let run = Scratch::new()
        .run(snomelt().args(["run", "-"]), b"-INCLUDE '\x1b[2J is a long name for a file'\nEND\n");
    assert!(!run.exits(1).says("missing-include").stderr.contains('\x1b'));
}

#[test]
fn a_missing_tool_says_how_to_install_it() {
    let scratch = Scratch::new();
    scratch.write("p.sno", HELLO);
    for (target, remedy) in [("icon", "apt-get"), ("rust", "rustup"), ("unicon", "unicon.org")] {
        let mut build = snomelt();
        build.env_clear().env("PATH", scratch.path("empty")).env("HOME", scratch.path("home"));
        scratch
            .run(build.args(["build", "--to", target, "-o", "p", "p.sno"]), b"")
            .exits(2)
            .says(remedy);
        assert!(!scratch.path("p").exists());
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    let scratch = Scratch::new();
    scratch.write("p.sno", HELLO);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = snomelt();
    command.args(["translate", "--to", "icon", "p.sno"]).stdout(Stdio::from(writer));
    assert_eq!(scratch.run(&mut command, b"").exits(0).stderr, "");
}

#[test]
fn only_run_runs_the_program() {
    let scratch = Scratch::new();
    scratch
        .write("p.sno", " HOST(1, 'touch ran')\n OUTPUT(.F, 10, , 'ran')\n F = EVAL('1')\nEND\n");
    let commands: [&[&str]; 4] = [
        &["translate", "--to", "icon"],
        &["translate", "--to", "rust"],
        &["check"],
        &["explain", "--html", "p.html"],
    ];
    for command in commands {
        scratch.snomelt(&[command, &["p.sno"]].concat()).exits(0);
    }
    assert!(!scratch.path("ran").exists());
    scratch.snomelt(&["run", "p.sno"]).exits(0);
    assert!(scratch.path("ran").exists());
}

/// Pieces that would end a string, a comment or a line in one of the languages written.
const AWKWARD: &str =
    "\"\\\\\"#*/ /* {0} $(touch ran) `touch ran` \u{202e}\u{2028}\u{85}\x0b\x1b```_";

#[test]
fn text_stays_text_in_what_is_built() {
    let label = AWKWARD.replace(' ', "");
    let program = format!(
        "*/{AWKWARD}\n*!{AWKWARD}\n*line 5 \"elsewhere\"\n\
         -LINE 7 '{AWKWARD}'\n\
         *\t    {AWKWARD}\\\n \
         P = '{AWKWARD}\r' | 'b'\n \
         DEFINE('F()', 'L{label}') :($'M{label}')\n\
         L{label} F = '{AWKWARD}' :(RETURN) ;* {AWKWARD}\n\
         M{label} (F() CHAR(13)) P . OUTPUT\n\
         END\n"
    );
    for name in [format!("{}\n[x].sno", AWKWARD.replace('/', "")), "-' fn.sno".into()] {
        let scratch = Scratch::new();
        scratch.write(&name, &program);
        for target in ["icon", "rust"] {
            let mut build = snomelt();
            build.env("SNOMELT_PROFILE", "quick").args(["build", "--to", target, "-o", "it's $p"]);
            scratch.run(build.args(["--", &name]), b"").exits(0);
            let run = scratch.run(&mut Command::new(scratch.path("it's $p")), b"").exits(0);
            assert_eq!(run.stdout, format!("{AWKWARD}\r\n"));
        }
        scratch.snomelt(&["translate", "--to", "rust", "-o", "p", "--", &name]).exits(0);
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["metadata", "--no-deps", "--format-version=1", "--manifest-path=p/Cargo.toml"]);
        scratch.run(&mut cargo, b"").exits(0);
        assert!(!scratch.path("ran").exists());
    }
}

/// `cargo install --git` looks in every folder that is not hidden, and wants one such package.
#[test]
fn no_other_package_in_the_repository_has_a_binary() {
    let is_searched = |name: &str| !name.starts_with('.') && name != "target";
    let walk = walkdir::WalkDir::new(project("")).min_depth(1).into_iter();
    let entries = walk.filter_entry(|entry| is_searched(&entry.file_name().to_string_lossy()));
    let has_binary = |manifest: &walkdir::DirEntry| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["metadata", "--no-deps", "--format-version=1", "--manifest-path"]);
        let metadata = Scratch::new().run(cargo.arg(manifest.path()), b"").exits(0).stdout;
        metadata.contains(r#""kind":["bin"]"#)
    };
    let manifests = entries.flatten().filter(|entry| entry.file_name() == "Cargo.toml");
    let found: Vec<_> = manifests.filter(has_binary).map(|entry| entry.into_path()).collect();
    assert_eq!(found, [project("Cargo.toml")]);
}
