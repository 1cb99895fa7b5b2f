//! The public face of a library: one type, with a method for each export.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Item, parse_quote};

use super::code;
use super::layout::Note;
use super::naming::{lower, scope};
use crate::ir::{Export, ExportKind, Program};

/// `start` is the body of the constructor, which has an `environment`.
pub fn items(program: &Program, start: &TokenStream) -> Vec<Item> {
    let mut names = scope("new with default clone drop");
    let method = |Export { name, kind, origin }: &Export| {
        let (key, note) = (code::text(name.bytes()), Note::Definition(*origin));
        match kind {
            ExportKind::Function(parameters) => {
                let (method, mut locals) = (lower(&mut names, name, "_function"), scope(""));
                let parameters: Vec<_> =
                    parameters.iter().map(|it| lower(&mut locals, it, "_var")).collect();
                let excuses = super::tidy::excuses(&method, parameters.len());
                quote! {
                    #note
                    #excuses
                    pub fn #method(&mut self, #(#parameters: impl Into<Value>),*) -> Result<Option<Value>, RunError> {
                        self.0.call(#key, [#(#parameters.into()),*])
                    }
                }
            }
            ExportKind::Pattern => {
                let method = lower(&mut names, name, "_pattern");
                let excuses = super::tidy::excuses(&method, 1);
                quote! {
                    #note
                    #excuses
                    pub fn #method(&mut self, subject: impl AsRef<[u8]>) -> Result<Option<std::ops::Range<usize>>, RunError> {
                        self.0.search(#key, subject)
                    }
                }
            }
            ExportKind::Capture => {
                let method = lower(&mut names, name, "_value");
                let (excuses, purpose) = (
                    super::tidy::excuses(&method, 0),
                    format!(" What a match last assigned to {name}."),
                );
                quote! {
                    #[doc = #purpose]
                    #excuses
                    pub fn #method(&mut self) -> Result<Value, RunError> {
                        self.0.read(#key)
                    }
                }
            }
        }
    };
    let methods: Vec<_> = program.exports.iter().map(method).collect();
    let blank = Note::Blank;
    let implementation = parse_quote! {
        #[allow(clippy::should_implement_trait)]
        impl Library {
            /// Runs the statements outside the functions, on the process's own input and output.
            pub fn new() -> Result<Self, RunError> {
                Self::with(Environment::default())
            }
            #blank
            /// Likewise, on those that the environment gives.
            pub fn with(environment: Environment) -> Result<Self, RunError> {
                #start
            }
            #(#blank #methods)*
        }
    };
    let field = methods.is_empty().then(|| quote!(#[allow(dead_code)]));
    let declaration = parse_quote! {
        /// One set of the library's variables and files. A function gives `None` if it fails, and a
        /// pattern gives where it first matches. After an error, every call gives that error.
        pub struct Library(#field Instance<Program>);
    };
    vec![declaration, implementation]
}
