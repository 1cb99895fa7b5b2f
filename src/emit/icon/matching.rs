//! Matches and replacements, as string scanning.

use super::code::{Code, Level};
use super::emitter::Emitter;
use super::expr::{NATIVE_TEXT, Want};
use crate::ir::facts::{Opening, Starts, later_starts, starts};
use crate::ir::{Anchor, Expr, ExprKind, Match, Operand, Pattern, Place, Repr, Scan, Types};

/// The scanning expression of a match, before any replacement.
struct Search {
    code: Code,
    /// When the text before the match was asked for: that it is always null, and not in `code`.
    at_start: bool,
}

/// What a scanning expression is to produce.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Product {
    Nothing,
    Matched,
    Before,
}

impl Emitter<'_> {
    pub fn matching(&mut self, it: &Match, repr: Repr, want: Want) -> Code {
        if let Some(native) = self.native_match(it, want) {
            return native;
        }
        let subject = self.subject(&it.subject);
        let Some((place, replacement)) = &it.replacement else {
            if want == Want::Outcome
                && let Some(test) = self.string_test(it, &subject)
            {
                return test;
            }
            let product = if want == Want::Value { Product::Matched } else { Product::Nothing };
            return scanning(subject, self.search(it, product).code);
        };
        let Search { mut code, at_start } = self.search(it, Product::Before);
        if replacement.can_fail || self.program.features.traps_errors {
            code = code.limited();
        }
        let rest = Code::atom("tab(0)");
        let (before, matched) = if at_start { (None, Some(code)) } else { (Some(code), None) };
        let (spliced, types) = if !replacement.types.within(if repr == Repr::Value {
            Types::STRING
        } else {
            Types::SCALAR
        }) {
            let arguments = vec![before.unwrap_or_else(Code::null), self.operand(replacement)];
            (self.raising("splice", arguments), Types::ANY)
        } else {
            let is_deletion = replacement.repr == Repr::Null && replacement.is_inert();
            let replacement = (!is_deletion).then(|| self.text(replacement));
            let parts = before.into_iter().chain(replacement).chain([rest]);
            (Code::concatenation(parts.collect()), Types::STRING)
        };
        let result =
            Code::all(matched.into_iter().chain([spliced]).collect()).being_resumable(true);
        match (place, &it.subject.kind) {
            (Place::Variable(id), ExprKind::Read(read))
                if read == place && subject.variable && !self.program[*id].is_watched() =>
            {
                subject.assign("?:=", result)
            }
            (Place::Variable(id), _) if !self.program[*id].is_watched() => {
                self.variable(*id).assign(":=", scanning(subject, result))
            }
            _ => self.store(place, scanning(subject, result).limited(), types),
        }
    }

    /// A match of one string or one set, as Icon's function for that.
    fn string_test(&mut self, it: &Match, subject: &Code) -> Option<Code> {
        let (function, operand) = match (&it.pattern, it.anchor) {
            (_, Anchor::Keyword) => return None,
            (Pattern::Text(Operand::Bound(text)), anchor) if text.repr != Repr::Null => {
                (if anchor == Anchor::Anchored { "match" } else { "find" }, self.text(text))
            }
            (Pattern::Scan(Scan::Any | Scan::Span, Operand::Bound(set)), anchor) => {
                (if anchor == Anchor::Anchored { "any" } else { "upto" }, self.characters(set))
            }
            _ => return None,
        };
        let is_generator = it.anchor == Anchor::Unanchored;
        Some(Code::call(function, [operand, subject.clone()]).being_resumable(is_generator))
    }

    pub fn subject(&mut self, subject: &Expr) -> Code {
        match subject.types {
            types if types.within(NATIVE_TEXT) => self.operand(subject),
            types if types.within(Types::SCALAR) => self.text(subject),
            _ => self.applied("subject", [subject]),
        }
    }

    fn search(&mut self, it: &Match, product: Product) -> Search {
        let anchored = match it.anchor {
            Anchor::Anchored => Code::integer(1),
            Anchor::Unanchored => Code::integer(0),
            Anchor::Keyword => Code::support("kw_anchor").giving_variable(true),
        };
        if let Pattern::Value(Operand::Bound(value)) = &it.pattern {
            let arguments = vec![self.operand(value), anchored];
            let before = self.reentering("search", arguments);
            let is_text = product == Product::Matched;
            let code = if is_text { Code::helper("matched_after", [before]) } else { before };
            return Search { code, at_start: false };
        }
        let start = self.start(it, anchored);
        let at_start = start.is_none();
        let abortable = std::mem::replace(&mut self.scope.abortable, it.may_abort);
        let in_place =
            std::mem::replace(&mut self.scope.in_place, self.inventory.stretches(&it.pattern));
        let outer_stand_ins = std::mem::take(&mut self.scope.stand_ins);
        let want = if product == Product::Matched { Want::Value } else { Want::Outcome };
        let pattern = self.pattern(&it.pattern, want);
        (self.scope.abortable, self.scope.in_place) = (abortable, in_place);
        self.scope.marked = false;
        let mut code = match start {
            Some(start) if product == Product::Before => Code::call("1", [start, pattern]),
            Some(start) => start.then(pattern),
            None => pattern,
        };
        let stand_ins = std::mem::replace(&mut self.scope.stand_ins, outer_stand_ins);
        for (local, stand_in) in stand_ins {
            let (local, stand_in) = (Code::identifier(local), Code::identifier(stand_in));
            let kept = stand_in.clone().assign(":=", local.clone());
            code = kept.then(Code::call("1", [code, local.assign("<-", stand_in)]));
        }
        if it.has_pending {
            let before = Code::support("pending").prefix(".");
            code = Code::helper("commit", [before, code.limited()]);
        }
        Search { code, at_start }
    }

    /// A generator of the texts that may come before the match, unless there is never any.
    fn start(&mut self, it: &Match, anchored: Code) -> Option<Code> {
        let starts = match it.anchor {
            Anchor::Anchored => Starts::First,
            _ => starts(self.program, &it.pattern),
        };
        let position = match starts {
            Starts::First if it.may_abort => {
                return Some(Code::helper("attempts", [Code::integer(1)]));
            }
            Starts::First => return None,
            _ if it.may_abort || it.anchor == Anchor::Keyword => {
                let openers = later_starts(self.program, &it.pattern).map(|set| Code::cset(&set));
                return Some(Code::helper("attempts", [anchored].into_iter().chain(openers)));
            }
            Starts::Before(opening) => self.positions_before(&opening),
            Starts::FirstOrBeforeOneOf(set) => {
                let later = Code::call(
                    "upto",
                    [Code::cset(&set), Code::atom("&subject"), Code::integer(2)],
                );
                Code::any(vec![Code::integer(1), later])
            }
            Starts::Anywhere => Code::atom("1 to *&subject + 1"),
        };
        Some(Code::call("tab", [position]))
    }

    /// A generator of the positions, from `&pos` on, at which the opening stands.
    pub fn positions_before(&mut self, opening: &Opening) -> Code {
        match opening {
            Opening::Text(text) => Code::call("find", [Code::string(text)]),
            Opening::OneOf(set) => Code::call("upto", [Code::cset(set)]),
            Opening::TextIn(text) => Code::call("find", [self.text(text)]),
            Opening::OneOfThoseIn(set) => Code::call("upto", [self.characters(set)]),
        }
    }
}

fn scanning(subject: Code, body: Code) -> Code {
    Code::chain("?", Level::Scan, vec![subject, body]).giving_variable(false).being_resumable(true)
}
