//! Tells people how a program translates, and why: `check` and `explain`.
//!
//! Everything here reads what the analysis and the transformations recorded, and decides nothing.
//!
//! | module | gives |
//! |---|---|
//! | `review`, `notes` | a program's diagnostics, and which of its statements are plain |
//! | `check`, `report` | the reviews of many files, as text or JSON |
//! | `binding`, `types`, `rules`, `graphs` | the stages of `explain` |
//! | `page` | the HTML page |

mod binding;
pub mod check;
pub mod closing;
mod graphs;
mod notes;
pub mod page;
pub mod report;
mod review;
mod rules;
mod types;

use std::collections::{BTreeMap, HashMap};

use crate::analysis::control::flow::{NodeId, Site};
use crate::analysis::source::occurrence::Occurrence;
use crate::analysis::{Analysis, settle};
use crate::diagnostic::Diagnostic;
use crate::error::{Error, Report};
use crate::ir::OriginId;
use crate::syntax::ast::{Expr, ExprKind, Program, Statement};
use crate::syntax::decode::to_text;
use crate::syntax::print;
use crate::syntax::source::{Sources, Span};
use crate::transform::{self, Translated};
use crate::{Options, stack};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Stage {
    /// The program after the binding-time rewrite, as SNOBOL4
    Binding,
    /// What was inferred for each identifier
    Types,
    /// The rules applied to each statement
    Rules,
    /// The flow graph, as Graphviz DOT
    Flow,
    /// Which assignments reach which statements, as Graphviz DOT
    Dataflow,
}

/// One stage of a translation. It is bytes because a program's strings are.
pub fn stage(tree: &Program, options: &Options, stage: Stage) -> Result<Vec<u8>, Error> {
    Study::accepting(tree, options, |study| match stage {
        Stage::Binding => binding::listing(study.analysis),
        Stage::Types => types::table(study).into(),
        Stage::Rules => rules::listing(study).into(),
        Stage::Flow => graphs::flow(study).into(),
        Stage::Dataflow => graphs::dataflow(study).into(),
    })
}

/// A program, with what the translator found out about it and made of it.
struct Study<'a> {
    tree: &'a Program,
    analysis: &'a Analysis<'a>,
    translated: Translated,
    /// The nodes of each statement: none if it is never reached, several if functions share it.
    nodes: Vec<Vec<NodeId>>,
    /// The statements, by the file and offset where each starts.
    starts: BTreeMap<(u32, u32), usize>,
    /// The name of the matching procedure that a statement has become.
    procedures: HashMap<usize, String>,
}

impl<'a> Study<'a> {
    fn new(analysis: &'a Analysis<'a>) -> Self {
        let translated = transform::transform(analysis);
        let tree = analysis.source.program;
        let starts = tree
            .statements
            .iter()
            .enumerate()
            .rev()
            .map(|(at, it)| ((it.span.file, it.span.start), at))
            .collect();
        let procedures = translated
            .program
            .procedures
            .iter()
            .map(|it| (it.origin.0, it.name.to_string()))
            .collect();
        Self {
            tree,
            analysis,
            nodes: analysis.flow.nodes_by_statement(tree.statements.len()),
            starts,
            procedures,
            translated,
        }
    }

    /// Studies a program, unless the translator refuses it.
    fn accepting<T: Send>(
        tree: &Program,
        options: &Options,
        work: impl Fn(&Study) -> T + Sync,
    ) -> Result<T, Error> {
        stack::deep(|| {
            let settled = settle(tree, options);
            let analysis = Analysis::new(&settled, options);
            let study = Study::new(&analysis);
            if study.translated.diagnostics.iter().any(Diagnostic::is_error) {
                let (diagnostics, sources) = (study.translated.diagnostics, tree.sources.clone());
                return Err(Error::Rejected(Report { diagnostics, sources }));
            }
            Ok(work(&study))
        })
    }

    /// Every statement of the source but END, with its index.
    fn statements(&self) -> impl Iterator<Item = (usize, &'a Statement)> + use<'a> {
        self.tree.statements.iter().enumerate().take(self.analysis.own_statements)
    }

    /// A statement on one line.
    fn text(&self, statement: usize) -> String {
        printable(&self.translated.program[OriginId(statement)].text)
    }

    /// A line's number, after its file's name if that is an include file.
    fn place(&self, span: Span) -> String {
        place_from(0, span, &self.tree.sources)
    }

    fn place_of(&self, statement: usize) -> String {
        self.place(self.tree.statements[statement].span)
    }

    fn statement_at(&self, place: Span) -> Option<usize> {
        let (_, &statement) = self.starts.range(..=(place.file, place.start)).next_back()?;
        let span = self.tree.statements[statement].span;
        (span.file == place.file && place.start <= span.end).then_some(statement)
    }

    /// For each identifier that a statement reads, the statement that gave its value if only one can.
    fn sources(&self, statement: usize) -> HashMap<Span, usize> {
        let reads = self.analysis.source.occurrences[statement].iter();
        let reads =
            reads.filter(|it| !it.is_write() && matches!(it.expr.kind, ExprKind::Variable(_)));
        let source = |read: &Occurrence| {
            let fact =
                self.analysis.fact(read.expr, Site::of(*self.nodes[statement].first()?, read));
            Some((read.expr.span, self.analysis.flow.nodes[*fact.source.get()?].statement))
        };
        reads.filter_map(source).collect()
    }

    /// The outermost expression of a statement that has this span.
    fn expr_at(&self, statement: usize, span: Span) -> Option<&'a Expr> {
        self.analysis.source.occurrences[statement]
            .iter()
            .map(|it| it.expr)
            .find(|it| it.span == span)
    }
}

/// A line's number for someone who is reading one file: after its file's name, if that is another.
fn place_from(file: u32, span: Span, sources: &Sources) -> String {
    let line = sources.position(span).0;
    match span.file == file {
        true => line.to_string(),
        false => format!("{}:{line}", file_name(&sources.file(span).name)),
    }
}

fn file_name(path: &str) -> String {
    printable(path.rsplit(['/', '\\']).next().unwrap_or(path))
}

/// Text with no control characters, which would break a line or be obeyed by a terminal.
fn printable(text: &str) -> String {
    text.replace('\t', " ").replace(char::is_control, "\u{fffd}")
}

fn spelled(expr: &Expr) -> String {
    printable(&to_text(&print::expr(expr)))
}

fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `A, B and C`, or the first few and how many more there are.
fn some_of(items: impl IntoIterator<Item = String, IntoIter: ExactSizeIterator>) -> String {
    const MOST: usize = 7;
    let items = items.into_iter();
    let count = items.len();
    let mut shown: Vec<_> = items.take(MOST).collect();
    let last = shown.pop().unwrap_or_default();
    match count {
        0 | 1 => last,
        2..=MOST => format!("{} and {last}", shown.join(", ")),
        _ => format!("{} and {} more", shown.join(", "), count - shown.len()),
    }
}

fn lines_of(places: impl ExactSizeIterator<Item = String>) -> String {
    format!("line{} {}", if places.len() == 1 { "" } else { "s" }, some_of(places))
}

/// Rows in columns. Those in `numeric` are set to the right.
fn tabulated(rows: &[Vec<String>], numeric: std::ops::Range<usize>) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            let padding = " ".repeat(width - cell.chars().count());
            if numeric.contains(&column) { padding + cell } else { cell.clone() + &padding }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
