//! What must be done and must hold before an expression has a value, and how Rust spells that.

use proc_macro2::{Delimiter, Ident, TokenStream};
use quote::quote;

#[derive(Clone, Debug)]
pub enum Step {
    /// A condition, and its opposite.
    Test { holds: TokenStream, fails: TokenStream },
    /// `let Some(name) = option`
    Unwrap(Ident, TokenStream),
    /// `let name = value`
    Bind(Ident, TokenStream),
    /// A statement that cannot fail.
    Do(TokenStream),
}

impl Step {
    pub fn test(holds: TokenStream) -> Self {
        Self::Test { fails: quote!(!(#holds)), holds }
    }

    pub fn is_some(option: &TokenStream) -> Self {
        Self::Test { holds: quote!((#option).is_some()), fails: quote!((#option).is_none()) }
    }

    /// The opposite of a test.
    pub fn opposite(self) -> Self {
        match self {
            Self::Test { holds, fails } => Self::Test { holds: fails, fails: holds },
            other => as_test(&[other]).opposite(),
        }
    }

    /// The condition that it succeeds.
    pub fn holds(self) -> TokenStream {
        match self {
            Self::Test { holds, .. } => holds,
            other => as_test(&[other]).holds(),
        }
    }

    pub fn can_fail(&self) -> bool {
        matches!(self, Self::Test { .. } | Self::Unwrap(..))
    }

    pub fn conjunct(&self) -> TokenStream {
        match self {
            Self::Test { holds, .. } => quote!((#holds)),
            Self::Unwrap(name, option) => quote!(let Some(#name) = (#option)),
            Self::Bind(name, value) => quote!(let #name = (#value)),
            Self::Do(statement) => quote!(({ #statement true })),
        }
    }

    /// The step as a statement, which runs `leave` if it fails.
    fn statement(&self, leave: &TokenStream) -> TokenStream {
        match self {
            Self::Test { fails, .. } => quote!(if (#fails) { #leave }),
            Self::Unwrap(name, option) => quote!(let Some(#name) = (#option) else { #leave };),
            Self::Bind(name, value) => quote!(let #name = #value;),
            Self::Do(statement) => statement.clone(),
        }
    }
}

/// Steps, cut before the first that can fail and after the last.
pub struct Chain<'a> {
    pub before: &'a [Step],
    pub tests: &'a [Step],
    pub after: &'a [Step],
}

impl<'a> Chain<'a> {
    pub fn of(steps: &'a [Step]) -> Self {
        let start = steps.iter().position(Step::can_fail).unwrap_or(steps.len());
        let end = steps.iter().rposition(Step::can_fail).map_or(start, |last| last + 1);
        Self { before: &steps[..start], tests: &steps[start..end], after: &steps[end..] }
    }

    pub fn condition(&self) -> TokenStream {
        let conjuncts = self.tests.iter().map(Step::conjunct);
        quote!(#(#conjuncts)&&*)
    }

    /// The opposite condition, if nothing is bound.
    pub fn failure(&self) -> Option<TokenStream> {
        let opposite = |step: &'a Step| match step {
            Step::Test { fails, .. } => Some(fails),
            _ => None,
        };
        let opposites: Vec<_> = self.tests.iter().map(opposite).collect::<Option<_>>()?;
        (!opposites.is_empty()).then(|| quote!(#((#opposites))||*))
    }

    /// Whether the tests have a statement among them, which reads badly in a condition.
    pub fn is_interrupted(&self) -> bool {
        self.tests.iter().any(|step| matches!(step, Step::Do(_)))
    }

    /// How many times `guarded` would spell out the way of leaving.
    pub fn exits(&self) -> usize {
        match self.failure() {
            Some(_) => 1,
            None => self.tests.iter().filter(|step| step.can_fail()).count(),
        }
    }
}

/// Steps that cannot fail, as statements.
pub fn statements(steps: &[Step]) -> TokenStream {
    steps.iter().map(|step| step.statement(&TokenStream::new())).collect()
}

/// The steps as statements, which run the jump `leave` where one fails.
pub fn guarded(steps: &[Step], leave: &TokenStream) -> TokenStream {
    let chain = Chain::of(steps);
    let Some(failure) = chain.failure() else {
        return steps.iter().map(|step| step.statement(leave)).collect();
    };
    let (before, after) = (statements(chain.before), statements(chain.after));
    quote!(#before if #failure { #leave } #after)
}

/// Statements that run `then` if all the steps succeed, and else `otherwise`, which may be empty.
pub fn branch(steps: &[Step], then: &TokenStream, otherwise: &TokenStream) -> TokenStream {
    let chain = Chain::of(steps);
    let (before, after) = (statements(chain.before), statements(chain.after));
    if chain.tests.is_empty() {
        return quote!(#before #then);
    }
    let interruption = chain.tests.iter().position(|step| matches!(step, Step::Do(_)));
    if let Some(at) = interruption.filter(|_| otherwise.is_empty()) {
        let (first, rest) = steps.split_at(chain.before.len() + at);
        return branch(first, &branch(rest, then, otherwise), otherwise);
    }
    let is_idle = after.is_empty() && then.is_empty() && !otherwise.is_empty();
    if let Some(failure) = chain.failure().filter(|_| is_idle) {
        return quote!(#before if #failure { #otherwise });
    }
    let condition = chain.condition();
    let otherwise = (!otherwise.is_empty()).then(|| quote!(else { #otherwise }));
    quote!(#before if #condition { #after #then } #otherwise)
}

/// `branch` as one expression.
pub fn choice(steps: &[Step], then: &TokenStream, otherwise: &TokenStream) -> TokenStream {
    let body = branch(steps, then, otherwise);
    if steps.first().is_none_or(Step::can_fail) { body } else { quote!({ #body }) }
}

/// The steps as one test.
pub fn as_test(steps: &[Step]) -> Step {
    let chain = Chain::of(steps);
    match chain.failure().filter(|_| chain.after.is_empty()) {
        Some(fails) if chain.before.is_empty() => Step::Test { holds: chain.condition(), fails },
        Some(fails) => {
            let (before, holds) = (statements(chain.before), chain.condition());
            Step::Test { holds: quote!({ #before #holds }), fails: quote!({ #before #fails }) }
        }
        None if chain.after.is_empty() && !chain.tests.is_empty() => Step::test(all_hold(steps)),
        None => Step::test(choice(steps, &quote!(true), &quote!(false))),
    }
}

/// The condition that steps succeed, the last of which can fail.
fn all_hold(steps: &[Step]) -> TokenStream {
    let (before, rest) = steps.split_at(Chain::of(steps).before.len());
    let condition = match rest {
        [] => quote!(true),
        [Step::Unwrap(_, option)] => quote!((#option).is_some()),
        [Step::Unwrap(name, option), later @ ..] => {
            let later = all_hold(later);
            quote!(match #option { Some(#name) => #later, None => false })
        }
        [only] => only.conjunct(),
        [first, later @ ..] => {
            let (first, later) = (first.conjunct(), all_hold(later));
            quote!(#first && (#later))
        }
    };
    let before = statements(before);
    if before.is_empty() { condition } else { quote!({ #before #condition }) }
}

/// The steps that succeed just when these fail.
pub fn negation(steps: &[Step]) -> Vec<Step> {
    let (before, rest) = steps.split_at(Chain::of(steps).before.len());
    before.iter().cloned().chain([as_test(rest).opposite()]).collect()
}

/// The steps as statements, which stop at the first that fails.
pub fn ignoring_failure(steps: &[Step]) -> TokenStream {
    let nothing = TokenStream::new();
    match steps {
        [before @ .., Step::Test { holds, .. }] => branch(before, &effect(holds), &nothing),
        _ => branch(steps, &nothing, &nothing),
    }
}

/// A statement that evaluates an expression and drops its value.
pub fn effect(value: &TokenStream) -> TokenStream {
    use proc_macro2::TokenTree::{Group, Ident, Punct};
    let is_operator = |token: &_| matches!(token, Punct(mark) if !".:?".contains(mark.as_char()));
    let tokens: Vec<_> = value.clone().into_iter().collect();
    match &tokens[..] {
        [Group(inner)] if inner.delimiter() == Delimiter::Parenthesis => effect(&inner.stream()),
        [Group(option), _, Ident(method), _]
            if ["is_some", "is_none", "unwrap_or_default"].iter().any(|name| method == name) =>
        {
            effect(&option.stream())
        }
        [.., Punct(mark)] if mark.as_char() == '?' && !tokens.iter().any(is_operator) => {
            quote!(#value;)
        }
        _ => quote!(_ = #value;),
    }
}
