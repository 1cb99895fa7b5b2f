//! Where CSNOBOL4 and SPITBOL give one program different meanings.

/// The SNOBOL4 system whose meaning a program takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Csnobol4,
    Spitbol,
}
