//! Very long alternations. Those of their options that are alike become a list of one type, since
//! rustc would take minutes over a type for each.

use proc_macro2::TokenStream;
use quote::quote;

use super::lowering::Lowering;
use super::pattern::primitive_name;
use super::rules;
use crate::ir::{Literal, Pattern, Place, Timing};

/// An alternation with no more options than this is spelled with `or` alone.
pub const MOST_CHAINED: usize = 60;
/// The shortest run of options that is worth a list, and the longest list.
const FEWEST: usize = 4;
const MOST: usize = 100;

/// A stretch of the options.
pub enum Run<'p> {
    Listed(TokenStream),
    Chained(&'p [Pattern]),
}

/// An option that can be in a list.
struct Listed {
    /// Equal for options of one type.
    shape: String,
    tokens: TokenStream,
}

impl Lowering<'_> {
    pub fn runs<'p>(&mut self, mut options: &'p [Pattern]) -> Vec<Run<'p>> {
        let listed: Vec<_> = options.iter().map(|option| self.listed(option)).collect();
        let are_alike = |this: &Option<Listed>, next: &Option<Listed>| {
            this.as_ref().zip(next.as_ref()).is_some_and(|(this, next)| this.shape == next.shape)
        };
        let mut runs = Vec::new();
        for alike in listed.chunk_by(are_alike).flat_map(|run| run.chunks(MOST)) {
            let these = options.split_off(..alike.len()).unwrap_or_default();
            runs.push(if alike.len() < FEWEST {
                Run::Chained(these)
            } else {
                let (each_of, items) =
                    (self.library("each_of"), alike.iter().flatten().map(|it| &it.tokens));
                Run::Listed(quote!(#each_of([#(#items),*])))
            });
        }
        runs
    }

    fn listed(&mut self, option: &Pattern) -> Option<Listed> {
        let (shape, tokens) = match option {
            Pattern::Position(position, count) => {
                let &Literal::Integer(count) = self.program.constant(count.expr())? else {
                    return None;
                };
                let (name, count) = (
                    primitive_name(position.builtin()),
                    proc_macro2::Literal::i64_unsuffixed(count),
                );
                let function = self.library(name);
                (name.to_owned(), quote!(#function(#count)))
            }
            Pattern::Scan(scan, set)
                if matches!(self.program.constant(set.expr()), Some(Literal::Text(_))) =>
            {
                let name = primitive_name(scan.builtin());
                let (function, set) = (self.library(name), self.value(set.expr()).tokens);
                (name.to_owned(), quote!(#function(set!(#set))))
            }
            Pattern::Sequence(parts)
                if (2..=super::pattern::LONGEST_SEQUENCE).contains(&parts.len()) =>
            {
                let parts =
                    parts.iter().map(|part| self.listed(part)).collect::<Option<Vec<_>>>()?;
                let (shapes, parts): (Vec<_>, Vec<_>) =
                    parts.into_iter().map(|it| (it.shape, it.tokens)).unzip();
                (format!("({})", shapes.join(",")), quote!((#(#parts),*)))
            }
            Pattern::Capture(body, capture) => {
                let Place::Variable(variable) = capture.place else { return None };
                let (field, Listed { shape, tokens }) =
                    (self.names.field(variable)?, self.listed(body)?);
                let method = match capture.timing {
                    Timing::Immediate => quote!(capture_now),
                    Timing::Reversible => quote!(capture),
                    Timing::Pending => quote!(capture_later),
                };
                (
                    format!("{shape}.{method}({:?})", self.program[variable].repr),
                    quote!(#tokens.#method(var!(dyn #field))),
                )
            }
            _ => rules::word(option).map(|word| ("text".to_owned(), quote!(#word)))?,
        };
        Some(Listed { shape, tokens })
    }
}
