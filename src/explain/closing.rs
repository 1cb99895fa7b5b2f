//! What `--closed` changes for a program: the plain share both ways, and what it assumes.

use std::collections::BTreeMap;

use super::Study;
use super::report::percent;
use super::review::Review;
use crate::analysis::{Analysis, settle};
use crate::runtime::Reach;
use crate::syntax::ast::Program;
use crate::syntax::source::Span;
use crate::{Options, stack};

/// A share that is lower is mostly general.
const MOSTLY: usize = 50;

pub struct Closing {
    pub statements: usize,
    pub plain_if_open: usize,
    pub plain_if_closed: usize,
    pub assumptions: Vec<(Span, String)>,
}

impl Closing {
    /// It is `None` if `--closed` would assume nothing. The tree is the one that was parsed.
    pub(super) fn of(tree: &Program, study: &Study, review: &Review) -> Option<Self> {
        let options = study.analysis.source.options;
        let is_idle = study.analysis.solution.unbounded.is_empty()
            && study.analysis.needs.sets_limit.is_none();
        if options.general || is_idle {
            return None;
        }
        let other = Options { closed: !options.closed, ..options.clone() };
        let settled = settle(tree, &other);
        let analysis = Analysis::new(&settled, &other);
        let other_plain = Review::of_program(&Study::new(&analysis)).plain;
        let (plain_if_open, plain_if_closed, closed) = match options.closed {
            true => (other_plain, review.plain, study.analysis),
            false => (review.plain, other_plain, &analysis),
        };
        let assumptions = assumptions(closed);
        (!assumptions.is_empty()).then_some(Self {
            statements: review.statements,
            plain_if_open,
            plain_if_closed,
            assumptions,
        })
    }

    pub fn shares(&self) -> String {
        let [open, closed] =
            [self.plain_if_open, self.plain_if_closed].map(|it| percent(it, self.statements));
        format!("{open} plain as it stands, and {closed} with --closed")
    }
}

/// A line for whoever translates a program that is mostly general, and need not be.
pub fn advice(tree: &Program, options: &Options) -> Option<String> {
    stack::deep(|| {
        let settled = settle(tree, options);
        let analysis = Analysis::new(&settled, options);
        let study = Study::new(&analysis);
        let review = Some(Review::of_program(&study))
            .filter(|it| 100 * it.plain < MOSTLY * it.statements)?;
        let closing = Closing::of(tree, &study, &review)
            .filter(|it| it.plain_if_closed > it.plain_if_open)?;
        Some(format!(
            "this program is {}; `snomelt check` lists what that assumes",
            closing.shares()
        ))
    })
}

fn assumptions(analysis: &Analysis) -> Vec<(Span, String)> {
    let mut ways: BTreeMap<Span, Vec<Reach>> = BTreeMap::new();
    for &(span, reach) in &analysis.solution.unbounded {
        ways.entry(span).or_default().push(reach);
    }
    let sentence = |(span, ways): (Span, Vec<Reach>)| {
        let acts = Vec::from_iter(ways.into_iter().map(act)).join(", ");
        (
            span,
            format!(
                "of the program's own names, only those that are spelled out or listed are {acts}"
            ),
        )
    };
    let mut assumptions: Vec<_> = ways.into_iter().map(sentence).collect();
    let uncounted =
        analysis.needs.sets_limit.filter(|_| analysis.needs.limits_statements.is_none());
    assumptions.extend(
        uncounted.map(|span| (span, "&STLIMIT is never reached; this alone is not guarded".into())),
    );
    assumptions.sort();
    assumptions
}

fn act(reach: Reach) -> &'static str {
    match reach {
        Reach::Named => "used as a variable",
        Reach::Watched => "associated or traced",
        Reach::Called => "called",
        Reach::Redefined => "redefined as a function",
        Reach::Operator => "redefined as an operator",
        Reach::Goto => "jumped to",
        Reach::Entered => "entered",
        Reach::Relabelled => "replaced as a label",
        Reach::Keyword => "used as a keyword",
    }
}
