//! Divides the statements among the main program and the functions.
//!
//! A function's body is whatever its entry label can reach. It takes the plain form when that body
//! is its own, give or take a short tail, which is then copied. All else is *open code*: the main
//! program, and the bodies of functions in the general form.

use std::collections::{BTreeSet, HashSet};

use super::jumps::{Jump, Jumps};
use super::survey::{Cause, Survey};
use super::text::Text;
use crate::ir::{Callee, Exit};
use crate::runtime::Builtin;
use crate::syntax::ast::Name;

/// How many statements a plain function may have in common with other code.
const MOST_SHARED: usize = 12;
/// How many cases all the computed gotos of one unit may have before a label table serves better.
const MOST_CASES: usize = 400;

/// The index of the open code among the units.
pub const OPEN: usize = 0;

pub struct Unit {
    /// The index of the function's definition; `None` for the open code.
    pub definition: Option<usize>,
    pub statements: BTreeSet<usize>,
    pub exits: BTreeSet<Exit>,
}

/// Why a function takes the general form.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// A feature used elsewhere needs it so.
    Feature(Cause),
    NoEntryLabel,
    ProtectedName,
    RepeatedVariable,
    /// Its body has a goto that could lead anywhere.
    UnboundedGoto,
    /// It returns both values and names.
    MixedReturns,
    SharedBody,
}

pub struct Units {
    pub list: Vec<Unit>,
    /// For each function definition, its unit or why it has none.
    pub of_definition: Vec<Result<usize, Obstacle>>,
    /// Whether the open code is cut into segments that a driver loop runs.
    pub segmented: bool,
    /// Whether a call or an error can enter the open code.
    pub open_is_callable: bool,
    /// The statements of the open code that are found through the label table.
    pub labelled: BTreeSet<usize>,
}

impl Units {
    pub fn new(text: &Text, survey: &Survey, jumps: &Jumps) -> Self {
        let mut bodies: Vec<_> =
            (0..text.functions.len()).map(|index| plain_body(text, survey, jumps, index)).collect();
        let entered = text.labels.iter().filter(|(label, _)| survey.entries.admits(label));
        let entered: BTreeSet<usize> = entered.map(|(_, &statement)| statement).collect();
        let reaches_end = reaching_end(jumps);
        loop {
            let general = text.functions.iter().zip(&bodies).filter(|(_, body)| body.is_err());
            let general: Vec<_> = general
                .map(|(definition, _)| text.labels.get(&definition.prototype.entry))
                .collect();
            let open_is_callable = !general.is_empty()
                || survey.entries.first_cause().or(survey.compiles_code).is_some();
            let mut labelled: BTreeSet<usize> =
                general.into_iter().flatten().chain(&entered).copied().collect();

            let mut users = vec![0; jumps.after.len()];
            bodies
                .iter()
                .flatten()
                .flat_map(|body| &body.statements)
                .for_each(|&statement| users[statement] += 1);
            if survey.compiles_code.is_some() {
                let end = users.len() - 1;
                labelled.extend(
                    text.labels
                        .values()
                        .filter(|&&statement| users[statement] == 0 || statement == end),
                );
            }
            // Outside any call, a jump into a body that can only return is an error whichever way it is reported.
            let worth_entering = |statement: usize| {
                open_is_callable || users[statement] == 0 || reaches_end[statement]
            };
            let roots = labelled.iter().map(|&statement| Jump::To(statement)).chain([jumps.start]);
            let open = explore(jumps, roots, worth_entering);
            open.unit.statements.iter().for_each(|&statement| users[statement] += 1);

            let mut settled = true;
            for (definition, body) in text.functions.iter().zip(&mut bodies) {
                let Ok(unit) = body else { continue };
                let entry = text.labels[&definition.prototype.entry];
                let shared =
                    unit.statements.iter().filter(|&&statement| users[statement] > 1).count();
                // CODE may replace a label, which a copy of its statement would not notice.
                let is_replaceable = |&statement: &usize| {
                    statement + 1 < users.len() && open.unit.statements.contains(&statement)
                };
                if survey.compiles_code.is_some() && unit.statements.iter().any(is_replaceable)
                    || shared > MOST_SHARED
                    || labelled.contains(&entry)
                    || open_is_callable && open.computed.contains(&entry)
                {
                    *body = Err(Obstacle::SharedBody);
                    settled = false;
                }
            }
            if settled {
                let segmented = open_is_callable || open.is_unbounded;
                labelled.extend(open.computed.iter().filter(|_| segmented));
                let mut list = vec![open.unit];
                let mut number = |unit| {
                    list.push(unit);
                    list.len() - 1
                };
                let of_definition = bodies.into_iter().map(|body| body.map(&mut number)).collect();
                return Self { list, of_definition, segmented, open_is_callable, labelled };
            }
        }
    }
}

fn plain_body(text: &Text, survey: &Survey, jumps: &Jumps, index: usize) -> Result<Unit, Obstacle> {
    let prototype = &text.functions[index].prototype;
    let feature = survey.watches_calls.or(survey.entries.cause_for(&prototype.entry));
    if feature.is_some() || survey.rebinds(text, &Callee::Function(Name::new("DEFINE"))) {
        return Err(Obstacle::Feature(feature.or(survey.rebound.first_cause())));
    }
    if text.is_protected(&prototype.name) {
        return Err(Obstacle::ProtectedName);
    }
    let mut seen = HashSet::new();
    let is_listed = survey.use_of(text, Builtin::Local).is_some();
    let repeats_a_parameter = !prototype.parameters.iter().all(|name| seen.insert(name))
        || prototype.locals.iter().any(|name| seen.contains(name));
    if repeats_a_parameter
        || is_listed && prototype.distinct_locals().len() < prototype.locals.len()
    {
        return Err(Obstacle::RepeatedVariable);
    }
    let entry = *text.labels.get(&prototype.entry).ok_or(Obstacle::NoEntryLabel)?;
    let Explored { unit, is_unbounded, computed } = explore(jumps, [Jump::To(entry)], |_| true);
    if survey.compiles_code.is_some()
        && unit.statements.iter().any(|&statement| may_meet_compiled_code(text, jumps, statement))
    {
        Err(Obstacle::Feature(survey.compiles_code))
    } else if is_unbounded || computed.len() == text.labels.len() {
        Err(Obstacle::UnboundedGoto)
    } else if unit.exits.contains(&Exit::Return) && unit.exits.contains(&Exit::Nreturn) {
        Err(Obstacle::MixedReturns)
    } else {
        Ok(Unit { definition: Some(index), ..unit })
    }
}

/// Whether run-time text is likely to use a statement's label, or to supply the one that it jumps to.
fn may_meet_compiled_code(text: &Text, jumps: &Jumps, statement: usize) -> bool {
    let is_mentioned = |label: &Name| {
        let label = label.bytes().to_ascii_uppercase();
        (label.len().min(2)..=label.len())
            .any(|length| text.mentions.words.contains(&Name::new(&label[..length])))
    };
    let is_end = statement + 1 == jumps.after.len();
    !is_end && text.program.statements[statement].label.as_ref().is_some_and(is_mentioned)
        || jumps.from(statement).any(|jump| matches!(jump, Jump::Undefined | Jump::Computed(_)))
}

struct Explored {
    unit: Unit,
    /// The statements that its computed gotos can reach.
    computed: BTreeSet<usize>,
    /// Its gotos cannot all be written as cases.
    is_unbounded: bool,
}

fn explore(
    jumps: &Jumps,
    roots: impl IntoIterator<Item = Jump>,
    worth_entering: impl Fn(usize) -> bool,
) -> Explored {
    let mut unit = Unit { definition: None, statements: BTreeSet::new(), exits: BTreeSet::new() };
    let (mut computed, mut sets, mut cases, mut is_direct) =
        (BTreeSet::new(), HashSet::new(), 0, false);
    let mut pending: Vec<Jump> = roots.into_iter().collect();
    while let Some(jump) = pending.pop() {
        match jump {
            Jump::To(statement) if unit.statements.insert(statement) => {
                let [on_success, on_failure] = jumps.after[statement];
                pending.extend(
                    on_success.into_iter().chain(on_failure.filter(|_| on_failure != on_success)),
                );
            }
            Jump::To(_) | Jump::Undefined => {}
            Jump::Exit(exit) => {
                unit.exits.insert(exit);
            }
            Jump::Direct => is_direct = true,
            Jump::Computed(set) => {
                cases += jumps.label_sets[set].len();
                for choice in sets.insert(set).then(|| jumps.choices(jump)).into_iter().flatten() {
                    match choice {
                        Jump::To(statement) if !worth_entering(statement) => continue,
                        Jump::To(statement) => {
                            computed.insert(statement);
                        }
                        _ => {}
                    }
                    pending.push(choice);
                }
            }
        }
    }
    Explored { unit, computed, is_unbounded: is_direct || cases > MOST_CASES }
}

/// For each statement, whether the program can run from there to its end without returning.
fn reaching_end(jumps: &Jumps) -> Vec<bool> {
    let count = jumps.after.len();
    let mut before = vec![Vec::new(); count];
    let mut pending = vec![count - 1];
    for statement in 0..count {
        for jump in jumps.from(statement) {
            match jump {
                Jump::To(next) => before[next].push(statement),
                Jump::Computed(_) | Jump::Direct => pending.push(statement),
                Jump::Exit(_) | Jump::Undefined => {}
            }
        }
    }
    let mut reaches = vec![false; count];
    while let Some(statement) = pending.pop() {
        if !std::mem::replace(&mut reaches[statement], true) {
            pending.extend(&before[statement]);
        }
    }
    reaches
}
