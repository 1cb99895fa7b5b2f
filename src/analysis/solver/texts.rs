//! Sets of strings: a list of exact ones, and forms with holes where the list would be too long.

use std::rc::Rc;

use super::form::{Bytes, Form, Piece};
use crate::syntax::ast::Name;

const MOST_EXACT: usize = 600;
const MOST_FORMS: usize = 12;
const LONGEST_EXACT: usize = 4096;
/// A set that has been through more concatenations is probably growing in a loop.
const DEEPEST: u8 = 5;

#[derive(Clone, Debug, Default)]
pub struct Texts(Option<Rc<Members>>);

#[derive(Clone, Debug, Default)]
struct Members {
    /// Sorted, and none of them fits a form.
    exact: Vec<Name>,
    forms: Vec<Form>,
    depth: u8,
}

impl Texts {
    pub fn exactly(text: &[u8]) -> Self {
        Self::listing([Name::new(text)])
    }

    pub fn null() -> Self {
        Self::exactly(b"")
    }

    pub fn listing(texts: impl IntoIterator<Item = Name>) -> Self {
        Self::of(texts.into_iter().collect(), Vec::new(), 0)
    }

    pub fn fitting(form: Form) -> Self {
        match form.as_text() {
            Some(text) => Self::exactly(text),
            None => Self::of(Vec::new(), vec![form], 0),
        }
    }

    /// Every string of these bytes.
    pub fn made_of(bytes: Bytes) -> Self {
        Self::fitting(Form::new([Piece::Run(bytes)]))
    }

    pub fn anything() -> Self {
        thread_local!(static ANYTHING: Texts = Texts::made_of(Bytes::ALL));
        ANYTHING.with(Self::clone)
    }

    pub fn numerals() -> Self {
        thread_local!(static NUMERALS: Texts = Texts::fitting(Form::new([Piece::Numeral])));
        NUMERALS.with(Self::clone)
    }

    fn of(mut exact: Vec<Name>, candidates: Vec<Form>, depth: u8) -> Self {
        exact.sort_unstable();
        exact.dedup();
        let mut forms: Vec<Form> = Vec::new();
        let is_crowded =
            exact.len() > MOST_EXACT || exact.iter().any(|text| text.bytes().len() > LONGEST_EXACT);
        let crowd = is_crowded.then(|| Form::around(exact.drain(..).map(Form::from)));
        for form in candidates.into_iter().chain(crowd) {
            if !forms.iter().any(|known| known.covers(&form)) {
                forms.retain(|known| !form.covers(known));
                forms.push(form);
            }
            if forms.len() > MOST_FORMS {
                forms = vec![Form::around(forms)];
            }
        }
        exact.retain(|text| !forms.iter().any(|form| form.admits(text.bytes())));
        let is_empty = exact.is_empty() && forms.is_empty();
        Self((!is_empty).then(|| Rc::new(Members { exact, forms, depth })))
    }

    pub fn exact(&self) -> &[Name] {
        self.0.as_ref().map_or(&[], |members| &members.exact)
    }

    pub fn forms(&self) -> &[Form] {
        self.0.as_ref().map_or(&[], |members| &members.forms)
    }

    /// All the strings, if they can be listed.
    pub fn finite(&self) -> Option<&[Name]> {
        self.forms().is_empty().then(|| self.exact())
    }

    pub fn only(&self) -> Option<&Name> {
        self.finite().filter(|texts| texts.len() == 1).map(|texts| &texts[0])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn is_anything(&self) -> bool {
        matches!(self.forms(), [only] if only.is_anything())
    }

    fn len(&self) -> usize {
        self.exact().len() + self.forms().len()
    }

    fn depth(&self) -> u8 {
        self.0.as_ref().map_or(0, |members| members.depth)
    }

    pub fn admits(&self, text: &[u8]) -> bool {
        self.exact().binary_search_by(|known| known.bytes().cmp(text)).is_ok()
            || self.forms().iter().any(|form| form.admits(text))
    }

    pub fn admits_in_any_case(&self, text: &[u8]) -> bool {
        self.exact().iter().any(|known| known.bytes().eq_ignore_ascii_case(text))
            || self.forms().iter().any(|form| form.admits_in_any_case(text))
    }

    /// The bytes that its strings may hold.
    pub fn alphabet(&self) -> Bytes {
        let exact = self.exact().iter().map(|text| Bytes::of(text.bytes()));
        exact.chain(self.forms().iter().map(Form::alphabet)).fold(Bytes::NONE, Bytes::union)
    }

    pub fn covers(&self, other: &Self) -> bool {
        matches!((&self.0, &other.0), (Some(mine), Some(theirs)) if Rc::ptr_eq(mine, theirs))
            || self.is_anything()
            || other.forms().iter().all(|form| self.forms().iter().any(|it| it.covers(form)))
                && other.exact().iter().all(|text| self.admits(text.bytes()))
    }

    /// Adds the other's strings, and says whether any was new.
    pub fn include(&mut self, other: &Self) -> bool {
        if self.covers(other) {
            return false;
        }
        *self = if self.is_empty() || other.is_anything() {
            other.clone()
        } else {
            let exact = [self.exact(), other.exact()].concat();
            Self::of(exact, [self.forms(), other.forms()].concat(), self.depth().max(other.depth()))
        };
        true
    }

    pub fn keeping(&self, keep: impl Fn(&[u8]) -> bool) -> Self {
        let exact = self.exact().iter().filter(|text| keep(text.bytes())).cloned();
        Self::of(exact.collect(), self.forms().to_vec(), self.depth())
    }

    /// Those that can be parts of a string of these bytes.
    pub fn within(&self, alphabet: Bytes) -> Self {
        if alphabet == Bytes::ALL {
            return self.clone();
        }
        let exact = self.exact().iter().filter(|text| Bytes::of(text.bytes()).within(alphabet));
        let forms = self.forms().iter().map(|form| form.within(alphabet));
        Self::of(exact.cloned().collect(), forms.collect(), self.depth())
    }

    fn members(&self) -> impl Iterator<Item = Form> {
        self.exact().iter().cloned().map(Form::from).chain(self.forms().iter().cloned())
    }

    fn summary(&self) -> Self {
        if self.len() < 2 { self.clone() } else { Self::fitting(Form::around(self.members())) }
    }

    /// Each of these followed by each of those, listing no more than `most`.
    pub fn followed_by(&self, next: &Self, most: usize) -> Self {
        let is_null = |texts: &Self| texts.only().is_some_and(|text| text.bytes().is_empty());
        if is_null(self) || next.is_empty() {
            return next.clone();
        }
        if is_null(next) || self.is_empty() {
            return self.clone();
        }
        let (mut first, mut second) = (self.clone(), next.clone());
        while first.len() * second.len() > most.max(1) {
            let larger = if first.len() > second.len() { &mut first } else { &mut second };
            *larger = larger.summary();
        }
        let (mut exact, mut forms) = (Vec::new(), Vec::new());
        for head in first.members() {
            for tail in second.members() {
                let joined = head.then(&tail);
                match joined.as_text() {
                    Some(text) => exact.push(Name::new(text)),
                    None => forms.push(joined),
                }
            }
        }
        Self::of(exact, forms, self.depth().max(next.depth()))
    }

    /// Notes that one more expression has made the strings longer.
    pub fn lengthened(self, operands: &[&Self]) -> Self {
        if self.len() < 2 {
            return self;
        }
        let depth = 1 + operands.iter().map(|operand| operand.depth()).max().unwrap_or(0);
        let kept = if depth > DEEPEST { self.summary() } else { self };
        Self(kept.0.map(|members| {
            Rc::new(Members { depth: depth.min(DEEPEST), ..Rc::unwrap_or_clone(members) })
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_end_bounds_the_strings() {
        let names = Texts::exactly(b"SYM.").followed_by(&Texts::anything(), 8);
        assert!(names.admits(b"SYM.A") && !names.admits(b"SYMBOL"));
        let names = Texts::anything().followed_by(&Texts::exactly(b".SIZE"), 8);
        assert!(names.admits(b"FEET.SIZE") && !names.admits(b"FEET"));
    }

    #[test]
    fn a_numeral_spells_no_word() {
        let names = Texts::exactly(b"C").followed_by(&Texts::numerals(), 8);
        assert!(names.admits(b"C10") && !names.admits(b"COUNT") && !names.admits(b"C"));
    }

    #[test]
    fn a_string_that_grows_in_a_loop_settles() {
        let (mut texts, tail) = (Texts::exactly(b"A"), Texts::exactly(b"xy"));
        let rounds = (0..50).take_while(|_| {
            let longer = texts.followed_by(&tail, 100).lengthened(&[&texts]);
            texts.include(&longer)
        });
        assert!(rounds.count() < 12);
        assert!(texts.admits(b"Axyxyxyxyxyxyxyxyxyxyxyxy") && !texts.admits(b"Az"));
    }
}
