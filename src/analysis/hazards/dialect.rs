//! Which system a program seems to be written for, going by what its source says outright.

use crate::analysis::source::SourceIndex;
use crate::analysis::source::occurrence::Role;
use crate::analysis::source::prototype::written_text;
use crate::diagnostic::Diagnostic;
use crate::runtime::{Builtin, Dialect, Keyword};
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::source::Span;

const SPITBOL_KEYWORDS: [Keyword; 2] = [Keyword::Compare, Keyword::Profile];
const CSNOBOL4_KEYWORDS: [Keyword; 11] = [
    Keyword::Compno,
    Keyword::Digits,
    Keyword::Fatal,
    Keyword::Fatallimit,
    Keyword::Fill,
    Keyword::Gtrace,
    Keyword::Maxint,
    Keyword::Parm,
    Keyword::Pi,
    Keyword::Stexec,
    Keyword::Stfcount,
];
const TYPE_NAMES: [&str; 9] =
    ["ARRAY", "CODE", "EXPRESSION", "INTEGER", "NAME", "PATTERN", "REAL", "STRING", "TABLE"];
/// What CSNOBOL4 takes as the third argument of INPUT and OUTPUT: option letters and a length.
const OPTION_CHARACTERS: &[u8] = b"ABCEKQTUWX,0123456789";

/// Something that a program for only one system would say.
pub struct Clue {
    pub dialect: Dialect,
    span: Span,
    reason: String,
    /// The other dialect gives it another meaning, and does not merely accept it as an extension.
    changes_meaning: bool,
}

/// The best clue, if the clues of its weight all agree.
pub fn likely(source: &SourceIndex) -> Option<Clue> {
    let mut clues = file_names(source);
    clues.extend(type_names(source));
    clues.extend(refused_by_spitbol(source));
    clues.extend(extensions(source));
    if clues.iter().any(|clue| clue.changes_meaning) {
        clues.retain(|clue| clue.changes_meaning);
    }
    let agree = clues.windows(2).all(|pair| pair[0].dialect == pair[1].dialect);
    clues.into_iter().min_by_key(|clue| clue.span).filter(|_| agree)
}

/// A warning, if the program is being read in one dialect and seems written for the other.
pub fn mismatch(source: &SourceIndex) -> Option<Diagnostic> {
    let clue = likely(source).filter(|clue| clue.dialect != source.options.dialect)?;
    let system = system(clue.dialect);
    let message = format!("this program seems written for {system}: {}", clue.reason);
    let remedy = format!("give --dialect {}", system.to_lowercase());
    Some(Diagnostic::warning("other-dialect", clue.span, message, remedy))
}

pub fn system(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::Csnobol4 => "CSNOBOL4",
        Dialect::Spitbol => "SPITBOL",
    }
}

fn strong(dialect: Dialect, span: Span, reason: impl Into<String>) -> Clue {
    Clue { dialect, span, reason: reason.into(), changes_meaning: true }
}

fn file_names(source: &SourceIndex) -> Vec<Clue> {
    let is_null = |argument: &Expr| written_text(argument).is_some_and(|text| text.is_empty());
    let is_format = |argument: &Expr| written_text(argument).is_some_and(|it| it.starts_with(b"("));
    let clue = |(_, arguments): (_, &[Expr])| match arguments {
        [_, _, format] if is_format(format) => Some(strong(
            Dialect::Csnobol4,
            format.span,
            "SPITBOL would take this format for a file name",
        )),
        [_, _, third, rest @ ..]
            if rest.iter().all(is_null) && names_a_file(source, third, true) =>
        {
            Some(strong(Dialect::Spitbol, third.span, "the third argument is a file name"))
        }
        [_, _, third, fourth] if !is_null(fourth) && !names_a_file(source, third, true) => {
            Some(strong(Dialect::Csnobol4, fourth.span, "the fourth argument is a file name"))
        }
        _ => None,
    };
    source
        .calls_of(Builtin::Input)
        .chain(source.calls_of(Builtin::Output))
        .filter_map(clue)
        .collect()
}

fn names_a_file(source: &SourceIndex, argument: &Expr, follows_variables: bool) -> bool {
    match &argument.kind {
        ExprKind::String(name) => {
            let is_option = |byte: &u8| OPTION_CHARACTERS.contains(&byte.to_ascii_uppercase());
            !name.starts_with(b"(") && !name.trim_ascii().iter().all(is_option)
        }
        ExprKind::Concatenation(parts) => {
            written_text(&parts[0]).is_none_or(|start| !start.starts_with(b"("))
                && parts.iter().any(|part| names_a_file(source, part, follows_variables))
        }
        ExprKind::Call(name, _) => name.is("HOST"),
        ExprKind::Variable(name) if follows_variables => {
            let spelling = name.to_string().to_uppercase();
            ["FILE", "PATH", "NAME"].iter().any(|word| spelling.contains(word))
                || source.occurrences.iter().flatten().any(|it| {
                    matches!(it.role, Role::Assigned(value)
                        if it.expr.kind == argument.kind && names_a_file(source, value, false))
                })
        }
        _ => false,
    }
}

/// The comparisons of DATATYPE's result with the name of a built-in type.
fn type_names(source: &SourceIndex) -> Vec<Clue> {
    let clue = |[call, literal]: [&Expr; 2]| {
        let (ExprKind::Call(function, _), ExprKind::String(name)) = (&call.kind, &literal.kind)
        else {
            return None;
        };
        let upper = TYPE_NAMES.iter().find(|known| name.eq_ignore_ascii_case(known.as_bytes()))?;
        let (dialect, case) = match name {
            _ if !function.is("DATATYPE") => return None,
            name if name == upper.as_bytes() => (Dialect::Csnobol4, "upper"),
            _ => (Dialect::Spitbol, "lower"),
        };
        Some(strong(dialect, literal.span, format!("it expects DATATYPE to answer in {case} case")))
    };
    let comparisons = [Builtin::Ident, Builtin::Differ, Builtin::Leq, Builtin::Lne];
    let calls = comparisons.into_iter().flat_map(|builtin| source.calls_of(builtin));
    let compared = calls.flat_map(|(_, arguments)| match arguments {
        [first, second] => vec![[first, second], [second, first]],
        _ => Vec::new(),
    });
    let matched = source.occurrences.iter().flatten().filter_map(|it| match &it.expr.kind {
        ExprKind::Match { subject, pattern, .. } => Some([&**subject, &**pattern]),
        _ => None,
    });
    compared.chain(matched).filter_map(clue).collect()
}

fn refused_by_spitbol(source: &SourceIndex) -> Vec<Clue> {
    let is_spitbols = |name: &&Name| {
        Builtin::named(name.bytes())
            .is_some_and(|it| it.signature().only_in != Some(Dialect::Csnobol4))
    };
    let redefinitions = source.functions.iter().filter_map(|definition| {
        let name = Some(&definition.prototype.name).filter(is_spitbols)?;
        let reason = format!("SPITBOL does not let {name} be redefined");
        Some(strong(Dialect::Csnobol4, definition.calls[0].1.span, reason))
    });
    let quickscans = (source.uses_of_keyword(Keyword::Fullscan).iter())
        .filter(|it| matches!(it.role, Role::Assigned(Expr { kind: ExprKind::Integer(0), .. })))
        .map(|it| strong(Dialect::Csnobol4, it.expr.span, "SPITBOL has no quickscan"));
    redefinitions.chain(quickscans).collect()
}

/// The functions and keywords that only one system has.
fn extensions(source: &SourceIndex) -> Vec<Clue> {
    let clue = |dialect, span, name: String| {
        let reason = format!("only {} has {name}", system(dialect));
        Clue { dialect, span, reason, changes_meaning: false }
    };
    let functions = Builtin::ALL.iter().filter_map(|&builtin| {
        let signature = builtin.signature();
        let name = Name::new(signature.name);
        // A string that mentions it may be the program's own definition.
        let may_be_own = source.is_defined(&name) || source.mentions.spells_callee(&name);
        let span = source.use_of(builtin).filter(|_| !may_be_own)?;
        Some(clue(signature.only_in?, span, format!("the function {name}")))
    });
    let keywords = (SPITBOL_KEYWORDS.iter().map(|keyword| (Dialect::Spitbol, keyword)))
        .chain(CSNOBOL4_KEYWORDS.iter().map(|keyword| (Dialect::Csnobol4, keyword)));
    let keywords = keywords.filter_map(|(dialect, &keyword)| {
        let span = source.uses_of_keyword(keyword).first()?.expr.span;
        Some(clue(dialect, span, format!("&{}", keyword.name())))
    });
    functions.chain(keywords).collect()
}
