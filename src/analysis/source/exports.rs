//! What a library offers to the code that calls it.

use super::SourceIndex;
use super::occurrence::Role;
use crate::ir::{Export, ExportKind, OriginId};
use crate::runtime::{Builtin, Keyword, Kind};
use crate::syntax::ast::{Expr, ExprKind, Name};

/// Its functions, its named patterns, and the variables that those assign. A program has none.
pub fn exports(source: &SourceIndex) -> Vec<Export> {
    let mut exports: Vec<Export> = Vec::new();
    if !source.options.library {
        return exports;
    }
    let add = |exports: &mut Vec<Export>, name: &Name, kind: ExportKind, statement| {
        let is_function = |kind: &ExportKind| matches!(kind, ExportKind::Function(_));
        if !exports.iter().any(|it| it.name == *name && is_function(&it.kind) == is_function(&kind))
        {
            exports.push(Export { name: name.clone(), kind, origin: OriginId(statement) });
        }
    };
    for function in &source.functions {
        let (prototype, statement) = (&function.prototype, function.calls[0].0);
        let kind = ExportKind::Function(prototype.parameters.clone());
        add(&mut exports, &prototype.name, kind, statement);
    }
    let own_variables = || source.functions.iter().flat_map(|it| it.prototype.variables());
    for (index, statement) in source.program.statements.iter().enumerate() {
        if let Some(ExprKind::Assign(target, value)) = statement.body.as_ref().map(|it| &it.kind)
            && let ExprKind::Variable(name) = &target.kind
            && is_pattern(value, &exports)
            && own_variables().all(|own| own != name)
        {
            add(&mut exports, name, ExportKind::Pattern, index);
            for occurrence in &source.occurrences[index] {
                if let (ExprKind::Variable(name), Role::Captured { .. } | Role::Cursor) =
                    (&occurrence.expr.kind, occurrence.role)
                    && !name.is("OUTPUT")
                    && !name.is("TERMINAL")
                {
                    add(&mut exports, name, ExportKind::Capture, index);
                }
            }
        }
    }
    exports
}

/// Whether its form shows it to be a pattern, given those that have been named before it.
fn is_pattern(expr: &Expr, earlier: &[Export]) -> bool {
    let is_primitive =
        |name: &Name| Keyword::named(name.bytes()).is_some_and(|it| it.kind() == Kind::Pattern);
    match &expr.kind {
        ExprKind::Alternation(_) | ExprKind::Binary(b'.' | b'$', ..) | ExprKind::Unary(b'@', _) => {
            true
        }
        ExprKind::Concatenation(parts) => parts
            .iter()
            .any(|it| matches!(it.kind, ExprKind::Unary(b'*', _)) || is_pattern(it, earlier)),
        ExprKind::Call(name, _) => {
            Builtin::named(name.bytes()).is_some_and(|it| it.signature().result == Kind::Pattern)
        }
        ExprKind::Keyword(name) => is_primitive(name),
        ExprKind::Variable(name) => {
            is_primitive(name)
                || earlier.iter().any(|it| it.name == *name && it.kind == ExportKind::Pattern)
        }
        _ => false,
    }
}
