//! Bead diagrams, as the Unicon report describes them: subsequents side by side, and alternatives
//! stacked with a line between them. A match threads the beads from left to right.

use std::collections::BTreeSet;

use super::{escaped, link};
use crate::analysis::control::flow::Site;
use crate::analysis::names::scope::VariableIndex;
use crate::explain::{Study, shortened, spelled};
use crate::ir::Types;
use crate::runtime::{Keyword, Kind};
use crate::syntax::ast::{Expr, ExprKind, Name, Statement};

// All in pixels. The character width is that of the style sheet's monospaced font.
const CHARACTER: usize = 8;
const BEAD_HEIGHT: usize = 24;
const BEAD_PADDING: usize = 8;
const THREAD: usize = 14;
const ROW_GAP: usize = 12;
const RAIL: usize = 20;
const FRAME_PADDING: usize = 7;
const CAPTION: usize = 17;

const LONGEST_TEXT: usize = 36;

/// Some SVG with its corner at the origin.
struct Drawing {
    svg: String,
    width: usize,
    height: usize,
    /// How far down the thread enters and leaves.
    axis: usize,
}

/// The variable and the pattern, if a statement gives a pattern a name.
fn named_pattern<'a>(study: &Study<'a>, statement: usize) -> Option<(VariableIndex, &'a Expr)> {
    let node = *study.nodes[statement].first()?;
    let (variable, value) = study.analysis.reaching.assignment(node)?;
    (study.analysis.fact(value, Site::body(node)).types - Types::EXPRESSION == Types::PATTERN)
        .then_some((variable, value))
}

/// The statements that name the patterns which a statement mentions.
pub fn patterns_used(study: &Study, statement: usize) -> BTreeSet<usize> {
    let sources = study.sources(statement).into_values();
    sources.filter(|&source| named_pattern(study, source).is_some()).collect()
}

pub fn diagrams(study: &Study) -> String {
    let figure = |(statement, source): (usize, &Statement)| {
        let (variable, pattern) = named_pattern(study, statement)?;
        let sources = study.sources(statement);
        let drawing = draw(pattern, &|identifier| sources.get(&identifier.span).copied());
        let Drawing { svg, width, height, .. } = sequence(vec![needle(), drawing, needle()]);
        let name = study.analysis.scope.variables[variable].name.to_string();
        let how = if study.procedures.contains_key(&statement) {
            "matching procedure"
        } else {
            "built at run time"
        };
        Some(format!(
            "<figure id=\"beads-{statement}\"><figcaption>{} line {} · {how}</figcaption>\n\
             <svg role=\"img\" aria-label=\"{}\" width=\"{}\" height=\"{}\">\
             <g transform=\"translate(2 2)\">{svg}</g></svg></figure>\n",
            link(Some(statement), &name),
            escaped(&study.place(source.span)),
            escaped(&format!("{name} = {}", spelled(pattern))),
            width + 4,
            height + 4,
        ))
    };
    let figures: String = study.statements().filter_map(figure).collect();
    if figures.is_empty() { "<p>This program gives no pattern a name.</p>".into() } else { figures }
}

/// `source` gives the statement that an identifier's bead leads to.
fn draw(pattern: &Expr, source: &dyn Fn(&Expr) -> Option<usize>) -> Drawing {
    let all = |parts: &[Expr]| parts.iter().map(|part| draw(part, source)).collect();
    let is_primitive =
        |name: &Name| Keyword::named(name.bytes()).is_some_and(|it| it.kind() == Kind::Pattern);
    match &pattern.kind {
        ExprKind::Concatenation(parts) => sequence(all(parts)),
        ExprKind::Alternation(choices) => alternatives(all(choices)),
        ExprKind::Binary(operator @ (b'.' | b'$'), inner, target) => framed(
            draw(inner, source),
            &format!("{} {}", char::from(*operator), spelled(target)),
            "capture",
        ),
        ExprKind::Call(name, arguments)
            if arguments.len() == 1 && (name.is("ARBNO") || name.is("FENCE")) =>
        {
            framed(draw(&arguments[0], source), &name.to_string(), "repeat")
        }
        ExprKind::String(_) | ExprKind::Integer(_) | ExprKind::Real(_) => {
            bead(pattern, "literal", None)
        }
        ExprKind::Unary(b'*', operand) => bead(pattern, "deferred", source(operand)),
        ExprKind::Variable(name) if !is_primitive(name) => bead(pattern, "name", source(pattern)),
        _ => bead(pattern, "primitive", None),
    }
}

fn text_width(text: &str) -> usize {
    text.chars().count() * CHARACTER
}

fn placed(drawing: &Drawing, x: usize, y: usize) -> String {
    format!("<g transform=\"translate({x} {y})\">{}</g>", drawing.svg)
}

fn thread(path: String) -> String {
    format!("<path d=\"{path}\"/>")
}

/// One end of the thread.
fn needle() -> Drawing {
    Drawing { svg: "<circle cx=\"3\" cy=\"3\" r=\"3\"/>".into(), width: 6, height: 6, axis: 3 }
}

fn bead(pattern: &Expr, class: &str, leads_to: Option<usize>) -> Drawing {
    let text = shortened(&spelled(pattern), LONGEST_TEXT);
    let (width, axis) = (text_width(&text) + 2 * BEAD_PADDING, BEAD_HEIGHT / 2);
    let link = leads_to.map(|statement| format!(" data-go=\"{statement}\"")).unwrap_or_default();
    let svg = format!(
        "<g class=\"bead {class}\"{link}><rect width=\"{width}\" height=\"{BEAD_HEIGHT}\" rx=\"{axis}\"/>\
         <text x=\"{}\" y=\"{axis}\">{}</text></g>",
        width / 2,
        escaped(&text),
    );
    Drawing { svg, width, height: BEAD_HEIGHT, axis }
}

fn sequence(parts: Vec<Drawing>) -> Drawing {
    let axis = parts.iter().map(|part| part.axis).max().unwrap_or(0);
    let mut whole = Drawing { svg: String::new(), width: 0, height: 0, axis };
    for part in &parts {
        if whole.width > 0 {
            whole.svg += &thread(format!("M{} {axis}h{THREAD}", whole.width));
            whole.width += THREAD;
        }
        whole.svg += &placed(part, whole.width, axis - part.axis);
        whole.width += part.width;
        whole.height = whole.height.max(axis - part.axis + part.height);
    }
    whole
}

/// The thread runs straight through the first, which is tried first.
fn alternatives(choices: Vec<Drawing>) -> Drawing {
    let inner = choices.iter().map(|choice| choice.width).max().unwrap_or(0);
    let (width, axis, bend) = (inner + 2 * RAIL, choices[0].axis, RAIL / 2);
    let mut whole = Drawing { svg: String::new(), width, height: 0, axis };
    for choice in &choices {
        if whole.height > 0 {
            let between = whole.height + ROW_GAP / 2;
            whole.svg += &format!("<path class=\"between\" d=\"M{RAIL} {between}h{inner}\"/>");
            whole.height += ROW_GAP;
        }
        let (y, after) = (whole.height + choice.axis, RAIL + choice.width);
        whole.svg += &thread(if y == axis {
            format!("M0 {y}h{RAIL}M{after} {y}H{width}")
        } else {
            let (down, up) = (y - bend, axis + bend);
            format!(
                "M0 {axis}q{bend} 0 {bend} {bend}V{down}q0 {bend} {bend} {bend}\
                 M{after} {y}H{}q{bend} 0 {bend} -{bend}V{up}q0 -{bend} {bend} -{bend}",
                width - RAIL
            )
        });
        whole.svg += &placed(choice, RAIL, whole.height);
        whole.height += choice.height;
    }
    whole
}

fn framed(inner: Drawing, caption: &str, class: &str) -> Drawing {
    let caption = shortened(caption, LONGEST_TEXT);
    let width = inner.width.max(text_width(&caption)) + 2 * FRAME_PADDING;
    let (height, axis) = (CAPTION + inner.height + FRAME_PADDING, CAPTION + inner.axis);
    let svg = format!(
        "<g class=\"frame {class}\"><rect width=\"{width}\" height=\"{height}\" rx=\"7\"/>\
         <text x=\"{FRAME_PADDING}\" y=\"{}\">{}</text></g>{}{}",
        CAPTION / 2 + 1,
        escaped(&caption),
        thread(format!("M0 {axis}h{FRAME_PADDING}M{} {axis}H{width}", FRAME_PADDING + inner.width)),
        placed(&inner, FRAME_PADDING, CAPTION),
    );
    Drawing { svg, width, height, axis }
}
