//! The closed world: the program's own names that neither its source nor its owner has opened.
//!
//! It depends on the text alone, so that a run can learn against it with no further analysis.

use std::collections::BTreeSet;

use super::SourceIndex;
use super::occurrence::Role;
use super::prototype::{Prototype, written_text};
use crate::analysis::solver::reaches_far;
use crate::analysis::values::facts::keyword_constant;
use crate::ir::{Callee, Exit};
use crate::runtime::{Builtin, Dialect, Keyword, Kind, Reach};
use crate::syntax::ast::{Expr, ExprKind, GotoTarget, Name};
use crate::syntax::decode::to_text;

/// A name, and a way of getting at it.
pub type Reaches = BTreeSet<(Reach, Name)>;

/// How many bytes of names make a row of a translation's list.
const ROW: usize = 64;

/// What a computed name is taken not to reach.
pub fn closed_names(source: &SourceIndex) -> Reaches {
    let (spelled, listed) = (Spelled::of(source), listed(source));
    let listed: BTreeSet<_> =
        listed.iter().map(|(reach, name)| (*reach, name.to_string())).collect();
    let mut closed = own_names(source);
    closed.retain(|(reach, name)| {
        !spelled.opens(*reach, name) && !listed.contains(&(*reach, to_text(name.bytes())))
    });
    closed
}

/// What `snomelt.toml` lists, as the program spells it.
pub fn listed(source: &SourceIndex) -> Reaches {
    let spelled = |(reach, name): &(Reach, String)| {
        let folds = *reach == Reach::Keyword
            || source.program.spelling.folds() && *reach != Reach::Operator;
        [
            Name::new(name.as_str()),
            Name::new(if folds { name.to_ascii_uppercase() } else { name.clone() }),
        ]
        .map(|it| (*reach, it))
    };
    source.options.reached.iter().flat_map(spelled).collect()
}

/// The names in the form that the runtimes' guards take: for each way, a few with blanks between.
pub fn rows(names: impl IntoIterator<Item = (Reach, Name)>) -> Vec<(Reach, Vec<u8>)> {
    let mut rows: Vec<(Reach, Vec<u8>)> = Vec::new();
    for (reach, name) in names {
        match rows.last_mut() {
            Some((last, row))
                if *last == reach
                    && reach != Reach::Operator
                    && row.len() + name.bytes().len() < ROW =>
            {
                row.extend([b" ", name.bytes()].concat());
            }
            _ => rows.push((reach, name.bytes().to_vec())),
        }
    }
    rows
}

/// A prototype and its entry label, as the guards spell them.
pub fn guarded_text(prototype: &Prototype) -> Name {
    let list = |names: &[Name]| Vec::from_iter(names.iter().map(Name::bytes)).join(&b',');
    let Prototype { name, parameters, locals, entry, .. } = prototype;
    Name::new(
        [name.bytes(), b"(", &list(parameters), b")", &list(locals), b" ", entry.bytes()].concat(),
    )
}

fn own_names(source: &SourceIndex) -> Reaches {
    let mut own = Reaches::new();
    let mut add =
        |reaches: &[Reach], name: &Name| own.extend(reaches.iter().map(|&it| (it, name.clone())));
    let is_spitbol = source.options.dialect == Dialect::Spitbol;
    let is_fixed = |name: &Name| {
        is_spitbol && Keyword::named(name.bytes()).is_some_and(|it| it.kind() == Kind::Pattern)
    };
    let variables = source.occurrences.iter().flatten().filter_map(|it| match &it.expr.kind {
        ExprKind::Variable(name) => Some(name),
        _ => None,
    });
    let bound = source.functions.iter().flat_map(|it| it.prototype.variables());
    variables
        .chain(bound)
        .filter(|it| !is_fixed(it))
        .for_each(|name| add(&[Reach::Named, Reach::Watched], name));

    let functions = source.functions.iter().chain(&source.foreign).map(|it| &it.prototype.name);
    let records = source.records.iter().flat_map(|it| it.prototype.variables());
    functions.chain(records).for_each(|name| add(&[Reach::Called, Reach::Redefined], name));
    for &builtin in Builtin::ALL {
        let name = Name::new(builtin.signature().name);
        add(if reaches_far(builtin) { &[Reach::Called] } else { &[] }, &name);
        add(if source.is_protected(&name) { &[] } else { &[Reach::Redefined] }, &name);
    }
    let operators =
        (b' '..=b'~').flat_map(|symbol| [Callee::Unary(symbol), Callee::Binary(symbol)]);
    for operator in operators.filter(|it| !is_spitbol && (it.is_built_in() || it.is_fixed())) {
        add(&[Reach::Operator], &operator.key());
    }

    for label in source.labels.keys().filter(|it| !it.is("END")) {
        add(&[Reach::Goto, Reach::Entered, Reach::Relabelled], label);
    }
    let gotos =
        source.program.statements.iter().flat_map(|it| it.on_success.iter().chain(&it.on_failure));
    for goto in gotos {
        match &goto.target {
            GotoTarget::Label(label) if !label.is("END") => add(&[Reach::Relabelled], label),
            _ => {}
        }
    }
    Exit::ALL.iter().for_each(|exit| add(&[Reach::Relabelled], &Name::new(exit.label())));

    for keyword in Keyword::ALL
        .iter()
        .filter(|it| keyword_constant(**it).is_none() && it.kind() != Kind::Pattern)
    {
        add(&[Reach::Keyword], &Name::new(keyword.name()));
    }
    own
}

/// What the source spells out.
#[derive(Default)]
struct Spelled {
    /// Literals, and the operands of unary `.`.
    whole: BTreeSet<Name>,
    /// How the operand of a `$` begins and ends, and whether that is a label.
    ends: Vec<(Vec<u8>, Vec<u8>, bool)>,
}

impl Spelled {
    fn of(source: &SourceIndex) -> Self {
        let folded = |text: Vec<u8>| {
            if source.program.spelling.folds() { text.to_ascii_uppercase() } else { text }
        };
        let declarations = source.functions.iter().chain(&source.records).flat_map(|it| &it.calls);
        let declared: BTreeSet<_> =
            declarations.flat_map(|(_, call)| call.operands()).map(|it| it.span).collect();
        let mut spelled = Self::default();
        for occurrence in
            source.occurrences.iter().flatten().filter(|it| !declared.contains(&it.expr.span))
        {
            match (&occurrence.expr.kind, occurrence.role) {
                (ExprKind::String(text), _) => _ = spelled.whole.insert(source.program.name(text)),
                (ExprKind::Variable(name), Role::Named) => _ = spelled.whole.insert(name.clone()),
                (ExprKind::Unary(b'$', name), _) => {
                    let ExprKind::Concatenation(parts) = &name.kind else { continue };
                    let end = |part: Option<&Expr>| {
                        folded(part.and_then(written_text).unwrap_or_default())
                    };
                    let (start, end) = (end(parts.first()), end(parts.last()));
                    if !start.is_empty() || !end.is_empty() {
                        spelled.ends.push((start, end, occurrence.in_goto));
                    }
                }
                _ => {}
            }
        }
        spelled
    }

    /// Spelling a name does not open it to being redefined or entered, which would cost much more.
    fn opens(&self, reach: Reach, name: &Name) -> bool {
        let has_ends = |is_label: bool| {
            let mut ends = self.ends.iter().filter(|it| it.2 == is_label);
            ends.any(|(start, end, _)| {
                name.bytes().starts_with(start) && name.bytes().ends_with(end)
            })
        };
        match reach {
            Reach::Named => self.whole.contains(name) || has_ends(false),
            Reach::Goto => self.whole.contains(name) || has_ends(true),
            Reach::Watched => self.whole.contains(name),
            Reach::Called => {
                self.whole.contains(name) && !Builtin::named(name.bytes()).is_some_and(reaches_far)
            }
            _ => false,
        }
    }
}
