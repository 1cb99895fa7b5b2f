//! The files in `translations/` are what snomelt prints today, and their Rust passes clippy.

use std::process::Command;
use std::{env, fs};

use crate::support::{Scratch, project, snomelt};

const ICON: (&str, &str) = ("icon", "icon.icn");
const RUST: (&str, &str) = ("rust", "main.rs");
const UNICON: (&str, &str) = ("unicon", "unicon.icn");

/// The folder of the source, its name, and each target with the file that shows it.
type Showcase = (&'static str, &'static str, &'static [(&'static str, &'static str)]);

const SHOWCASES: &[Showcase] = &[
    ("fixtures/straight_line", "paper_binding_times", &[ICON, RUST]),
    ("fixtures/straight_line", "paper_last_blank", &[ICON, RUST]),
    ("benches/workloads", "double_letters", &[ICON, RUST, UNICON]),
    ("benches/workloads", "word_frequency", &[ICON, RUST, UNICON]),
    ("benches/workloads", "calculator", &[ICON, RUST]),
    ("benches/workloads", "tree", &[ICON, RUST]),
    ("fixtures/programs/ledger", "ledger", &[ICON, RUST]),
];

fn translation(folder: &str, name: &str, target: &str) -> String {
    translate(&Scratch::new(), folder, name, &["--to", target])
}

fn translate(scratch: &Scratch, folder: &str, name: &str, flags: &[&str]) -> String {
    let file = format!("{name}.sno");
    let paths = fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().path());
    for path in
        paths.filter(|it| it.ends_with(&file) || it.extension().is_some_and(|it| it == "inc"))
    {
        scratch.write(path.file_name().unwrap().to_str().unwrap(), fs::read(&path).unwrap());
    }
    scratch.run(snomelt().args(["translate", &file]).args(flags), b"").exits(0).stdout
}

/// The files that show a translation: the Icon file, or those of the Cargo project's `src`.
fn files(folder: &str, name: &str, (target, file): (&str, &str)) -> Vec<(String, String)> {
    let scratch = Scratch::new();
    if target != "rust" {
        return vec![(file.into(), translation(folder, name, target))];
    }
    translate(&scratch, folder, name, &["--to", target, "-o", "project"]);
    let names = fs::read_dir(scratch.path("project/src")).unwrap();
    let names = names.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.map(|name| (name.clone(), scratch.read(&format!("project/src/{name}")))).collect()
}

#[test]
fn they_are_fresh_and_their_rust_passes_clippy() {
    for (folder, name, targets) in SHOWCASES {
        for (file, fresh) in targets.iter().flat_map(|target| files(folder, name, *target)) {
            let stored = project("translations").join(name);
            if env::var_os("SNOMELT_BLESS").is_some() {
                fs::create_dir_all(&stored).unwrap();
                fs::write(stored.join(&file), &fresh).unwrap();
            }
            assert!(
                fs::read_to_string(stored.join(&file)).is_ok_and(|stored| stored == fresh),
                "translations/{name}/{file} is stale: run this test with SNOMELT_BLESS=1"
            );
        }
    }
    let mut clippy = Command::new("cargo");
    clippy
        .args(["clippy", "--examples", "--offline", "--locked", "--manifest-path"])
        .arg(project("translations/Cargo.toml"));
    clippy.args(["--target-dir", concat!(env!("CARGO_TARGET_TMPDIR"), "/showcases")]);
    Scratch::new().run(clippy.args(["--", "-D", "warnings"]), b"").exits(0);
}

#[test]
fn plain_programs_need_no_general_form() {
    for name in ["word_frequency", "recursion", "tree"] {
        let rust = translation("benches/workloads", name, "rust");
        for general in ["Goto", "enum ", "fn variable", "Name::", "patterns::", "evaluator"] {
            assert!(!rust.contains(general), "{name} has {general}:\n{rust}");
        }
    }
}
