//! The state of lowering one routine or procedure, and the rules that keep operands in order.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::Lifetime;

use super::code::{Code, Form};
use super::kinds::Kinds;
use super::naming::{self, Home, Names, ident};
use super::rules::Rules;
use super::steps::{self, Step};
use super::tidy::Local;
use crate::emit::names::{Namespace, snake_case};
use crate::ir::facts::SureFields;
use crate::ir::{Expr, Node, OriginId, Pattern, Place, Program, Repr, RoutineId, VariableId};
use crate::syntax::ast::Name;

/// What the lowering of every routine shares.
pub struct Context<'a> {
    pub program: &'a Program,
    pub names: Names,
    pub kinds: Kinds<'a>,
    pub rules: Rules,
    /// The source file, then its include files.
    pub files: Vec<&'a str>,
    pub type_names: RefCell<Namespace>,
}

impl Context<'_> {
    /// The index among the files of a statement's.
    pub fn file_of(&self, origin: Option<OriginId>) -> usize {
        let is_its = |file: &&str| origin.is_some_and(|origin| self.program[origin].file == *file);
        self.files.iter().position(is_its).unwrap_or(0)
    }
}

pub struct Lowering<'a> {
    pub program: &'a Program,
    pub names: &'a Names,
    pub kinds: &'a Kinds<'a>,
    pub rules: &'a Rules,
    pub files: &'a [&'a str],
    pub type_names: &'a RefCell<Namespace>,
    /// `None` in a matching procedure.
    pub routine: Option<RoutineId>,
    /// The program: `self`, or `p` in a closure.
    pub me: Ident,
    /// What the expression being lowered has to do so far.
    pub steps: Vec<Step>,
    pub locals: Vec<Local>,
    /// The types that the routine declares.
    pub types: Vec<syn::ItemEnum>,
    /// The locals, and the temporaries that a `Let` binds.
    pub bindings: HashMap<VariableId, Ident>,
    /// While a value is assigned to an element or field: that place, and what refers to it.
    pub found_place: Option<(Place, Ident)>,
    pub sure_fields: SureFields,
    /// The operand of a primitive pattern is being lowered, to be evaluated during the match.
    pub is_deferring: bool,
    /// While a pattern value is lowered: its operands that are still to be placed, the last first.
    pub bound: Option<Vec<Code>>,
    pub scope: Namespace,
    /// The names bound in the present statement.
    temporaries: HashSet<String>,
    /// Every name that has been bound for a while, and so may still hide a local.
    hidden: HashSet<String>,
    labels: Namespace,
    pub regions: HashMap<usize, Lifetime>,
    /// For each dispatch loop, its variable and the values of that.
    pub states: HashMap<usize, (Ident, Vec<TokenStream>)>,
}

/// Whether an operation borrows the program, so that none of its operands can change it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Borrows {
    Nothing,
    Program,
}

impl<'a> Lowering<'a> {
    pub fn new(context: &'a Context, routine: Option<RoutineId>) -> Self {
        Self {
            program: context.program,
            names: &context.names,
            kinds: &context.kinds,
            rules: &context.rules,
            files: &context.files,
            type_names: &context.type_names,
            types: Vec::new(),
            routine,
            me: Ident::new("self", Span::call_site()),
            steps: Vec::new(),
            locals: Vec::new(),
            bindings: HashMap::new(),
            found_place: None,
            sure_fields: routine
                .map(|id| SureFields::of(context.program, &context.program[id].body))
                .unwrap_or_default(),
            is_deferring: false,
            bound: None,
            scope: naming::scope("p"),
            temporaries: HashSet::new(),
            hidden: HashSet::new(),
            labels: naming::scope(""),
            regions: HashMap::new(),
            states: HashMap::new(),
        }
    }

    /// A name for the whole routine.
    pub fn claim(&mut self, wanted: &str) -> Ident {
        let clashes = self.names.items.contains(wanted) || self.hidden.contains(wanted);
        let wanted = if clashes { format!("{wanted}_var") } else { wanted.to_owned() };
        ident(&self.scope.claim(&wanted, "_var"))
    }

    /// A name that cannot be taken for a local of the routine, or for an item.
    pub fn closure_parameter(&self, scope: &mut Namespace, name: &Name) -> Ident {
        let wanted = snake_case(name.bytes());
        let is_taken = self.scope.contains(&wanted) && !naming::is_keyword(&wanted)
            || self.names.items.contains(&wanted);
        ident(&scope.claim(&if is_taken { format!("{wanted}_argument") } else { wanted }, "_var"))
    }

    pub fn add_local(&mut self, variable: VariableId, is_parameter: bool) -> Ident {
        let crate::ir::Variable { name, repr, .. } = &self.program[variable];
        let name = self.claim(&snake_case(name.bytes()));
        let initial = (!is_parameter).then(|| self.kinds.initial(*repr));
        self.locals.push(Local { name: name.clone(), kind: self.kinds.of(*repr), initial });
        self.bindings.insert(variable, name.clone());
        name
    }

    pub fn open_region(&mut self, region: &crate::ir::Region) -> Lifetime {
        let name = naming::lower(&mut self.labels, &region.name, "");
        let label = Lifetime { apostrophe: Span::call_site(), ident: name };
        self.regions.insert(region.number, label.clone());
        label
    }

    pub fn begin_statement(&mut self) {
        self.temporaries.clear();
    }

    /// A name for the present statement.
    pub fn temporary(&mut self, hint: &str) -> Ident {
        let mut hint = snake_case(hint.as_bytes());
        if hint == "pattern" {
            hint = "part".to_owned();
        } else if naming::is_library_function(&hint) || naming::is_keyword(&hint) {
            hint = "value".to_owned();
        }
        let words =
            ["", "next_", "other_", "third_"].into_iter().map(|word| format!("{word}{hint}"));
        let name = (words.chain((4..).map(|number| format!("{hint}_{number}"))))
            .find(|name| {
                !self.scope.contains(name)
                    && !self.names.items.contains(name)
                    && self.temporaries.insert(name.clone())
            })
            .unwrap_or_default();
        self.hidden.insert(name.clone());
        ident(&name)
    }

    /// A function or constant of the runtime, by a path that none of the program's names hides.
    pub fn library(&self, name: &str) -> TokenStream {
        let is_hidden = self.names.items.contains(name) || self.scope.contains(name);
        let module = if naming::is_combinator(name) { quote!(matching) } else { quote!(snobol) };
        let name = ident(name);
        if is_hidden { quote!(#module::#name) } else { quote!(#name) }
    }

    /// Lowers something, and gives its steps instead of adding them.
    pub fn aside<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Step>, T) {
        let outer = std::mem::take(&mut self.steps);
        let result = lower(self);
        (std::mem::replace(&mut self.steps, outer), result)
    }

    /// Likewise for the body of a closure, which is given the program as `p`.
    pub fn in_closure<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Step>, T) {
        let me = std::mem::replace(&mut self.me, ident("p"));
        let temporaries = self.temporaries.clone();
        let (found_place, bound) = (self.found_place.take(), self.bound.take());
        let result = self.aside(lower);
        (self.me, self.temporaries, self.found_place, self.bound) =
            (me, temporaries, found_place, bound);
        result
    }

    pub fn run(&mut self, statement: TokenStream) {
        self.steps.push(Step::Do(statement));
    }

    /// Evaluates it now, and gives its name.
    pub fn pin(&mut self, code: Code) -> Code {
        if matches!(code.form, Form::Constant | Form::Temporary) {
            return code;
        }
        let name = self.temporary(&code.hint);
        self.steps.push(Step::Bind(name.clone(), code.explicit(code.repr)));
        Code::new(Form::Temporary, code.repr, &code.hint, quote!(#name))
    }

    /// The value of an operation that gives an `Option`, or a `bool` for the null string.
    pub fn require(&mut self, code: Code) -> Code {
        if code.repr == Repr::Null {
            self.steps.push(Step::test(code.tokens));
            return Code::null();
        }
        let name = self.temporary(&code.hint);
        self.steps.push(Step::Unwrap(name.clone(), code.tokens));
        Code::new(Form::Temporary, code.repr, &code.hint, quote!(#name))
    }

    /// Likewise, for an operation that may be known to succeed.
    pub fn require_if(&mut self, can_fail: bool, code: Code) -> Code {
        match code.repr {
            _ if can_fail => self.require(code),
            Repr::Null => self.discard(code),
            repr => code.map(repr, |option| quote!(#option.unwrap_or_default())),
        }
    }

    /// Evaluates it for its effects and errors alone.
    pub fn discard(&mut self, code: Code) -> Code {
        let tokens = &code.tokens;
        match code.form {
            Form::Constant | Form::Field | Form::Local => {}
            Form::Temporary if self.unbind(&tokens.to_string()) => {}
            _ => self.run(steps::effect(tokens)),
        }
        Code::null()
    }

    /// Makes the step that binds this name into one that does not, unless another step needs it.
    pub fn unbind(&mut self, unwanted: &str) -> bool {
        let last = self.steps.iter_mut().rfind(|step| mentions(&step.conjunct(), unwanted));
        let Some(step) = last else { return false };
        *step = match step {
            Step::Unwrap(name, option) if *name == unwanted => Step::is_some(option),
            Step::Bind(name, value) if *name == unwanted => Step::Do(steps::effect(value)),
            _ => return false,
        };
        true
    }

    /// Lowers operands so that using them in order, after the steps, evaluates them in order.
    pub fn operands<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expr>,
        borrows: Borrows,
    ) -> Vec<Code> {
        let lower = |expr| (expr, self.aside(|this| this.value(expr)));
        let lowered: Vec<_> = operands.into_iter().map(lower).collect();
        let mut later = Later::default();
        let plan = |(expr, (steps, code)): &(&Expr, (Vec<Step>, Code))| {
            let is_at_risk = later.assigns || later.has_effects && code.form != Form::Local;
            let is_pinned = !matches!(code.form, Form::Constant | Form::Temporary)
                && (code.mutates && borrows == Borrows::Program
                    || later.has_steps && (code.raises || code.mutates || is_at_risk));
            let is_copied = match code.form {
                Form::Field => later.mutates,
                _ => later.assigns,
            };
            let has_steps = is_pinned || !steps.is_empty();
            later.has_steps |= has_steps;
            later.has_effects |= has_steps && expr.has_effects;
            later.assigns |= expr.has_effects && self.assigns_local(expr);
            later.mutates |= code.mutates && !is_pinned;
            (is_pinned, is_copied)
        };
        let plans: Vec<_> = lowered.iter().rev().map(plan).collect();
        let carry_out = |((_, (steps, code)), plan): ((_, (Vec<_>, Code)), _)| {
            self.steps.extend(steps);
            match plan {
                (true, _) => self.pin(code),
                (_, true) => code.detached(),
                _ => code,
            }
        };
        lowered.into_iter().zip(plans.into_iter().rev()).map(carry_out).collect()
    }

    pub fn operand(&mut self, operand: &Expr, borrows: Borrows) -> Code {
        self.operands([operand], borrows).remove(0)
    }

    pub fn is_local(&self, variable: VariableId) -> bool {
        matches!(self.names.home(variable), Home::Local | Home::Temporary)
    }

    pub fn assigns_local(&self, expr: &Expr) -> bool {
        Node::Expr(expr).descendants().any(|node| match node {
            Node::Pattern(Pattern::Procedure(id)) => !self.names.lent_to(*id).is_empty(),
            _ => node.assigned().and_then(Place::variable).is_some_and(|it| self.is_local(it)),
        })
    }
}

/// What the operands to the right of one do.
#[derive(Default)]
struct Later {
    has_steps: bool,
    /// Their steps do.
    has_effects: bool,
    /// They may assign to a local.
    assigns: bool,
    /// What is left of them after their steps borrows the program mutably.
    mutates: bool,
}

/// Whether these tokens mention an identifier, other than in a closure that has it as a parameter.
pub fn mentions(tokens: &TokenStream, name: &str) -> bool {
    use proc_macro2::TokenTree::{Group, Ident, Punct};
    let tokens: Vec<_> = tokens.clone().into_iter().collect();
    let is_mark = |at: usize, marks: &str| matches!(tokens.get(at), Some(Punct(it)) if marks.contains(it.as_char()));
    let mut is_hidden = false;
    tokens.iter().enumerate().any(|(at, token)| {
        is_hidden &= !is_mark(at, ",;");
        match token {
            Ident(ident) if ident == name => {
                is_hidden |= at > 0 && is_mark(at - 1, "|") && is_mark(at + 1, ":|");
                !is_hidden
            }
            Group(group) => !is_hidden && mentions(&group.stream(), name),
            _ => false,
        }
    })
}

/// A closure's parameter, which is `_` if the body has no use for it.
pub fn parameter(name: &str, body: &TokenStream) -> TokenStream {
    let ident = ident(name);
    if mentions(body, name) { quote!(#ident) } else { quote!(_) }
}
