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
        let (mut first, mut waiting) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let node = first.take().or_else(|| waiting.pop())?;
            let older = waiting.len();
            node.add_children(&mut waiting);
            waiting[older..].reverse();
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
        let mut children = Vec::new();
        self.add_children(&mut children);
        children
    }

    fn add_children(self, list: &mut Vec<Self>) {
        match self {
            Self::Statement(statement) => of_statement(&statement.kind, list),
            Self::Expr(expr) => of_expr(&expr.kind, list),
            Self::Place(place) => of_place(place, list),
            Self::Pattern(pattern) => of_pattern(pattern, list),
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

fn headed<'a>(
    head: &'a Expr,
    rest: impl Iterator<Item = Node<'a>>,
) -> impl Iterator<Item = Node<'a>> {
    [Node::Expr(head)].into_iter().chain(rest)
}

fn of_statement<'a>(kind: &'a StatementKind, found: &mut Vec<Node<'a>>) {
    use StatementKind::*;
    match kind {
        Evaluate(expr) | Return(expr) => found.extend([Node::Expr(expr)]),
        Transfer(self::Transfer::Computed(expr) | self::Transfer::Direct(expr)) => {
            found.extend([Node::Expr(expr)])
        }
        If { test, then, otherwise } => {
            found.extend(headed(test, statements(then).chain(statements(otherwise))))
        }
        While { test, body, .. } => found.extend(headed(test, statements(body))),
        Loop { body, .. } | Block { body, .. } | WithState { body, .. } => {
            found.extend(statements(body))
        }
        Switch { selector, cases } => {
            found.extend(headed(selector, cases.iter().flat_map(|(_, body)| statements(body))))
        }
        Dispatch(_, cases) => found.extend(cases.iter().flat_map(|body| statements(body))),
        Remark | Step | Count(_) | Resume(_) | CountFailure | Break(_) | Continue(_)
        | SetState(..) | Fail | Halt | Raise(_) | Transfer(_) => {}
    }
}

fn of_target(target: &Target) -> Node<'_> {
    let (Target::Now(place) | Target::Deferred(place)) = target;
    Node::Place(place)
}

fn of_expr<'a>(kind: &'a ExprKind, found: &mut Vec<Node<'a>>) {
    use ExprKind::*;
    match kind {
        Literal(_) | Input { .. } | Define(_) | Declare(_) => {}
        Pattern(pattern) => found.extend([Node::Pattern(pattern)]),
        Cases(selector, arms) => {
            found.extend(headed(selector, arms.iter().map(|(_, arm)| Node::Expr(arm))))
        }
        Read(place) | NameOf(place) => found.extend([Node::Place(place)]),
        Assign(place, value) => found.extend([Node::Place(place), Node::Expr(value)]),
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
        | Guard { operand, .. } => found.extend([Node::Expr(operand)]),
        Arithmetic(_, first, second) | Let(_, first, second) => {
            found.extend([Node::Expr(first), Node::Expr(second)])
        }
        Concatenate(list)
        | All(list)
        | First(list)
        | Builtin(_, list)
        | Call(_, list)
        | Construct(_, list)
        | Alternate(list)
        | Raise(_, list) => found.extend(list.iter().map(Node::Expr)),
        Match(it) => {
            let replacement = it.replacement.iter();
            let last =
                replacement.flat_map(|(place, value)| [Node::Expr(value), Node::Place(place)]);
            found.extend(headed(&it.subject, [Node::Pattern(&it.pattern)].into_iter().chain(last)))
        }
        Capture { pattern, target, .. } => found.extend([Node::Expr(pattern), of_target(target)]),
        Cursor(target) => found.extend([of_target(target)]),
    }
}

fn of_place<'a>(place: &'a Place, found: &mut Vec<Node<'a>>) {
    match place {
        Place::Variable(_) | Place::Keyword(_) | Place::Output | Place::Terminal => {}
        Place::Element(aggregate, subscripts) => {
            found.extend(headed(aggregate, subscripts.iter().map(Node::Expr)))
        }
        Place::Field(_, operand) | Place::Indirect(operand) => found.extend([Node::Expr(operand)]),
        Place::CallByName(_, arguments) => found.extend(arguments.iter().map(Node::Expr)),
    }
}

fn of_pattern<'a>(pattern: &'a Pattern, found: &mut Vec<Node<'a>>) {
    use Pattern::*;
    match pattern {
        Text(operand) | Value(operand) | Position(_, operand) | Scan(_, operand) => {
            found.extend([Node::Expr(operand.expr())])
        }
        Sequence(parts) | Alternatives(parts) => found.extend(parts.iter().map(Node::Pattern)),
        Arbno(body) | Once(body) => found.extend([Node::Pattern(body)]),
        Capture(body, capture) => found.extend([Node::Pattern(body), Node::Place(&capture.place)]),
        Cursor(place) => found.extend([Node::Place(place)]),
        Procedure(_) | Arb | Bal | Rem | Fail | Fence | Abort | Succeed => {}
    }
}
