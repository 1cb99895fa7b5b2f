//! The Rust back end: spells the neutral program as a Cargo project.
//!
//! `Lowering` turns each routine and matching procedure into tokens, `tidy` makes those read well,
//! `usage` keeps the items that something needs, `modules` parts them by include file, and `layout`
//! prints them with their comments.

mod aggregates;
mod builtin;
mod calls;
mod code;
mod exports;
mod expr;
mod items;
mod kinds;
mod layout;
mod lists;
mod lowering;
mod modules;
mod naming;
mod pattern;
mod place;
mod project;
mod rejoin;
mod routine;
mod rules;
mod statement;
mod steps;
mod support;
mod symbols;
mod tidy;
mod usage;

pub use project::{Project, RUSTFMT_SETTINGS, Source, workspace};

use crate::ir::Program;

pub fn emit(program: &Program) -> Project {
    let paths = || program.origins.iter().map(|origin| origin.file.as_str());
    let own = paths().find(|path| layout::file_name(path) == program.file);
    let mut files = vec![own.unwrap_or(&program.file)];
    for path in paths() {
        if !files.contains(&path) {
            files.push(path);
        }
    }
    let rules = rules::Rules::new(program);
    let names = naming::Names::new(program, &rules);
    let mut types = kinds::type_scope();
    let kinds = kinds::Kinds::new(program, &mut types, &names.items);
    let context =
        lowering::Context { program, names, kinds, rules, files, type_names: types.into() };
    let sources = items::modules(&context).into_iter().map(|module| layout::print(module, program));
    Project::new(program, sources.collect())
}
