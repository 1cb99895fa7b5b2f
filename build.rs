//! Lists the runtime's source files, which the Rust back end writes out beside each translation.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const RUNTIME: &str = "src/runtime";

fn collect(folder: &str, files: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(Path::new(RUNTIME).join(folder))? {
        let entry = entry?;
        let name = format!("{folder}{}", entry.file_name().display());
        if entry.file_type()?.is_dir() {
            collect(&format!("{name}/"), files)?;
        } else if name.ends_with(".rs") {
            files.push(name);
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={RUNTIME}");
    let mut files = Vec::new();
    collect("", &mut files)?;
    files.sort();
    let row = |name: &String| {
        let path = format!("/{RUNTIME}/{name}");
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n")
    };
    let list = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("runtime_files.rs");
    fs::write(list, format!("&[\n{}]", files.iter().map(row).collect::<String>()))
}
