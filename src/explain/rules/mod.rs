//! `--stage rules`: each statement's derivation, from the steps that the transformations recorded.

mod catalogue;

use std::collections::{HashMap, HashSet};

use super::review::Review;
use super::{Study, shortened, spelled};
use crate::runtime::{Builtin, Kind};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::decode::to_text;
use crate::syntax::source::Span;
use crate::transform::Rule;

const LONGEST_OPERAND: usize = 48;
/// A part of a pattern has a line of its own below.
const LONGEST_PART: usize = 28;
/// How many operands of one concatenation or alternation are written out.
const MOST_OPERANDS: usize = 5;
const SECTION_WIDTH: usize = 8;

/// One use of a rule.
pub struct Line {
    /// How many earlier lines are for expressions around this one.
    pub depth: usize,
    pub left: String,
    pub right: String,
    /// Where TR 80-25 has the rule, if it does.
    pub section: String,
    /// How the rule departs from the paper's, and why; at its first use in the statement.
    pub remark: Option<&'static str>,
}

/// The lines for each statement.
pub fn derivations(study: &Study) -> Vec<Vec<Line>> {
    let mut steps: Vec<Vec<(Span, Rule)>> = vec![Vec::new(); study.tree.statements.len()];
    let mut seen: HashMap<Span, Vec<Rule>> = HashMap::new();
    for step in &study.translated.derivations {
        let applied = seen.entry(step.span).or_default();
        if !applied.contains(&step.kind) {
            applied.push(step.kind);
            steps[step.origin.0].push((step.span, step.kind));
        }
    }
    let procedures = &study.procedures;
    let lines = |(statement, mut steps): (usize, Vec<(Span, Rule)>)| {
        steps.sort_by_key(|(span, _)| (span.start, std::cmp::Reverse(span.end)));
        let occurrences = study.analysis.source.occurrences[statement].iter().rev();
        let exprs: HashMap<Span, &Expr> = occurrences.map(|it| (it.expr.span, it.expr)).collect();
        let sources = study.sources(statement);
        // The parts of a constant EVAL all have the call's span, so only the whole can be shown.
        let is_compiled = |span: &Span| {
            exprs.get(span).is_some_and(|it| it.operands().iter().any(|part| part.span == *span))
        };
        steps.dedup_by(|(later, _), (earlier, _)| later == earlier && is_compiled(later));
        let mut around: Vec<Span> = Vec::new();
        let mut remarked = HashSet::new();
        let line = |(span, rule): (Span, Rule)| {
            let expr = exprs.get(&span)?;
            around.retain(|outer| outer.end >= span.end);
            around.push(span);
            let entry = catalogue::entry(rule, expr);
            let procedure = match rule {
                Rule::DeltaProcedure => procedures.get(&statement),
                _ => sources.get(&span).and_then(|source| procedures.get(source)),
            };
            Some(Line {
                depth: around.len() - 1,
                left: format!("{}({})", entry.transformation, brief(expr)),
                right: filled(&entry.right, expr, procedure.map_or("p", String::as_str)),
                section: entry.section.map_or("beyond".into(), |section| format!("§{section}")),
                remark: entry.remark.filter(|remark| remarked.insert(*remark)),
            })
        };
        steps.into_iter().filter_map(line).collect()
    };
    steps.into_iter().enumerate().map(lines).collect()
}

fn brief(expr: &Expr) -> String {
    shortened(&spelled(expr), LONGEST_OPERAND)
}

/// An operand as the right side of a rule shows it: in Icon if it is simple, else still to be transformed.
fn operand(transformation: char, expr: &Expr) -> String {
    match &expr.kind {
        _ if transformation == 'ρ' => format!("ρ({})", shortened(&spelled(expr), LONGEST_PART)),
        ExprKind::Variable(name) if name.is("INPUT") => "read()".into(),
        ExprKind::Variable(_) | ExprKind::Keyword(_) => brief(expr).to_lowercase(),
        ExprKind::Integer(_) | ExprKind::Real(_) => brief(expr),
        ExprKind::String(text) => {
            format!("{:?}", shortened(&to_text(text), LONGEST_OPERAND))
        }
        ExprKind::Unary(b'*', deferred) => operand(transformation, deferred),
        ExprKind::Concatenation(_) => format!("σ({})", brief(expr)),
        ExprKind::Unary(b'+' | b'-', _)
        | ExprKind::Binary(b'+' | b'-' | b'*' | b'/' | b'^', ..) => format!("ι({})", brief(expr)),
        ExprKind::Call(name, _) => {
            match Builtin::named(name.bytes()).map(|it| it.signature().result) {
                Some(Kind::Text) => format!("σ({})", brief(expr)),
                Some(Kind::Integer | Kind::Real | Kind::Number) => format!("ι({})", brief(expr)),
                _ => brief(expr),
            }
        }
        _ => brief(expr),
    }
}

/// Fills in a template of the catalogue's.
fn filled(template: &str, expr: &Expr, procedure: &str) -> String {
    let operands = expr.operands();
    let fill = |hole: &str| {
        let mut characters = hole.chars();
        match (characters.next(), characters.as_str()) {
            (Some('p'), _) | (None, _) => procedure.to_lowercase(),
            (Some(kind), "") => operand(kind, expr),
            (Some(kind), rest) => match rest.parse::<usize>() {
                Ok(position) => {
                    operands.get(position).map_or("\"\"".into(), |it| operand(kind, it))
                }
                Err(_) => {
                    let shown = operands.iter().take(MOST_OPERANDS).map(|it| operand(kind, it));
                    let more = (operands.len() > MOST_OPERANDS).then(|| "…".to_owned());
                    shown.chain(more).collect::<Vec<_>>().join(rest)
                }
            },
        }
    };
    let pieces = template.split(['{', '}']).enumerate();
    pieces.map(|(index, piece)| if index % 2 == 0 { piece.into() } else { fill(piece) }).collect()
}

/// The derivations as text. A remark is made where its rule is first used.
pub fn listing(study: &Study) -> String {
    let (derivations, review) = (derivations(study), Review::of_program(study));
    let mut remarked = HashSet::new();
    let mut text = String::new();
    for (index, statement) in study.statements() {
        let mut lines = Vec::new();
        for Line { depth, left, right, section, remark } in &derivations[index] {
            let indent = "  ".repeat(*depth);
            lines.push((section.as_str(), format!("{indent}{left} → {right}")));
            let remark = remark.filter(|remark| remarked.insert(*remark));
            lines.extend(remark.map(|remark| ("", format!("{indent}  remark: {remark}"))));
        }
        for note in review.general[index].iter().map(|&note| &review.diagnostics[note]) {
            let place = study.place(note.span);
            lines.push(("", format!("general form: {}, from line {place}", note.code)));
        }
        if study.nodes[index].is_empty() {
            lines.push(("", "never reached, so left out".into()));
        }
        text += &format!("{}: {}\n", study.place(statement.span), study.text(index));
        text.extend(
            lines.iter().map(|(section, line)| format!("    {section:SECTION_WIDTH$}{line}\n")),
        );
    }
    text
}
