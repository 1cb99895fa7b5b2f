//! Has rustfmt lay a translation out, so that `cargo fmt --check` finds nothing to change.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use super::rust::write_sources;
use crate::emit::rust::{Project, RUSTFMT_SETTINGS};

/// rustfmt sometimes changes its own output again.
const MOST_PASSES: usize = 4;
/// For all the passes. Its time grows fast with the length of a routine or the depth of a call.
const PATIENCE: Duration = Duration::from_secs(30);

/// The project as rustfmt last left it, which is unchanged if that is not installed or is too slow.
pub fn formatted(project: &Project) -> Project {
    let mut project = project.clone();
    format_in_passes(&mut project);
    project
}

fn format_in_passes(project: &mut Project) -> Option<()> {
    let scratch = tempfile::tempdir().ok()?;
    let paths = write_sources(project, scratch.path()).ok()?;
    fs::write(scratch.path().join("rustfmt.toml"), RUSTFMT_SETTINGS).ok()?;
    let started = Instant::now();
    for _ in 0..MOST_PASSES {
        format_crate(scratch.path(), &paths[0], PATIENCE.saturating_sub(started.elapsed()))?;
        let mut is_settled = true;
        for (source, path) in project.sources.iter_mut().zip(&paths) {
            let text = fs::read_to_string(scratch.path().join(path)).ok()?;
            is_settled &= text == source.text;
            (source.text, source.origins) = (text, Vec::new());
        }
        if is_settled {
            break;
        }
    }
    Some(())
}

fn format_crate(folder: &Path, root: &str, patience: Duration) -> Option<()> {
    let mut command = Command::new("rustfmt");
    command.current_dir(folder).args(["--edition=2024", root]);
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    let status = child.wait_timeout(patience).ok().flatten();
    if status.is_none() {
        _ = child.kill();
        _ = child.wait();
    }
    status?.success().then_some(())
}
