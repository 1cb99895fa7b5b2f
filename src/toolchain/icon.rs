//! Compiles an Icon or Unicon translation into one executable file.
//!
//! The compilers write a shell script followed by the compiled program. The script is replaced by
//! one that first gives the interpreter room for deep recursion and long matches.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::{Error, Tool};
use crate::emit::icon::{Flavor, SETTINGS, STACK_KILOBYTES};

/// The line that `iconx` looks for in front of the compiled program.
const MARKER: &[u8] = b"[executable Icon binary follows]";

pub fn build(text: &str, flavor: Flavor, executable: &Path) -> Result<(), Error> {
    let failed = |cause| Error::Failed(format!("cannot build {}: {cause}", executable.display()));
    let (compiler, tool) = match flavor {
        Flavor::Icon => ("icont", Tool::Icont),
        Flavor::Unicon => ("unicon", Tool::Unicon),
    };
    let folder = tempfile::tempdir().map_err(failed)?;
    fs::write(folder.path().join("program.icn"), text).map_err(failed)?;
    let mut command = Command::new(compiler);
    command.args(["-s", "-u", "-o", "program", "program.icn"]).current_dir(folder.path());
    // `unicon` makes its temporary names from the clock, so parallel builds need their own folders.
    command.env("TEMP", folder.path());
    let output = super::run(&mut command, tool)?;

    // With `-s` a compiler says nothing unless it has a complaint, and `unicon` may then exit 0.
    let said = [output.stdout, output.stderr].concat();
    let said = String::from_utf8_lossy(&said);
    if !output.status.success() || !said.trim().is_empty() {
        let status = output.status;
        return Err(Error::Failed(format!(
            "{compiler} rejected the translation ({status})\n{said}"
        )));
    }
    let compiled = fs::read(folder.path().join("program")).map_err(failed)?;
    fs::write(executable, with_launcher(compiled)).map_err(failed)?;
    #[cfg(unix)]
    fs::set_permissions(executable, std::os::unix::fs::PermissionsExt::from_mode(0o755))
        .map_err(failed)?;
    Ok(())
}

fn with_launcher(compiled: Vec<u8>) -> Vec<u8> {
    let Some(end) = compiled.windows(MARKER.len()).position(|window| window == MARKER) else {
        return compiled;
    };
    let (script, program) = compiled.split_at(end);
    let script = String::from_utf8_lossy(script);
    let interpreter =
        script.lines().find_map(|line| line.strip_prefix("IXBIN=")).unwrap_or("iconx");
    let interpreter = interpreter.trim_end().replace('\'', r"'\''");
    let settings =
        SETTINGS.map(|(name, value)| format!("{name}=\"${{{name}:-{value}}}\"")).join(" ");
    let launcher = format!(
        "#!/bin/sh\n\
         ulimit -s {STACK_KILOBYTES} 2>/dev/null || ulimit -s \"$(ulimit -H -s)\"\n\
         export {settings}\n\
         iconx='{interpreter}'\n\
         [ -x \"$iconx\" ] || iconx=iconx\n\
         exec \"${{ICONX:-$iconx}}\" \"$0\" \"$@\"\n"
    );
    [launcher.as_bytes(), program].concat()
}
