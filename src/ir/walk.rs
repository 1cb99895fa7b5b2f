//! Visits every part of a statement, expression, place or pattern.

use super::{
    Expr, ExprKind, Pattern, Place, Statement, StatementKind, Target, Transfer, VariableId,
};

/// Any part of a routine or a matching procedure.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Statement(&'a Statement),
    Expr(&'a Expr),
    Place(&'a Place),
    Pattern(&'a Pattern),
}

impl super::Routine {
    /// Whether any of its statements is counted.
    pub fn counts(&self) -> bool {
        let counts =
            |it: &Statement| matches!(it.kind, StatementKind::Step | StatementKind::Count(_));
        statements(&self.body)
            .flat_map(Node::descendants)
            .any(|node| matches!(node, Node::Statement(it) if counts(it)))
    }
}

impl super::Program {
    /// Every part of every routine and matching procedure.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let statements = self.routines.iter().flat_map(|routine| statements(&routine.body));
        let patterns = self.procedures.iter().map(|procedure| Node::Pattern(&procedure.pattern));
        statements.chain(patterns).flat_map(Node::descendants)
    }
}

impl<'a> Node<'a> {
    /// The node and all that is inside it, each before its parts. Calls are not followed.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let node = waiting.pop()?;
            waiting.extend(node.children().into_iter().rev());
            Some(node)
        })
    }

    /// The place that it assigns, leaving aside what its parts do.
    pub fn assigned(self) -> Option<&'a Place> {
        match self {
            Self::Expr(Expr { kind: ExprKind::Assign(place, _), .. })
            | Self::Pattern(Pattern::Cursor(place)) => Some(place),
            Self::Expr(Expr { kind: ExprKind::Match(it), .. }) => {
                it.replacement.as_ref().map(|(place, _)| place)
            }
            Self::Pattern(Pattern::Capture(_, capture)) => Some(&capture.place),
            _ => None,
        }
    }

    /// The variable that it reads, likewise.
    pub fn variable_read(self) -> Option<VariableId> {
        match self {
            Self::Expr(Expr { kind: ExprKind::Read(place), .. }) => place.variable(),
            _ => None,
        }
    }

    /// The variables that it or its parts mention.
    pub fn variables(self) -> impl Iterator<Item = VariableId> {
        self.descendants()
            .filter_map(|node| if let Self::Place(place) = node { place.variable() } else { None })
    }

    /// The parts directly inside, in the order of the source.
    pub fn children(self) -> Vec<Self> {
        match self {
            Self::Statement(statement) => of_statement(&statement.kind),
            Self::Expr(expr) => of_expr(&expr.kind),
            Self::Place(place) => of_place(place),
            Self::Pattern(pattern) => of_pattern(pattern),
        }
    }
}

impl Place {
    pub fn variable(&self) -> Option<VariableId> {
        if let Self::Variable(id) = self { Some(*id) } else { None }
    }
}

/// Every part of some statements.
pub fn nodes(list: &[Statement]) -> impl Iterator<Item = Node<'_>> {
    statements(list).flat_map(Node::descendants)
}

fn statements(list: &[Statement]) -> impl Iterator<Item = Node<'_>> {
    list.iter().map(Node::Statement)
}

fn headed<'a>(head: &'a Expr, rest: impl Iterator<Item = Node<'a>>) -> Vec<Node<'a>> {
    [Node::Expr(head)].into_iter().chain(rest).collect()
}

fn of_statement(kind: &StatementKind) -> Vec<Node<'_>> {
    use StatementKind::*;
    match kind {
        Evaluate(expr) | Return(expr) => vec![Node::Expr(expr)],
        Transfer(self::Transfer::Computed(expr) | self::Transfer::Direct(expr)) => {
            vec![Node::Expr(expr)]
        }
        If { test, then, otherwise } => headed(test, statements(then).chain(statements(otherwise))),
        While { test, body, .. } => headed(test, statements(body)),
        Loop { body, .. } | Block { body, .. } | WithState { body, .. } => {
            statements(body).collect()
        }
        Switch { selector, cases } => {
            headed(selector, cases.iter().flat_map(|(_, body)| statements(body)))
        }
        Dispatch(_, cases) => cases.iter().flat_map(|body| statements(body)).collect(),
        Remark | Step | Count(_) | Resume(_) | CountFailure | Break(_) | Continue(_)
        | SetState(..) | Fail | Halt | Raise(_) | Transfer(_) => Vec::new(),
    }
}

fn of_target(target: &Target) -> Node<'_> {
    let (Target::Now(place) | Target::Deferred(place)) = target;
    Node::Place(place)
}

fn of_expr(kind: &ExprKind) -> Vec<Node<'_>> {
    use ExprKind::*;
    match kind {
        Literal(_) | Input { .. } | Define(_) | Declare(_) => Vec::new(),
        Pattern(pattern) => vec![Node::Pattern(pattern)],
        Cases(selector, arms) => headed(selector, arms.iter().map(|(_, arm)| Node::Expr(arm))),
        Read(place) | NameOf(place) => vec![Node::Place(place)],
        Assign(place, value) => vec![Node::Place(place), Node::Expr(value)],
        Narrow(operand)
        | Coerce(operand)
        | Count(_, operand)
        | Characters(_, operand)
        | WithinMaxLength(operand)
        | Negate(operand)
        | Number(operand)
        | Not(operand)
        | Defer(operand)
        | Defined(operand)
        | Follow(operand)
        | Matchable(_, operand)
        | Guard { operand, .. } => vec![Node::Expr(operand)],
        Arithmetic(_, first, second) | Let(_, first, second) => {
            vec![Node::Expr(first), Node::Expr(second)]
        }
        Concatenate(list)
        | All(list)
        | First(list)
        | Builtin(_, list)
        | Call(_, list)
        | Construct(_, list)
        | Alternate(list)
        | Raise(_, list) => list.iter().map(Node::Expr).collect(),
        Match(it) => {
            let replacement = it.replacement.iter();
            let last =
                replacement.flat_map(|(place, value)| [Node::Expr(value), Node::Place(place)]);
            headed(&it.subject, [Node::Pattern(&it.pattern)].into_iter().chain(last))
        }
        Capture { pattern, target, .. } => vec![Node::Expr(pattern), of_target(target)],
        Cursor(target) => vec![of_target(target)],
    }
}

fn of_place(place: &Place) -> Vec<Node<'_>> {
    match place {
        Place::Variable(_) | Place::Keyword(_) | Place::Output | Place::Terminal => Vec::new(),
        Place::Element(aggregate, subscripts) => {
            headed(aggregate, subscripts.iter().map(Node::Expr))
        }
        Place::Field(_, operand) | Place::Indirect(operand) => vec![Node::Expr(operand)],
        Place::CallByName(_, arguments) => arguments.iter().map(Node::Expr).collect(),
    }
}

fn of_pattern(pattern: &Pattern) -> Vec<Node<'_>> {
    use Pattern::*;
    match pattern {
        Text(operand) | Value(operand) | Position(_, operand) | Scan(_, operand) => {
            vec![Node::Expr(operand.expr())]
        }
        Sequence(parts) | Alternatives(parts) => parts.iter().map(Node::Pattern).collect(),
        Arbno(body) | Once(body) => vec![Node::Pattern(body)],
        Capture(body, capture) => vec![Node::Pattern(body), Node::Place(&capture.place)],
        Cursor(place) => vec![Node::Place(place)],
        Procedure(_) | Arb | Bal | Rem | Fail | Fence | Abort | Succeed => Vec::new(),
    }
}
