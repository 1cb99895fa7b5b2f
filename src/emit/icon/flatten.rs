//! Keeps nesting within what `icont` accepts.
//!
//! It has room for 20 nested loops and 10 nested `case`s, and crashes beyond them. The outer levels
//! of a routine that nests deeper become the states of one dispatch loop; the inner ones stay.

use std::collections::HashMap;

use crate::ir::{Region, Statement, StatementKind};
use crate::syntax::ast::Name;

const LOOPS: usize = 14;
const CASES: usize = 7;
const STATE: usize = usize::MAX;
const LOOP: usize = usize::MAX - 1;

/// The same routine with shallower nesting, if it needs that.
pub fn flattened(body: &[Statement]) -> Option<Vec<Statement>> {
    if !body.iter().any(is_too_deep) {
        return None;
    }
    let mut flattener = Flattener::default();
    flattener.state("start");
    flattener.sequence(body.to_vec(), 0, plain(StatementKind::Break(LOOP)));
    let Flattener { states, cases, mut declarations, .. } = flattener;
    let region = |number| Region { number, name: Name::new("place") };
    let dispatch = vec![plain(StatementKind::Dispatch(STATE, cases))];
    let body = vec![
        plain(StatementKind::SetState(STATE, 0)),
        plain(StatementKind::Loop { region: region(LOOP), body: dispatch }),
    ];
    declarations.push(plain(StatementKind::WithState { region: region(STATE), states, body }));
    Some(declarations)
}

#[derive(Default)]
struct Flattener {
    states: Vec<Name>,
    cases: Vec<Vec<Statement>>,
    /// The dissolved `WithState`s, emptied.
    declarations: Vec<Statement>,
    /// For each dissolved region, the states that continuing it and leaving it lead to.
    dissolved: HashMap<usize, (usize, usize)>,
}

impl Flattener {
    fn state(&mut self, name: &str) -> usize {
        self.states.push(Name::new(name));
        self.cases.push(Vec::new());
        self.states.len() - 1
    }

    /// Adds statements to a state's case, and `last` to the case where they end.
    fn sequence(&mut self, statements: Vec<Statement>, mut state: usize, last: Statement) {
        for mut statement in statements {
            if is_too_deep(&statement) {
                state = self.dissolve(statement, state);
            } else {
                let redirected = self.redirect(&mut statement).unwrap_or_else(|| vec![statement]);
                self.cases[state].extend(redirected);
            }
        }
        if !crate::ir::leaves(&self.cases[state]) {
            self.cases[state].push(last);
        }
    }

    /// Spreads one statement over new states, and gives the state that follows it.
    fn dissolve(&mut self, mut statement: Statement, state: usize) -> usize {
        use StatementKind::{Block, Break, If, Loop, While, WithState};
        let origin = statement.origin;
        let (region, body, repeats) = match statement.kind {
            Block { region, body } => (region, body, false),
            Loop { region, body } => (region, body, true),
            While { region, test, mut body } => {
                let otherwise = vec![plain(Break(region.number))];
                let kind = If { test, then: Vec::new(), otherwise };
                body.insert(0, Statement { kind, origin });
                (region, body, true)
            }
            WithState { region, states, body } => {
                let kind = WithState { region: region.clone(), states, body: Vec::new() };
                self.declarations.push(plain(kind));
                (region, body, false)
            }
            _ => {
                let after = self.state("join");
                for arm in statement.bodies_mut() {
                    let branch = self.state("branch");
                    let body = std::mem::replace(arm, vec![set(branch)]);
                    self.sequence(body, branch, set(after));
                }
                self.cases[state].push(statement);
                return after;
            }
        };
        let name = region.name.to_string();
        let head = if repeats { self.state(&name) } else { state };
        let after = self.state(&if repeats { format!("after {name}") } else { name });
        self.dissolved.insert(region.number, (head, after));
        if repeats {
            self.cases[state].push(set(head));
        }
        self.sequence(body, head, set(if repeats { head } else { after }));
        after
    }

    /// Rewrites jumps to dissolved regions; gives a replacement if the statement is itself one.
    fn redirect(&self, statement: &mut Statement) -> Option<Vec<Statement>> {
        let target = match statement.kind {
            StatementKind::Continue(number) => self.dissolved.get(&number)?.0,
            StatementKind::Break(number) => self.dissolved.get(&number)?.1,
            _ => {
                for block in statement.bodies_mut() {
                    let redirect = |mut inner| self.redirect(&mut inner).unwrap_or(vec![inner]);
                    *block = std::mem::take(block).into_iter().flat_map(redirect).collect();
                }
                return None;
            }
        };
        Some(vec![set(target), plain(StatementKind::Continue(LOOP))])
    }
}

fn plain(kind: StatementKind) -> Statement {
    Statement { kind, origin: None }
}

fn set(state: usize) -> Statement {
    plain(StatementKind::SetState(STATE, state))
}

fn is_too_deep(statement: &Statement) -> bool {
    exceeds(statement, LOOPS, CASES)
}

fn exceeds(statement: &Statement, loops: usize, cases: usize) -> bool {
    let room = match statement.kind {
        StatementKind::If { .. } => Some((loops, cases)),
        StatementKind::Switch { .. } | StatementKind::Dispatch(..) => {
            cases.checked_sub(1).map(|cases| (loops, cases))
        }
        _ if statement.bodies().is_empty() => return false,
        _ => loops.checked_sub(1).map(|loops| (loops, cases)),
    };
    room.is_none_or(|(loops, cases)| {
        statement.bodies().into_iter().flatten().any(|inner| exceeds(inner, loops, cases))
    })
}
