//! What follows from the neutral program, and decides how a back end may spell it.
//!
//! | module | answers |
//! |---|---|
//! | `expressions` | Is it a constant, what is its shape, and can it have an effect or raise an error? |
//! | `inventory` | What does the whole program use, and what is recursive? |
//! | `fields` | Which records are sure to have the field that is selected? |
//! | `unset` | Which variables may be read before they are assigned? |
//! | `lending` | Which variables can a named pattern borrow? |
//! | `starts` | Where need an unanchored match not be tried? |

mod expressions;
mod fields;
mod inventory;
mod lending;
mod starts;
mod unset;

pub use fields::SureFields;
pub use inventory::Inventory;
pub use lending::lendable;
pub use starts::{Opening, Starts, is_self_contained, later_starts, opening, starts};
pub use unset::read_while_unset;
