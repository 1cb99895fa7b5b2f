//! How large a program may be. Later phases recurse over the tree and rely on these bounds.

/// Levels in one expression: parentheses, calls, and operators in a chain such as `A + B + C`.
pub const DEPTH: u32 = 1_000;
/// Statements in a program, with its include files.
pub const STATEMENTS: usize = 250_000;
/// Operands and operators in a program.
pub const NODES: usize = 2_000_000;
/// Bytes of text in a program, with its include files and the data after END.
pub const BYTES: usize = 32 << 20;
/// Include files open at once.
pub const INCLUDE_DEPTH: usize = 64;
/// Include lines obeyed in a program.
pub const INCLUDES: usize = 10_000;
/// Errors reported before reading stops.
pub const ERRORS: usize = 1_000;
/// The stack on which every phase can walk an expression of the greatest depth.
pub const STACK_BYTES: usize = 128 << 20;
